import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import { isLimit, isOutOfMemory } from "../context/limit-errors.ts";
import { Fault } from "../language/faults.ts";
import { type Answer, STOPWATCH_DOUBT } from "./answer.ts";
import { type BoundsJob, BoundsSearch } from "./bounds-search.ts";
import { answerWith, type Measurement, type Question } from "./measurement.ts";
import { losesSymmetry } from "./shared-symmetry.ts";
import { ancestorsOf } from "./unboundedness.ts";

/** A shared search may have this many times the zones of a single question's: for two questions that breaks even. */
const MOST_GROWTH = 2;
/** The cost of a zone grows with the square of its clocks. */
const MOST_ADDED_CLOCKS = 64;
const STATES_IN_A_SLICE = 1024;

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

  /** The later questions that could join this one. */
  pending(own: Question): Question[] {
    return this.upcoming.filter(
      (question) => question !== own && !this.known.has(question) && !this.excluded.has(question),
    );
  }

  /** Runs a job's search until it is over, with as many of the pending questions as pays. */
  *search(
    job: BoundsJob,
    pending: readonly Question[],
    horizonOf: (question: Question) => number,
    context: ImmediateContext,
  ): Task<BoundsSearch> {
    for (let others = this.candidates(pending); others.length > 0; others = this.candidates(pending)) {
      const inquiries = [...job.inquiries, ...others.map((question) => ({ question, horizon: horizonOf(question) }))];
      try {
        const search = new BoundsSearch({ ...job, inquiries }, context);
        if (yield* this.finish(search, context)) return search;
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
  private *finish(search: BoundsSearch, context: ImmediateContext): Task<boolean> {
    const { counts } = context;
    const { graph, measurements } = search;
    const [own, ...others] = measurements;
    const refining = others.filter(({ inquiry }) => clockCount(inquiry.question) > 0);
    const exclude = (some: readonly Measurement[]): false => {
      for (const { inquiry } of some) this.excluded.add(inquiry.question);
      return false;
    };
    const { predicate, expressions } = own.inquiry.question;
    for (let slice = 0; !(yield* search.advance(STATES_IN_A_SLICE)); slice++) {
      if (slice === 0 && losesSymmetry(graph.network, measurements.length, [predicate, ...expressions], context))
        return exclude(others);
      const { stored } = search;
      if (refining.length === 0 || stored.entryCount <= MOST_GROWTH * this.zonesPerState * stored.states.size) continue;
      // A clock that has passed its horizon is the likely cause, and of no more use.
      const failed = refining.filter(({ hasFailed }) => hasFailed);
      if (failed.length === 0) this.refusedAt = this.zonesPerState;
      return exclude(failed);
    }
    exclude(others.filter(({ hasFailed }) => hasFailed));
    if (search.fault || own.fault) return exclude(others);
    if (own.overflowed) return true;
    if (hasUnfairDoubt(search)) return exclude(others);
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

/** Whether a stopwatch may have mattered to some questions only, so that the others would be answered without a doubt. */
function hasUnfairDoubt({ graph, measurements }: BoundsSearch): boolean {
  if (!graph.usedStopwatch) return false;
  const subjects = measurements.flatMap(({ inquiry }) => inquiry.question.expressions);
  const { predicate } = measurements[0].inquiry.question;
  if (predicate.type.kind === "constraint") return true;
  const measured = ancestorsOf(subjects, graph.network);
  return graph.hasStopped.every((hasStopped, clock) => !hasStopped || measured.has(clock));
}
