import type { Task } from "../explore/run.ts";
import type { Network } from "../network/network.ts";
import { type ConcreteMove, ConcreteState } from "./concrete.ts";
import type { Rational } from "./rational.ts";
import { regionNamer } from "./regions.ts";
import type { Leg, Route } from "./route.ts";

export interface ConcreteStep {
  readonly action: Rational | ConcreteMove;
  readonly state: ConcreteState;
}

export interface ConcreteRun {
  readonly initial: ConcreteState;
  readonly steps: ConcreteStep[];
  /** Each is a number of steps. */
  trigger?: number;
  loopStart?: number;
}

/** Picks one of `count` ways to delay, which are in rising order. */
export type Chooser = (count: number) => number;

const MOST_ROUNDS = 100_000;

function delaysOf({ passes, departs }: Leg, state: ConcreteState): [Rational, ConcreteState][] {
  const delays: [Rational, ConcreteState][] = [];
  for (const [delay, later] of state.instants([passes, departs])) {
    const mayPass = later.satisfies(passes);
    if ((mayPass || delay.isZero) && later.satisfies(departs)) delays.push([delay, later]);
    if (!mayPass) break;
  }
  return delays;
}

/** Follows a route with exact delays. Undefined at a dead end, which only stopwatches can lead into. */
export function* followRoute(network: Network, { stem, cycle }: Route, choose: Chooser): Task<ConcreteRun | undefined> {
  const run: ConcreteRun = { initial: ConcreteState.initial(network), steps: [] };
  let state = run.initial;
  function* follow(legs: readonly Leg[]): Task<boolean> {
    for (const leg of legs) {
      const delays = delaysOf(leg, state);
      if (delays.length === 0) return false;
      const [delay, later] = delays[choose(delays.length)];
      state = later;
      if (!delay.isZero) run.steps.push({ action: delay, state });
      if (!leg.edges) {
        if (leg.endsIn && (cycle.length > 0 || leg !== legs.at(-1))) run.trigger = run.steps.length;
        continue;
      }
      const move = state.enabledMoveBy(leg.edges);
      if (!move || move.fault) return false;
      state = state.take(leg.ticks ? { ...move, resets: [...move.resets, [network.layout.spareClock, 0, 0]] } : move);
      run.steps.push({ action: move, state });
      yield;
    }
    return true;
  }

  if (!(yield* follow(stem))) return undefined;
  if (cycle.length === 0) return run;
  const regionOf = regionNamer(network);
  const visits = new Map<string, number>();
  while (visits.size < MOST_ROUNDS) {
    // The first round may tick on time that passed before it, so only later rounds are sure to take time.
    const isTimed = !cycle.at(-1)?.ticks || state.clocks[network.layout.spareClock].isZero;
    const region = `${regionOf(state)} ${isTimed}`;
    run.loopStart = visits.get(region);
    if (run.loopStart !== undefined) return run;
    visits.set(region, run.steps.length);
    if (!(yield* follow(cycle))) break;
  }
  return undefined;
}
