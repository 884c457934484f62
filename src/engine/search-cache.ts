import type { CheckedQuery, Expression } from "../language/checked.ts";
import { mentions, present } from "../language/walk.ts";
import type { VerifyOptions } from "../public/types.ts";
import type { Question } from "../verify/measurement.ts";
import type { ReachabilitySearch } from "../verify/reachability-search.ts";
import { SharedBounds } from "../verify/shared-bounds.ts";
import type { Request } from "./plan.ts";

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

/** A strategy changes what is reachable, so a query under one shares nothing. */
function questionOf(query: CheckedQuery | undefined): Question | undefined {
  return query && query.under === undefined && "expressions" in query.property ? query.property : undefined;
}

/** Holds a model's search, finished or not, between the reachability queries that share it, and the values found early. */
export class SearchCache {
  private cached: CachedSearch | undefined;
  private bounds: { readonly shared: SharedBounds; readonly settings: string } | undefined;

  /** The search is off the cache while `use` runs, so that queries verified at the same time never step it together. */
  async lend<Result>(
    query: CheckedQuery,
    upcoming: readonly (CheckedQuery | undefined)[],
    { reductions, search, seed, trace, backend, threads }: VerifyOptions,
    use: (shares: Pick<Request, "sharing" | "sharedBounds">) => Promise<Result>,
  ): Promise<Result> {
    const settings = JSON.stringify([reductions, search, seed, trace, threads]);
    const predicate = reductions?.sharedExploration === false || backend === "gpu" ? undefined : sharedPredicate(query);
    const others = present(...upcoming.map(sharedPredicate));
    const sharedBounds =
      reductions?.sharedExploration !== false && questionOf(query) ? this.boundsFor(upcoming, settings) : undefined;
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
      return await use({ sharing: predicate && { earlier, others, keep }, sharedBounds });
    } finally {
      if (held?.reachability.isResumable && others.some((other) => held?.observed.has(other))) {
        this.cached = held;
        runs.delete(held.reachability.context);
      }
      for (const context of runs) context.dismissWorkers();
    }
  }

  private boundsFor(upcoming: readonly (CheckedQuery | undefined)[], settings: string): SharedBounds {
    if (this.bounds?.settings !== settings) this.bounds = { shared: new SharedBounds(), settings };
    const { shared } = this.bounds;
    shared.upcoming = present(...upcoming.map(questionOf)).filter(
      ({ predicate }) => predicate.type.kind !== "constraint",
    );
    return shared;
  }
}
