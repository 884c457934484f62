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
import { type Answer, answerOfFault, STOPWATCH_DOUBT } from "./answer.ts";
import { BoundsSearch, type Question } from "./bounds-search.ts";
import { largestConstant, ValueSet } from "./subject.ts";
import { decideUnboundedness, type Unboundedness } from "./unboundedness.ts";

const FIRST_HORIZON = 16;
const HORIZON_FACTOR = 4;
/** The fewest states that a test for unboundedness may explore in one turn. */
const SHORTEST_TURN = 4096;

/**
 * Answers `sup`, `inf` and `bounds`. The horizon up to which clocks are exact rises until every value asked for lies
 * within it. That would never end for an unbounded clock, so between two searches a test for unboundedness has a turn.
 */
export function* findBounds(model: CheckedModel, property: Property, context: ImmediateContext): Task<Answer> {
  if (!("expressions" in property)) throw new Error(`${property.kind} asks for no values`);
  const { predicate, expressions } = property;
  const visible = [predicate, ...expressions].map((predicate) => ({ predicate, polarity: "holds" }) as const);
  const newNetwork = (): Network => networkFor(model, visible, context);
  const network = newNetwork();
  return yield* coarseIfSound(network, [predicate], context, function* (abstraction) {
    const unboundedness = new UnboundednessTests(newNetwork, predicate, abstraction, context);
    try {
      return yield* raiseHorizon(network, property, abstraction, unboundedness, context);
    } finally {
      unboundedness.dismiss();
    }
  });
}

function* raiseHorizon(
  network: Network,
  question: Property & Question,
  abstraction: Abstraction,
  unboundedness: UnboundednessTests,
  context: ImmediateContext,
): Task<Answer> {
  const { kind, predicate, expressions } = question;
  const isUnbounded = (subject: Expression): boolean => unboundedness.results.get(subject)?.isUnbounded === true;

  // With upper bounds alone a later zone is inside an earlier one, so a far horizon costs nothing.
  const isFarFree = kind === "inf" && abstraction.isCoarse;
  // A clock that started beyond the horizon would not have passed it.
  let horizon = isFarFree ? MAX_CONSTANT : Math.max(FIRST_HORIZON, ...network.initialClocks);
  let confirmsFaults = false;
  while (true) {
    const open = expressions.filter((subject) => kind !== "sup" || !isUnbounded(subject));
    const search = new BoundsSearch(
      network.model,
      { kind, predicate, expressions: open },
      horizon,
      abstraction,
      confirmsFaults,
      context,
    );
    const exploredBefore = context.counts.explored;
    if (open.length > 0) yield* search.gather((subject) => kind === "inf" || isUnbounded(subject));
    const { overflowed, fault, witness } = search;
    const usedStopwatch = search.graph.usedStopwatch || unboundedness.usedStopwatch;
    if (fault) {
      if (witness || confirmsFaults || !search.graph.usedStopwatch)
        return answerOfFault(fault, search.graph.usedStopwatch, witness);
      // Paths cost memory and keep zones from being merged, so they are kept only once there is a fault to confirm.
      confirmsFaults = true;
      context.restart();
      continue;
    }
    if (overflowed) {
      context.restart();
      const turn =
        horizon === MAX_CONSTANT ? Infinity : Math.max(SHORTEST_TURN, context.counts.explored - exploredBefore);
      yield* unboundedness.resume(overflowed, turn);
      const tested = unboundedness.results.get(overflowed);
      if (tested?.fault) return answerOfFault(tested.fault, tested.usedStopwatch);
      if (isUnbounded(overflowed)) continue;
    } else if (kind !== "inf" || !startsBeyond(search, horizon)) {
      const hasGaps = (subject: Expression): boolean =>
        isUnbounded(subject) && !search.gapless.has(subject) && !risesSteadily(subject, predicate, network);
      const isVague = kind === "bounds" && expressions.some(hasGaps);
      const isFarEnough = horizon >= Math.min(MAX_CONSTANT, HORIZON_FACTOR * largestConstant(network));
      if (!isVague || isFarEnough) {
        const vagueness = `an unbounded clock's values above ${horizon} are given as one interval, which may have gaps`;
        return answerFrom(search, question, usedStopwatch ? STOPWATCH_DOUBT : isVague ? vagueness : undefined);
      }
    }
    if (horizon === MAX_CONSTANT) throw new Stopped(`a clock's bound is finite, but may be above ${MAX_CONSTANT}`);
    horizon = Math.min(MAX_CONSTANT, HORIZON_FACTOR * horizon);
    if (!overflowed) context.restart();
  }
}

/** The tests for unboundedness, one for each clock that needs it. Each has its own zones, and can be paused. */
class UnboundednessTests {
  readonly results = new Map<Expression, Unboundedness>();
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

  get usedStopwatch(): boolean {
    return [...this.results.values()].some(({ isUnbounded, usedStopwatch }) => isUnbounded && usedStopwatch);
  }

  dismiss(): void {
    for (const { fork } of this.paused.values()) this.context.budget.concurrent.delete(fork.budget);
  }

  /** Carries on with a clock's test for about this many states. */
  *resume(subject: Expression, states: number): Task<void> {
    const { context } = this;
    if (this.results.has(subject)) return;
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
      this.results.set(subject, step.value);
      this.paused.delete(subject);
      context.budget.concurrent.delete(fork.budget);
      return;
    }
  }
}

function startsBeyond({ values }: BoundsSearch, horizon: number): boolean {
  return [...values].some(([{ type }, { least }]) => type.kind === "clock" && least === 2 * horizon + 1);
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

/** A clock that the search left out is unbounded. */
function answerFrom(
  search: BoundsSearch,
  { kind, expressions, offsets }: Property & Question,
  doubt: string | undefined,
): Answer {
  const unbounded = new ValueSet(kind);
  unbounded.add(0, Infinity);
  const values = expressions.flatMap((subject) =>
    (search.values.get(subject) ?? unbounded).report(subject, offsets?.get(subject)),
  );
  return { holds: true, values, doubt: values.length > 0 ? doubt : undefined };
}
