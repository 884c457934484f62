// Fixpoints of monotone rules, by sweeping over all regions until nothing changes.
import type { Region, RegionGraph, RegionSet } from "./graph.ts";

/** Says whether a region belongs to the set, given the set so far. */
type Rule = (region: Region, set: RegionSet) => boolean;

export const NOWHERE: RegionSet = () => false;

export function least(graph: RegionGraph, rule: Rule): RegionSet {
  return sweep(graph, rule, false);
}

export function greatest(graph: RegionGraph, rule: Rule): RegionSet {
  return sweep(graph, rule, true);
}

function sweep(graph: RegionGraph, rule: Rule, start: boolean): RegionSet {
  const members = graph.regions.map(() => start);
  const set: RegionSet = (region) => members[region.index];
  const deepestFirst = graph.regions.toReversed();
  for (let changed = true; changed; ) {
    changed = false;
    for (const region of deepestFirst) {
      if (set(region) !== start || rule(region, set) === start) continue;
      members[region.index] = !start;
      changed = true;
    }
  }
  return set;
}

/** The greatest fixpoint of a step that itself computes a fixpoint. */
export function greatestNested(graph: RegionGraph, step: (set: RegionSet) => RegionSet): RegionSet {
  for (let set: RegionSet = () => true; ; ) {
    const next = step(set);
    if (graph.regions.every((region) => next(region) === set(region))) return set;
    set = next;
  }
}

/**
 * The least budget with which the initial region wins, if any. `winning` gives the regions that win with some
 * budget from those that win with one less.
 */
export function leastBudget(graph: RegionGraph, winning: (cheaper: RegionSet) => RegionSet): number | undefined {
  for (let budget = 0, cheaper = NOWHERE; ; budget++) {
    const set = winning(cheaper);
    if (set(graph.regions[0])) return budget;
    if (graph.regions.every((region) => set(region) === cheaper(region))) return undefined;
    cheaper = set;
  }
}

export function delaysInto(region: Region, set: RegionSet): boolean {
  return region.later !== undefined && set(region.later);
}

export function stepsInto(region: Region, set: RegionSet): boolean {
  return delaysInto(region, set) || region.successors.some(set);
}
