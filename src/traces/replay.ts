import type { CheckedModel, CheckedQuery, Property } from "../language/checked.ts";
import { mentions, present } from "../language/walk.ts";
import { Network } from "../network/network.ts";
import type { Condition } from "../verify/answer.ts";
import { ConcreteState } from "./concrete.ts";
import type { ConcreteRun, ConcreteStep } from "./follow.ts";
import type { Trace, TraceState, TraceStep } from "./format.ts";
import { Rational } from "./rational.ts";
import { regionNamer } from "./regions.ts";

export interface ReplayFailure {
  /** Counted from 1; 0 is the initial state. */
  readonly step: number;
  readonly reason: string;
}

/** What a trace must show to settle a property. */
interface Claim {
  readonly reaches?: Condition;
  readonly keeps?: Condition;
  readonly trigger?: Condition;
}

function claimOf(property: Property): Claim {
  switch (property.kind) {
    case "E<>":
    case "A[]":
      return { reaches: { predicate: property.predicate, holds: property.kind === "E<>" } };
    case "E[]":
    case "A<>":
      return { keeps: { predicate: property.predicate, holds: property.kind === "E[]" } };
    case "leadsTo":
      return {
        keeps: { predicate: property.conclusion, holds: false },
        trigger: { predicate: property.premise, holds: true },
      };
    default:
      return {};
  }
}

/** The network with nothing reduced, on which a trace for the property runs. */
export function replayNetwork(model: CheckedModel, property: Property, poll?: () => void): Network {
  const observations = present(...Object.values(claimOf(property))).map(
    ({ predicate }) => ({ predicate, polarity: "both" }) as const,
  );
  return new Network(model, { observations, poll });
}

/** Gives a test of whether a condition holds in a state, and throughout a delay from there (all delays, if undefined). */
function testOf(
  { predicate, holds }: Condition,
  network: Network,
): (state: ConcreteState, delay: Rational | undefined) => boolean {
  const evaluate = network.compiler.formula(predicate, holds);
  const needsMoves = mentions(predicate, "deadlock");
  return (state, delay) => {
    const formulas = (needsMoves ? [false, true] : [false]).map((isDeadlocked) => {
      network.load(state.place.words);
      network.machine.isDeadlocked = isDeadlocked;
      return evaluate(0);
    });
    const holdsIn = (later: ConcreteState): boolean =>
      later.satisfies(formulas[Number(needsMoves && later.isDeadlocked)]);
    const guards = needsMoves ? state.place.moves.map(({ enabled }) => enabled) : [];
    for (const [instant, later] of state.instants([...formulas, ...guards])) {
      if (delay && instant.compare(delay) > 0) break;
      if (!holdsIn(later)) return false;
    }
    return !delay || holdsIn(state.after(delay) ?? state);
  };
}

function advance(state: ConcreteState, step: TraceStep): ConcreteStep | string {
  if ("delay" in step) {
    const delay = Rational.parse(step.delay);
    if (!delay) return `"${step.delay}" is not a delay`;
    const later = state.after(delay);
    return later ? { action: delay, state: later } : state.whyNotAfter(delay);
  }
  const move = state.enabledMoveBy(step.edges);
  if (!move) return "this move is not enabled";
  return move.fault ? move.fault.message : { action: move, state: state.take(move) };
}

function differenceOf(state: ConcreteState, recorded: TraceState, trace: Trace): string | undefined {
  const actual = state.snapshot();
  const names = {
    locations: trace.processes.map(({ name }) => `the location of ${name}`),
    variables: trace.variables,
    clocks: trace.clocks,
  };
  for (const part of ["locations", "variables", "clocks"] as const) {
    const at = actual[part].findIndex((value, index) => value !== recorded[part][index]);
    if (at >= 0) return `${names[part][at]} is ${actual[part][at]}, but the trace has ${recorded[part][at]}`;
  }
  return undefined;
}

function delayOf(step: TraceStep | undefined): Rational {
  return (step && "delay" in step && Rational.parse(step.delay)) || Rational.ZERO;
}

function checkClaim(
  { reaches, keeps, trigger }: Claim,
  trace: Trace,
  states: readonly ConcreteState[],
): ReplayFailure | undefined {
  const { steps, ending } = trace;
  const last = states[steps.length];
  const { network } = last;
  const atEnd = (reason: string): ReplayFailure => ({ step: steps.length, reason });
  if (ending.kind === "fault") {
    return last.enabledMoves().some(({ fault }) => fault)
      ? undefined
      : atEnd("no enabled move has an invalid evaluation");
  }
  if (reaches)
    return testOf(reaches, network)(last, Rational.ZERO)
      ? undefined
      : atEnd("the last state does not settle the query");
  if (!keeps) return undefined;

  const from = trigger ? (trace.trigger ?? 0) : 0;
  if (trigger && !(from <= steps.length && testOf(trigger, network)(states[from], Rational.ZERO))) {
    return { step: from, reason: "the left side of --> does not hold here" };
  }
  const isKept = testOf(keeps, network);
  for (let at = from; at <= steps.length; at++) {
    const delay = at === steps.length && ending.kind !== "loop" ? undefined : delayOf(steps[at]);
    if (!isKept(states[at], delay))
      return { step: at, reason: "from here the run does not keep to the query's condition" };
  }
  if (ending.kind === "endless-delay") return last.canWaitForEver ? undefined : atEnd("time cannot pass for ever");
  if (ending.kind === "stuck") return last.isDeadlocked ? undefined : atEnd("a move is still possible");
  if (ending.kind !== "loop") return atEnd("the run is not maximal");
  const regionOf = regionNamer(network);
  const hasMove = ending.start >= from && steps.slice(ending.start).some((step) => "edges" in step);
  return hasMove && regionOf(states[ending.start]) === regionOf(last)
    ? undefined
    : atEnd("the loop does not return to its start");
}

/** Runs the steps of a trace on the concrete semantics. */
export function replaySteps(network: Network, trace: Trace): ConcreteRun | ReplayFailure {
  const run: ConcreteRun = { initial: ConcreteState.initial(network), steps: [] };
  for (let step = 0; ; step++) {
    const state = run.steps.at(-1)?.state ?? run.initial;
    const difference = differenceOf(state, step === 0 ? trace.initial : trace.steps[step - 1].state, trace);
    if (difference) return { step, reason: difference };
    if (step === trace.steps.length) return run;
    const next = advance(state, trace.steps[step]);
    if (typeof next === "string") return { step: step + 1, reason: next };
    run.steps.push(next);
  }
}

/** Runs a trace, and checks that it shows what it claims about the query. */
export function replayTrace(
  network: Network,
  { property, under }: CheckedQuery,
  trace: Trace,
): ReplayFailure | undefined {
  const run = replaySteps(network, trace);
  if ("reason" in run) return run;
  // What is deadlocked or maximal under a strategy need not be so in the network, and the trace lacks the strategy.
  if (under !== undefined) return undefined;
  return checkClaim(claimOf(property), trace, [run.initial, ...run.steps.map(({ state }) => state)]);
}
