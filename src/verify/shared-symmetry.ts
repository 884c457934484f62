/** A search that serves several queries has only the symmetry that they all have, which may be far less than one has. */
import { paceOf } from "../base/pace.ts";
import type { QueryContext } from "../context/context.ts";
import type { Expression } from "../language/checked.ts";
import { isPromising } from "../network/analysis/symmetry-check.ts";
import type { Network } from "../network/semantics/network.ts";
import { networkFor } from "../zone-graph/zone-graph.ts";
import { allowsSymmetry } from "./answer.ts";

/** A shorter search is over before asking would pay. */
export const STATES_BEFORE_ASKING = 1024;

/** Ends a query's part in a shared search. */
export class NeedsOwnSearch extends Error {}

/** Whether a search for one query alone may be shorter than its share of a search for so many. */
export function losesSymmetry(
  shared: Network,
  queries: number,
  own: readonly Expression[],
  context: QueryContext,
): boolean {
  if (queries === 1 || !allowsSymmetry(context) || !isPromising(shared.model, paceOf(context.budget.poll)))
    return false;
  const visible = own.map((predicate) => ({ predicate, polarity: "holds" }) as const);
  const alone = networkFor(shared.model, visible, context, { usesSymmetry: true });
  return (alone.symmetry?.logOfOrder ?? 0) > (shared.symmetry?.logOfOrder ?? 0) + Math.log(queries);
}
