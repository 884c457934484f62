import { paceOf } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import { isLimit, isOutOfMemory } from "../context/limit-errors.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { expressionsOfModel, present, walk } from "../language/walk.ts";
import { sliceOf } from "../network/analysis/slice.ts";
import { findsAreReal } from "../zone-graph/abstraction.ts";
import { networkFor } from "../zone-graph/zone-graph.ts";
import { type Answer, STOPWATCH_DOUBT } from "./answer.ts";
import { type BoundsJob, BoundsSearch, firstHorizon } from "./bounds-search.ts";
import { answerWith, type Measurement, observedBy, type Question } from "./measurement.ts";
import { losesSymmetry } from "./shared-symmetry.ts";
import { isWorthSharing, sliceFor } from "./slicing.ts";
import { largestConstant } from "./subject.ts";
import { ancestorsOf } from "./unboundedness.ts";

/** A shared search may have this many times the zones of a single question's: for two questions that breaks even. */
const MOST_GROWTH = 2;
/** The cost of a zone grows with the square of its clocks. */
const MOST_ADDED_CLOCKS = 64;
const STATES_IN_A_TURN = 1024;
/** Variables that only later questions read can multiply the states, so a search without them has one turn in so many. */
const TURNS_FOR_ONE_ALONE = 16;

interface KnownAnswer {
  readonly answer: Answer;
  readonly stored: number;
  readonly explored: number;
}

function clockCount({ expressions }: Question): number {
  return expressions.filter(({ type }) => type.kind === "clock").length;
}

/**
 * Lets the search for one `sup`, `inf` or `bounds` answer later ones too. Keeping several clocks exact can multiply the
 * zones, so they stay only while the zones of a discrete state are about as few as without them. Whatever else could set
 * the shared search apart from a single question's makes it start again without the others.
 */
export class SharedBounds {
  /** The questions still to come. Their predicates are free of clocks. */
  upcoming: readonly Question[] = [];
  private readonly known = new WeakMap<Question, KnownAnswer>();
  /** The questions that need a search of their own. */
  private readonly excluded = new WeakSet<Question>();
  /** In the last finished search that added no clocks. No search has fewer than one. */
  private zonesPerState = 1;
  /** Its value when added clocks last proved too dear. */
  private refusedAt = 0;

  /** The answer, if an earlier search has found it. The context then gets that search's counts. */
  recall(question: Question, { counts }: ImmediateContext): Answer | undefined {
    const known = this.known.get(question);
    if (known) [counts.stored, counts.explored] = [known.stored, known.explored];
    return known?.answer;
  }

  /** Runs a job's search until it is over, with as many later questions as pays. The job has its own slice of `whole`. */
  *search(job: BoundsJob, whole: CheckedModel, context: ImmediateContext): Task<BoundsSearch> {
    const own = job.inquiries[0].question;
    const pending = this.upcoming.filter((question) => question !== own);
    for (let others = this.candidates(pending); others.length > 0; others = this.candidates(pending)) {
      try {
        const search = yield* sharedSearch(job, others, whole, context);
        if (!search) break;
        if (yield* this.finish(search, job, whole, context)) return search;
      } catch (error) {
        if (!(error instanceof Fault || isLimit(error) || isOutOfMemory(error))) throw error;
        for (const question of others) this.excluded.add(question);
      }
      context.restart();
      context.budget.check();
    }
    const search = new BoundsSearch(job, context);
    yield* search.advance();
    this.learnFrom(search);
    return search;
  }

  private candidates(pending: readonly Question[]): Question[] {
    let room = this.zonesPerState >= MOST_GROWTH * this.refusedAt ? MOST_ADDED_CLOCKS : 0;
    return pending.filter((question) => {
      const clocks = clockCount(question);
      if (this.known.has(question) || this.excluded.has(question) || clocks > room) return false;
      room -= clocks;
      return true;
    });
  }

