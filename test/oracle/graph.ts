// What the solvers know of a region graph. `E` is the type of the expressions that can be read in a region.

export interface Move {
  controllable: boolean;
  processes: number[];
  /** For each clock that was assigned, `origins` has the clock whose old value it now has, or null. */
  outcomes: { region: Region; origins: Record<string, string | null> }[];
}

export interface Region {
  index: number;
  moves: Move[];
  /** The targets of all moves. */
  successors: Region[];
  /** The next region in time, if time can get there; the region itself once every clock is above its ceiling. */
  later?: Region;
  /** Whether the step to `later` begins a new period of the metronome. */
  ticks: boolean;
  /** The processes that let no more time pass. */
  blocked: number[];
  /** Whether an invalid evaluation is enabled. It is not among the moves. */
  isFaulty?: boolean;
}

export interface RegionGraph<E = never> {
  /** The first is the initial region. */
  regions: Region[];
  clocks: string[];
  /** The value of an expression that the graph was built to observe; NaN where it is invalid. */
  valuesOf(expression: E): (region: Region) => number;
}

export type RegionSet = (region: Region) => boolean;

export interface GraphOptions<E> {
  /** Adds a metronome, which ticks as time passes beyond `firstTick`, `firstTick + 1` and so on. */
  firstTick?: 0 | 0.5;
  /** Tells the values of a clock apart up to this one. */
  horizon?: { clock: E; value: number };
  mostRegions?: number;
}

/** A network, under some semantics. */
export interface TimedSystem<E> {
  /** The graph is fine enough to decide the observed expressions. */
  explore(observed: (E | boolean)[], options?: GraphOptions<E>): RegionGraph<E>;
  /** The clock that an expression is, if any. */
  clockOf(subject: E): string | undefined;
}

export class TooManyRegions extends Error {}

/** Stored fractions are multiples of this. Binary fractions are exact, and there is room for seven clocks. */
export const SPACING = 1 / 8;
export const MOMENT = SPACING / 2;

export function where<E>(graph: RegionGraph<E>, predicate: E | boolean, holds = true): RegionSet {
  if (typeof predicate === "boolean") return () => predicate === holds;
  const value = graph.valuesOf(predicate);
  return (region) => (holds ? Boolean(value(region)) : value(region) === 0);
}

/** No transition is enabled, now or after any delay that the state allows. */
export function isDeadlock(start: Region): boolean {
  const seen = new Set<Region>();
  for (let region: Region | undefined = start; region && !seen.has(region); region = region.later) {
    if (region.moves.length > 0 || region.isFaulty) return false;
    seen.add(region);
  }
  return true;
}
