import { Stopped } from "../base/budget.ts";
import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel, Expression, Property } from "../language/checked.ts";
import { expressionsOfModel, walk } from "../language/walk.ts";
import type { Network } from "../network/semantics/network.ts";
import type { Abstraction } from "../zone-graph/abstraction.ts";
import { coarseIfSound } from "../zone-graph/abstraction.ts";
import { networkFor } from "../zone-graph/zone-graph.ts";
import { MAX_CONSTANT } from "../zones/bound.ts";
import { type Answer, answerOfFault, STOPWATCH_DOUBT, symmetryIn } from "./answer.ts";
import { type BoundsJob, type BoundsSearch, firstHorizon } from "./bounds-search.ts";
import { answerWith, observedBy, type Question, subjectsOf } from "./measurement.ts";
import { SharedBounds } from "./shared-bounds.ts";
import { onSlice } from "./slicing.ts";
import { largestConstant } from "./subject.ts";
import { decideUnboundedness, type Unboundedness } from "./unboundedness.ts";

const HORIZON_FACTOR = 4;
/** The fewest states that a test for unboundedness may explore in one turn. */
const SHORTEST_TURN = 512;

type Searcher = (job: BoundsJob) => Task<BoundsSearch>;

/** Answers `sup`, `inf` and `bounds`. */
export function* findBounds(
  model: CheckedModel,
  property: Property,
  context: ImmediateContext,
  shared = new SharedBounds(),
): Task<Answer> {
  if (!("expressions" in property)) throw new Error(`${property.kind} asks for no values`);
  const known = shared.recall(property, context);
  if (known) return known;
  return yield* onSlice({ model, observed: observedBy(property) }, context, (slice) =>
    measure(slice, property, (job) => shared.search(job, model, context), context),
  );
}

/**
 * The horizon up to which clocks are exact rises until every value asked for lies within it. That would never end for an
 * unbounded clock, so between two searches a test for unboundedness has a turn.
 */
function* measure(model: CheckedModel, question: Question, search: Searcher, context: ImmediateContext): Task<Answer> {
  const { predicate } = question;
  const visible = observedBy(question).map((predicate) => ({ predicate, polarity: "holds" }) as const);
  const newNetwork = (): Network => networkFor(model, visible, context, symmetryIn(context));
  const network = newNetwork();
  return yield* coarseIfSound(network, [predicate], context, function* (abstraction) {
    const unboundedness = new UnboundednessTests(newNetwork, predicate, abstraction, context);
    try {
      return yield* raiseHorizon(network, question, abstraction, unboundedness, search, context);
    } finally {
      unboundedness.dismiss();
    }
  });
}

function* raiseHorizon(
  network: Network,
  question: Question,
  abstraction: Abstraction,
  unboundedness: UnboundednessTests,
  search: Searcher,
  context: ImmediateContext,
): Task<Answer> {
  const { kind, predicate } = question;
  const { unbounded } = unboundedness;
  let horizon = firstHorizon(question, abstraction, network);
  let confirmsFaults = false;
  while (true) {
    const inquiry = { question, horizon, unbounded };
    if (subjectsOf(inquiry).length === 0) return answerWith(question, new Map(), unboundedness.doubt);
    const exploredBefore = context.counts.explored;
    const job = { model: network.model, inquiries: [inquiry], abstraction, confirmsFaults };
    const { measurements, graph, witness, fault: faultOfMove } = yield* search(job);
    const { overflowed, startsBeyond, gapless, values, fault = faultOfMove } = measurements[0];
    if (fault) {
      if (fault !== faultOfMove) return answerOfFault(fault, graph.usedStopwatch);
      if (witness || confirmsFaults || !graph.usedStopwatch) return answerOfFault(fault, graph.usedStopwatch, witness);
      // Paths cost memory and keep zones from being merged, so they are kept only once there is a fault to confirm.
      confirmsFaults = true;
      context.restart();
      continue;
    }
    if (overflowed) {
      context.restart();
      const turn =
        horizon === MAX_CONSTANT ? Infinity : Math.max(SHORTEST_TURN, context.counts.explored - exploredBefore);
      const tested = yield* unboundedness.resume(overflowed, turn);
      if (tested?.fault) return answerOfFault(tested.fault, tested.usedStopwatch);
      if (tested?.isUnbounded) continue;
    } else if (!startsBeyond) {
      const hasGaps = (subject: Expression): boolean =>
        !gapless.has(subject) && !risesSteadily(subject, predicate, network);
      const isVague = kind === "bounds" && [...unbounded].some(hasGaps);
      const isFarEnough = horizon >= Math.min(MAX_CONSTANT, HORIZON_FACTOR * largestConstant(network));
      if (!isVague || isFarEnough) {
        const vagueness = `an unbounded clock's values above ${horizon} are given as one interval, which may have gaps`;
        const doubt = graph.usedStopwatch ? STOPWATCH_DOUBT : unboundedness.doubt;
        return answerWith(question, values, doubt ?? (isVague ? vagueness : undefined));
      }
    }
    if (horizon === MAX_CONSTANT) throw new Stopped(`a clock's bound is finite, but may be above ${MAX_CONSTANT}`);
    horizon = Math.min(MAX_CONSTANT, HORIZON_FACTOR * horizon);
    if (!overflowed) context.restart();
  }
}