  /** False if the search has to start again, with fewer questions. */
  private *finish(search: BoundsSearch, job: BoundsJob, whole: CheckedModel, context: ImmediateContext): Task<boolean> {
    const { counts } = context;
    const { graph, measurements } = search;
    const [own, ...others] = measurements;
    const refining = others.filter(({ inquiry }) => clockCount(inquiry.question) > 0);
    const exclude = (some: readonly Measurement[]): false => {
      for (const { inquiry } of some) this.excluded.add(inquiry.question);
      return false;
    };
    let alone: BoundsSearch | undefined;
    try {
      for (let turn = 1; !(yield* search.advance(STATES_IN_A_TURN)); turn++) {
        if (turn === 1 && losesSymmetry(graph.network, measurements.length, observedBy(own.inquiry.question), context))
          return exclude(others);
        if (turn % TURNS_FOR_ONE_ALONE === 0) {
          alone ??= new BoundsSearch(job, context.fork());
          context.budget.concurrent.add(alone.graph.context.budget);
          if (yield* alone.advance(STATES_IN_A_TURN)) return exclude(others);
        }
        const { stored } = search;
        if (refining.length === 0 || stored.entryCount <= MOST_GROWTH * this.zonesPerState * stored.states.size)
          continue;
        // A clock that has passed its horizon is the likely cause, and of no more use.
        const failed = refining.filter(({ hasFailed }) => hasFailed);
        if (failed.length === 0) this.refusedAt = this.zonesPerState;
        return exclude(failed);
      }
    } finally {
      if (alone) context.budget.concurrent.delete(alone.graph.context.budget);
    }
    exclude(others.filter(({ hasFailed }) => hasFailed));
    if (search.fault || own.fault) return exclude(others);
    if (own.overflowed) return true;
    if (hasUnfairDoubt(search, whole, context)) return exclude(others);
    if (refining.length === 0) this.learnFrom(search);
    exclude(others.filter(({ startsBeyond }) => startsBeyond));
    for (const other of others) {
      const { question } = other.inquiry;
      if (this.excluded.has(question)) continue;
      this.known.set(question, {
        answer: answerWith(question, other.values, graph.usedStopwatch ? STOPWATCH_DOUBT : undefined),
        stored: counts.stored,
        explored: counts.explored,
      });
    }
    return true;
  }

  private learnFrom({ stored, fault, measurements }: BoundsSearch): void {
    if (!fault && !measurements[0].hasFailed) this.zonesPerState = stored.entryCount / Math.max(1, stored.states.size);
  }
}

/** For a job and later questions, which get no second try. Undefined if their common slice does not suit the job. */
function* sharedSearch(
  job: BoundsJob,
  others: readonly Question[],
  whole: CheckedModel,
  context: ImmediateContext,
): Task<BoundsSearch | undefined> {
  const { abstraction, inquiries } = job;
  const observed = observedBy(inquiries[0].question);
  const common = sliceFor({ model: whole, observed: [...observed, ...others.flatMap(observedBy)] }, context);
  if (!isWorthSharing(sliceFor({ model: whole, observed }, context), common)) return undefined;
  const { model } = common;
  const network = networkFor(model, [], context);
  // The others may have brought in clock differences.
  if (!findsAreReal(abstraction, network, [])) return undefined;
  const later = others.map((question) => ({
    question,
    horizon: Math.max(firstHorizon(question, abstraction, network), largestConstant(network)),
  }));
  return new BoundsSearch({ ...job, model, inquiries: [...inquiries, ...later] }, context);
}

function clockConstraintsIn(model: CheckedModel): Set<Expression & { kind: "clockConstraint" }> {
  const found = new Set<Expression & { kind: "clockConstraint" }>();
  walk(expressionsOfModel(model), {
    expression: (each) => {
      if (each.kind === "clockConstraint") found.add(each);
    },
  });
  return found;
}

/**
 * Whether a stopwatch may have mattered to some questions only, so that the others would be answered without a doubt.
 * It does if a question measures it, or if it is compared outside a question's own slice.
 */
function hasUnfairDoubt(
  { graph, measurements }: BoundsSearch,
  whole: CheckedModel,
  context: ImmediateContext,
): boolean {
  if (!graph.usedStopwatch) return false;
  const questions = measurements.map(({ inquiry }) => inquiry.question);
  if (questions[0].predicate.type.kind === "constraint") return true;
  const optional = new Set(questions.flatMap(({ expressions }) => expressions));
  const constraints = clockConstraintsIn(graph.network.model);
  for (const question of context.settings.slicing ? questions : []) {
    const kept = clockConstraintsIn(sliceOf(whole, observedBy(question), "values", paceOf(context.budget.poll)).model);
    for (const each of constraints)
      if (!kept.has(each)) for (const clock of present(each.clock, each.minus)) optional.add(clock);
  }
  const clocks = ancestorsOf([...optional], graph.network);
  return graph.hasStopped.every((hasStopped, clock) => !hasStopped || clocks.has(clock));
}
