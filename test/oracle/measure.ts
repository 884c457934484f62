// Answers the questions whose answer is a number: sup, inf, bounds, fewest transitions and least time.
import { delaysInto, least, leastBudget } from "./fixpoints.ts";
import { attractor, predicatesOf } from "./games.ts";
import { type Region, type RegionGraph, type RegionSet, type TimedSystem, TooManyRegions, where } from "./graph.ts";
import type { Measure, Objective } from "./network.ts";
import { originOf } from "./semantics.ts";

/** `strict` says that the value is approached but never taken. */
export interface Limit {
  value: number;
  strict: boolean;
}

export interface Interval {
  lower: Limit;
  upper: Limit;
}

const UNBOUNDED: Limit = { value: Infinity, strict: true };
/** Offsets can make a clock grow for ever without any time passing. */
const FARTHEST_HORIZON = 32;

export function fewestTransitions<E>(system: TimedSystem<E>, predicate: E, holds = true): number | undefined {
  const graph = system.explore([predicate]);
  const goal = where(graph, predicate, holds);
  return leastBudget(graph, (cheaper) =>
    least(graph, (region, set) => goal(region) || delaysInto(region, set) || region.successors.some(cheaper)),
  );
}

export function leastTime<E>(system: TimedSystem<E>, predicate: E, holds = true): Limit | undefined {
  return leastDeadline(system, [predicate], (graph) => {
    const goal = where(graph, predicate, holds);
    return (afterTick) =>
      least(
        graph,
        (region, set) =>
          goal(region) || region.successors.some(set) || delaysInto(region, region.ticks ? afterTick : set),
      );
  });
}

/** The least time in which the controller can enforce an `A<>` or `U` objective. */
export function optimalTime<E>(system: TimedSystem<E>, objective: Objective<E>): Limit | undefined {
  const { safe, goal } = predicatesOf(objective);
  return leastDeadline(system, [safe, goal], (graph) => {
    const [inSafe, inGoal] = [where(graph, safe), where(graph, goal)];
    return (afterTick) => attractor(graph, inSafe, inGoal, afterTick);
  });
}

/**
 * All deadlines strictly between two integers are equally hard to meet. So the optimum is the least n for which
 * n + 1/2 can be met, and it is attained if n can be met too.
 */
function leastDeadline<E>(
  system: TimedSystem<E>,
  observed: (E | boolean)[],
  winningOn: (graph: RegionGraph<E>) => (afterTick: RegionSet) => RegionSet,
): Limit | undefined {
  const fewestTicks = (firstTick: 0 | 0.5) => {
    const graph = system.explore(observed, { firstTick });
    return leastBudget(graph, winningOn(graph));
  };
  const value = fewestTicks(0.5);
  return value === undefined ? undefined : { value, strict: fewestTicks(0) !== value };
}

/** The answer to `sup` or `inf`; undefined when no state matches. */
export function extremum<E>(system: TimedSystem<E>, measure: Measure<E>): Limit | undefined {
  const isUnbounded = measure.kind === "sup" && growsForEver(system, measure);
  if (isUnbounded) return UNBOUNDED;
  for (let horizon = 4; horizon <= FARTHEST_HORIZON; horizon *= 2) {
    const intervals = intervalsUpTo(system, measure, horizon);
    const limit = measure.kind === "sup" ? intervals.at(-1)?.upper : intervals.at(0)?.lower;
    if (limit === undefined || limit.value < horizon || system.clockOf(measure.subject) === undefined) return limit;
  }
  throw new TooManyRegions();
}

/**
 * The values of the subject as disjoint intervals, in rising order. All values of a clock above `horizon` count
 * as taken if one of them is, since they may make up infinitely many intervals.
 */
export function intervalsUpTo<E>(
  system: TimedSystem<E>,
  { predicate, subject }: Measure<E>,
  horizon: number,
): Interval[] {
  const isClock = system.clockOf(subject) !== undefined;
  const graph = system.explore([predicate], isClock ? { horizon: { clock: subject, value: horizon } } : {});
  const values = graph.regions.filter(where(graph, predicate)).map(graph.valuesOf(subject));

  const intervals: Interval[] = [];
  for (const value of values.sort((a, b) => a - b)) {
    const strict = !Number.isInteger(value);
    const { lower, upper } =
      isClock && value > horizon
        ? { lower: { value: horizon, strict: true }, upper: UNBOUNDED }
        : { lower: { value: Math.floor(value), strict }, upper: { value: Math.ceil(value), strict } };
    const last = intervals.at(-1);
    const gap = last ? lower.value - last.upper.value : Infinity;
    const joins = isClock ? gap < 0 || (gap === 0 && !(lower.strict && last?.upper.strict)) : gap <= 1;
    if (last && joins) last.upper = upper;
    else intervals.push({ lower, upper });
  }
  return intervals;
}

/**
 * A clock is unbounded if its value can have lived through any number of ticks. A value may pass from clock to
 * clock, so this follows (region, clock) pairs, keeping those that lie behind one more tick in each round.
 */
function growsForEver<E>(system: TimedSystem<E>, { predicate, subject }: Measure<E>): boolean {
  const clock = system.clockOf(subject);
  if (clock === undefined) return false;
  const graph = system.explore([predicate], { firstTick: 0 });
  const { clocks } = graph;
  const pair = (region: Region, name: string) => region.index * clocks.length + clocks.indexOf(name);
  const unpair = (code: number) =>
    [graph.regions[Math.floor(code / clocks.length)], clocks[code % clocks.length]] as const;

  let old = new Set(graph.regions.flatMap((region) => clocks.map((name) => pair(region, name))));
  for (;;) {
    const older = new Set<number>();
    for (const [region, name] of [...old].map(unpair)) {
      if (region.ticks && region.later) older.add(pair(region.later, name));
    }
    for (const code of older) {
      const [region, name] = unpair(code);
      if (region.later) older.add(pair(region.later, name));
      for (const { region: target, origins } of region.moves.flatMap(({ outcomes }) => outcomes)) {
        for (const heir of clocks) if (originOf(origins, heir) === name) older.add(pair(target, heir));
      }
    }
    if (older.size === old.size) break;
    old = older;
  }
  return graph.regions.filter(where(graph, predicate)).some((region) => old.has(pair(region, clock)));
}