/** The tests for unboundedness, one for each clock that needs it. Each has its own zones, and can be paused. */
class UnboundednessTests {
  readonly unbounded = new Set<Expression>();
  /** Set if one of those may be bounded after all. */
  doubt: string | undefined;
  private readonly bounded = new Set<Expression>();
  private readonly paused = new Map<
    Expression,
    { readonly task: Task<Unboundedness>; readonly fork: ImmediateContext }
  >();
  private readonly start: (subject: Expression, fork: ImmediateContext) => Task<Unboundedness>;
  private readonly context: ImmediateContext;

  constructor(newNetwork: () => Network, predicate: Expression, abstraction: Abstraction, context: ImmediateContext) {
    this.start = (subject, fork) => decideUnboundedness(newNetwork(), predicate, subject, abstraction, fork);
    this.context = context;
  }

  dismiss(): void {
    for (const { fork } of this.paused.values()) this.context.budget.concurrent.delete(fork.budget);
  }

  /** Carries on with a clock's test for about this many states. Gives the result if it ends in this turn. */
  *resume(subject: Expression, states: number): Task<Unboundedness | undefined> {
    const { context } = this;
    if (this.bounded.has(subject)) return undefined;
    let test = this.paused.get(subject);
    if (!test) {
      const fork = context.fork();
      test = { task: this.start(subject, fork), fork };
      this.paused.set(subject, test);
      context.budget.concurrent.add(fork.budget);
    }
    const { task, fork } = test;
    for (const end = fork.counts.explored + states; fork.counts.explored < end; yield) {
      const before = fork.counts.explored;
      const step = task.next();
      context.counts.explored += fork.counts.explored - before;
      fork.budget.check();
      if (!step.done) continue;
      const { isUnbounded, usedStopwatch } = step.value;
      (isUnbounded ? this.unbounded : this.bounded).add(subject);
      if (isUnbounded && usedStopwatch) this.doubt = STOPWATCH_DOUBT;
      this.paused.delete(subject);
      context.budget.concurrent.delete(fork.budget);
      return step.value;
    }
    return undefined;
  }
}

/** Whether the clock is always observed and never jumps upwards, so that it passes every value on its way. */
function risesSteadily(subject: Expression, predicate: Expression, { model, layout }: Network): boolean {
  const [clock, ...others] = layout.possibleClocks(subject);
  let jumps = false;
  walk(expressionsOfModel(model), {
    expression: (each) => {
      if (each.kind === "reset" && (each.from || each.value.kind !== "literal" || each.value.value !== 0)) {
        jumps ||= layout.possibleClocks(each.clock).includes(clock);
      } else if (each.kind === "assign" && ["array", "struct"].includes(each.target.type.kind)) {
        jumps ||= layout.possibleClocks(each.target).includes(clock);
      }
    },
  });
  return predicate.kind === "literal" && others.length === 0 && !jumps;
}
