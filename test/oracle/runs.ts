// Maximal runs, for E[], A<> and -->.
//
// Readings. A run keeps a predicate only if it holds at every instant, inside delays too. It is maximal if it
// - takes infinitely many transitions, in however little time; or
// - delays for ever; or
// - is stuck: it ends where no transition is enabled and time can reach no further region. A deadlocked run
//   must therefore still delay as far as it can, keeping the predicate all the way; and a run that could take
//   a transition at the end of its delay must take one. Under a strict invariant `x < c` that end is the last
//   open region before c.
// Infinitely many ever shorter delays are not a run of their own.
//
// Reference verdicts on random networks need all three kinds of run, and need delaying for ever to count even where
// a transition is enabled. They do not tell whether a deadlocked run may end before time does, and they have no
// strict invariants.
//
// With `ignoreZeno` only runs whose time diverges count, so neither Zeno runs nor stuck ones do.
import { delaysInto, greatest, greatestNested, least, stepsInto } from "./fixpoints.ts";
import type { RegionGraph, RegionSet } from "./graph.ts";

/** The regions from which some maximal run stays in `inside`. */
export function keepsOnMaximalRun(graph: RegionGraph, inside: RegionSet): RegionSet {
  return greatest(graph, (region, keeps) => {
    const stuck = region.later === undefined && region.moves.length === 0;
    return inside(region) && (stuck || stepsInto(region, keeps));
  });
}

/** The regions from which some run stays in `inside` while the graph's metronome ticks again and again. */
export function keepsOnDivergentRun(graph: RegionGraph, inside: RegionSet): RegionSet {
  return greatestNested(graph, (keeps) =>
    least(
      graph,
      (region, nearer) => inside(region) && ((region.ticks && delaysInto(region, keeps)) || stepsInto(region, nearer)),
    ),
  );
}
