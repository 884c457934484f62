import type { Run, Task } from "../explore/run.ts";
import { networkFor } from "../explore/zone-graph.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import type { Answer } from "./answer.ts";
import { findByBitState } from "./bit-state.ts";
import { findInHulls } from "./convex-hull.ts";

export interface Approximation {
  readonly kind: "bitstate" | "hull";
  readonly hashBits: number;
}

/** Like `checkReachability`, in less memory, and definite on one side only. */
export function* approximateReachability(
  model: CheckedModel,
  kind: "E<>" | "A[]",
  predicate: Expression,
  approximation: Approximation,
  run: Run,
): Task<Answer> {
  const { hashBits } = approximation;
  if (!Number.isInteger(hashBits) || hashBits < 1 || hashBits > 32)
    throw new Fault("error", `the hash must have 1 to 32 bits, not ${hashBits}`);
  const condition = { predicate, holds: kind === "E<>" };
  const network = networkFor(model, [{ predicate, polarity: condition.holds ? "holds" : "fails" }], run);
  const answer = yield* approximation.kind === "hull"
    ? findInHulls(network, condition, run)
    : findByBitState(network, condition, hashBits, run);
  return { ...answer, holds: answer.holds === condition.holds };
}
