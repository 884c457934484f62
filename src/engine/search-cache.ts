import type { CheckedQuery, Expression } from "../language/checked.ts";
import { mentions, present } from "../language/walk.ts";
import type { VerifyOptions } from "../public/types.ts";
import type { ReachabilitySearch, Sharing } from "../verify/reachability-search.ts";

interface CachedSearch {
  readonly reachability: ReachabilitySearch;
  /** The options that shaped it. */
  readonly settings: string;
  readonly observed: ReadonlySet<Expression>;
}

/** A query's constants would refine the zones for all the others, so only predicates without clocks share a search. */
function sharedPredicate(query: CheckedQuery | undefined): Expression | undefined {
  if (!query || query.under !== undefined) return undefined;
  const { property } = query;
  const isReachability = property.kind === "E<>" || property.kind === "A[]";
  return isReachability && !mentions(property.predicate, "clockConstraint") ? property.predicate : undefined;
}

/** Holds a model's search, finished or not, between the reachability queries that share it. */
export class SearchCache {
  private cached: CachedSearch | undefined;

  /** The search is off the cache while `use` runs, so that queries verified at the same time never step it together. */
  async lend<Result>(
    query: CheckedQuery,
    upcoming: readonly (CheckedQuery | undefined)[],
    { reductions, search, seed, trace, backend, threads }: VerifyOptions,
    use: (sharing?: Sharing) => Promise<Result>,
  ): Promise<Result> {
    const settings = JSON.stringify([reductions, search, seed, trace, threads]);
    const predicate = reductions?.sharedExploration === false || backend === "gpu" ? undefined : sharedPredicate(query);
    const others = present(...upcoming.map(sharedPredicate));
    let held = this.cached;
    this.cached = undefined;
    const earlier =
      predicate && held?.settings === settings && held.observed.has(predicate) ? held.reachability : undefined;
    const runs = new Set(present(held?.reachability.context));
    const keep = (reachability: ReachabilitySearch | undefined): void => {
      if (reachability) runs.add(reachability.context);
      held = reachability && { reachability, settings, observed: new Set(others) };
    };
    try {
      return await use(predicate && { earlier, others, keep });
    } finally {
      if (held?.reachability.isResumable && others.some((other) => held?.observed.has(other))) {
        this.cached = held;
        runs.delete(held.reachability.context);
      }
      for (const context of runs) context.dismissWorkers();
    }
  }
}
