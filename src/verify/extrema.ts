import { type Run, Stopped, type Task } from "../explore/run.ts";
import { type Abstraction, networkFor } from "../explore/zone-graph.ts";
import type { CheckedModel, Expression, Property } from "../language/checked.ts";
import { expressionsOfModel, mentions, walk } from "../language/walk.ts";
import type { Network } from "../network/network.ts";
import { MAX_CONSTANT } from "../zones/bound.ts";
import { COARSE, coarseFirst } from "./abstractions.ts";
import { type Answer, answerOfFault, STOPWATCH_DOUBT } from "./answer.ts";
import { decideGrowth, type Growth } from "./growth.ts";
import { largestConstant, ValueSet } from "./subject.ts";
import { type Question, Survey } from "./survey.ts";

const FIRST_HORIZON = 16;
const HORIZON_FACTOR = 4;
/** The fewest states that a test for unboundedness may explore in one turn. */
const SHORTEST_TURN = 4096;

/**
 * Answers `sup`, `inf` and `bounds`. The horizon up to which clocks are exact rises until every value asked for lies
 * within it. That would never end for an unbounded clock, so between two surveys a test for unboundedness has a turn.
 */
export function* findExtrema(model: CheckedModel, property: Property, run: Run): Task<Answer> {
  if (!("expressions" in property)) throw new Error(`${property.kind} asks for no values`);
  const { predicate, expressions } = property;
  const observations = [predicate, ...expressions].map((predicate) => ({ predicate, polarity: "holds" }) as const);
  const newNetwork = (): Network => networkFor(model, observations, run);
  const network = newNetwork();
  const mayBeCoarse = !network.bounds.hasDifferences && !mentions(predicate, "deadlock");
  return yield* coarseFirst(mayBeCoarse, run, function* (abstraction) {
    const growth = new GrowthTests(newNetwork, predicate, abstraction, run);
    try {
      return yield* raiseHorizon(network, property, abstraction, growth, run);
    } finally {
      growth.dismiss();
    }
  });
}

function* raiseHorizon(
  network: Network,
  question: Property & Question,
  abstraction: Abstraction,
  growth: GrowthTests,
  run: Run,
): Task<Answer> {
  const { kind, predicate, expressions } = question;
  const isUnbounded = (subject: Expression): boolean => growth.results.get(subject)?.isUnbounded === true;

  // With upper bounds alone a later zone is inside an earlier one, so a far horizon costs nothing.
  const isFarFree = kind === "inf" && abstraction === COARSE;
  // A clock that started beyond the horizon would not have passed it.
  let horizon = isFarFree ? MAX_CONSTANT : Math.max(FIRST_HORIZON, ...network.initialClocks);
  let confirmsFaults = false;
  while (true) {
    const open = expressions.filter((subject) => kind !== "sup" || !isUnbounded(subject));
    const survey = new Survey(
      network.model,
      { kind, predicate, expressions: open },
      horizon,
      abstraction,
      confirmsFaults,
      run,
    );
    const exploredBefore = run.explored;
    if (open.length > 0) yield* survey.gather((subject) => kind === "inf" || isUnbounded(subject));
    const { overflowed, fault, witness } = survey;
    const usedStopwatch = survey.graph.usedStopwatch || growth.usedStopwatch;
    if (fault) {
      if (witness || confirmsFaults || !survey.graph.usedStopwatch)
        return answerOfFault(fault, survey.graph.usedStopwatch, witness);
      // Paths cost memory and keep zones from being merged, so they are kept only once there is a fault to confirm.
      confirmsFaults = true;
      run.restart();
      continue;
    }
    if (overflowed) {
      run.restart();
      const turn = horizon === MAX_CONSTANT ? Infinity : Math.max(SHORTEST_TURN, run.explored - exploredBefore);
      yield* growth.resume(overflowed, turn);
      const tested = growth.results.get(overflowed);
      if (tested?.fault) return answerOfFault(tested.fault, tested.usedStopwatch);
      if (isUnbounded(overflowed)) continue;
    } else if (kind !== "inf" || !startsBeyond(survey, horizon)) {
      const hasGaps = (subject: Expression): boolean =>
        isUnbounded(subject) && !survey.gapless.has(subject) && !risesSteadily(subject, predicate, network);
      const isVague = kind === "bounds" && expressions.some(hasGaps);
      const isFarEnough = horizon >= Math.min(MAX_CONSTANT, HORIZON_FACTOR * largestConstant(network));
      if (!isVague || isFarEnough) {
        const vagueness = `an unbounded clock's values above ${horizon} are given as one interval, which may have gaps`;
        return answerFrom(survey, question, usedStopwatch ? STOPWATCH_DOUBT : isVague ? vagueness : undefined);
      }
    }
    if (horizon === MAX_CONSTANT) throw new Stopped(`a clock's bound is finite, but may be above ${MAX_CONSTANT}`);
    horizon = Math.min(MAX_CONSTANT, HORIZON_FACTOR * horizon);
    if (!overflowed) run.restart();
  }
}

/** The tests for unboundedness, one for each clock that needs it. Each has its own zones, and can be paused. */
class GrowthTests {
  readonly results = new Map<Expression, Growth>();
  private readonly paused = new Map<Expression, { readonly task: Task<Growth>; readonly fork: Run }>();
  private readonly start: (subject: Expression, fork: Run) => Task<Growth>;
  private readonly run: Run;

  constructor(newNetwork: () => Network, predicate: Expression, abstraction: Abstraction, run: Run) {
    this.start = (subject, fork) => decideGrowth(newNetwork(), predicate, subject, abstraction, fork);
    this.run = run;
  }

  get usedStopwatch(): boolean {
    return [...this.results.values()].some(({ isUnbounded, usedStopwatch }) => isUnbounded && usedStopwatch);
  }

  dismiss(): void {
    for (const { fork } of this.paused.values()) this.run.sides.delete(fork);
  }

  /** Carries on with a clock's test for about this many states. */
  *resume(subject: Expression, states: number): Task<void> {
    const { run } = this;
    if (this.results.has(subject)) return;
    let test = this.paused.get(subject);
    if (!test) {
      const fork = run.fork({});
      test = { task: this.start(subject, fork), fork };
      this.paused.set(subject, test);
      run.sides.add(fork);
    }
    const { task, fork } = test;
    for (const end = fork.explored + states; fork.explored < end; yield) {
      const before = fork.explored;
      const step = task.next();
      run.explored += fork.explored - before;
      fork.checkLimits();
      if (!step.done) continue;
      this.results.set(subject, step.value);
      this.paused.delete(subject);
      run.sides.delete(fork);
      return;
    }
  }
}

function startsBeyond({ values }: Survey, horizon: number): boolean {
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

/** A clock that the survey left out is unbounded. */
function answerFrom(
  survey: Survey,
  { kind, expressions, offsets }: Property & Question,
  doubt: string | undefined,
): Answer {
  const unbounded = new ValueSet(kind);
  unbounded.add(0, Infinity);
  const values = expressions.flatMap((subject) =>
    (survey.values.get(subject) ?? unbounded).report(subject, offsets?.get(subject)),
  );
  return { holds: true, values, doubt: values.length > 0 ? doubt : undefined };
}
