import type { QueryContext, Task } from "../context/context.ts";
import type { Abstraction } from "./zone-graph.ts";
import { NeedsExactSearch } from "./zone-scope.ts";

export const EXACT: Abstraction = { extrapolation: "max+", splitsDiagonals: true };
/** A smaller graph that contains the real one. It can show false deadlocks and satisfy false clock differences. */
export const COARSE: Abstraction = { extrapolation: "lu+", splitsDiagonals: false, isCoarse: true };

/**
 * Searches the coarse graph, if that is allowed, and then the exact one if the search throws `NeedsExactSearch`. That
 * is how it disowns a finding that may be false.
 */
export function* coarseFirst<Result>(
  mayBeCoarse: boolean,
  context: QueryContext,
  search: (abstraction: Abstraction) => Task<Result>,
): Task<Result> {
  if (mayBeCoarse && context.settings.lowerUpperBounds && !context.restriction) {
    try {
      return yield* search(COARSE);
    } catch (error) {
      if (!(error instanceof NeedsExactSearch)) throw error;
    }
    context.restart();
    context.stored = 0;
  }
  return yield* search(EXACT);
}
