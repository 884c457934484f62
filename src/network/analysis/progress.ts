/**
 * A static proviso against the ignoring problem. A move makes progress if one of its edges is transient, or if one
 * descends and none ascends. No run has infinitely many such moves in a row without a delay. The classes depend on the
 * structure of a process alone, so symmetric edges get the same.
 */
import { type Arc, componentsOf } from "../../base/components.ts";
import type { Pace } from "../../base/pace.ts";

/** It cannot be taken infinitely often while no time passes. */
export const TRANSIENT = 1;
/** It leaves an instant location, and is on no cycle of those. */
export const DESCENDS = 2;
/** It leads to an instant location from another kind. */
export const ASCENDS = 4;

export interface TimedArc extends Arc {
  /** The timers that must be above 0 for it, and that have an upper bound at its source, so that 0 is told apart. */
  readonly awaited: readonly number[];
  resets(timer: number): boolean;
}

/** Each round looks into loops that are nested one level deeper. */
const MOST_ROUNDS = 4;

/** Given the classes of a move's edges, joined by `|`. */
export function makesProgress(classes: number): boolean {
  return (classes & TRANSIENT) !== 0 || (classes & (DESCENDS | ASCENDS)) === DESCENDS;
}

/** The classes of each edge of a process. An instant location is one where no time is meant to pass. */
export function progressOf(edges: readonly TimedArc[], isInstant: readonly boolean[], pace: Pace): number[] {
  const onCycles = (arcs: readonly TimedArc[]): Set<TimedArc> => {
    pace(isInstant.length + arcs.length);
    const components = componentsOf(isInstant.length, arcs);
    return new Set(arcs.filter(({ source, target }) => components[source] === components[target]));
  };
  let recurrent = [...onCycles(edges)];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const delayed = new Set<TimedArc>();
    for (const timer of new Set(recurrent.flatMap(({ awaited }) => awaited))) {
      const withoutReset = onCycles(recurrent.filter((edge) => !edge.resets(timer)));
      for (const edge of recurrent) if (edge.awaited.includes(timer) && !withoutReset.has(edge)) delayed.add(edge);
    }
    if (delayed.size === 0) break;
    recurrent = [...onCycles(recurrent.filter((edge) => !delayed.has(edge)))];
  }
  const mayRecur = new Set(recurrent);
  const level = onCycles(edges.filter(({ source, target }) => isInstant[source] && isInstant[target]));
  return edges.map((edge) => {
    if (!mayRecur.has(edge)) return TRANSIENT;
    if (isInstant[edge.source]) return level.has(edge) ? 0 : DESCENDS;
    return isInstant[edge.target] ? ASCENDS : 0;
  });
}
