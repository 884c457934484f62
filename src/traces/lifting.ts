import type { QueryContext } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import { present } from "../language/walk.ts";
import type { Witness } from "../verify/answer.ts";
import { networkFor } from "../zone-graph/zone-graph.ts";
import { unfolded } from "./unfolding.ts";

/** Takes a witness from a slice to its model, where the same edges make a run. The slice may have more symmetry. */
export function lifted(witness: Witness, model: CheckedModel, context: QueryContext): Witness {
  const { network, ending, keeps } = witness;
  if (network.model === model) return witness;
  const conditions = present(ending.kind === "state" ? ending.condition : undefined, keeps?.condition, keeps?.trigger);
  const visible = conditions.map(({ predicate }) => ({ predicate, polarity: "both" }) as const);
  return { ...unfolded(witness, context.budget), network: networkFor(model, visible, context) };
}
