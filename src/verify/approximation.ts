import type { QueryContext, Task } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { asFault, Fault } from "../language/faults.ts";
import { networkFor } from "../zone-graph/zone-graph.ts";
import type { Answer } from "./answer.ts";
import { findByBitState } from "./bit-state.ts";
import { findInHulls } from "./convex-hull.ts";
import { checkReachability } from "./reachability.ts";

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
  context: QueryContext,
): Task<Answer> {
  const { hashBits } = approximation;
  if (!Number.isInteger(hashBits) || hashBits < 1 || hashBits > 32)
    throw new Fault("error", `the hash must have 1 to 32 bits, not ${hashBits}`);
  const condition = { predicate, holds: kind === "E<>" };
  const network = networkFor(model, [{ predicate, polarity: condition.holds ? "holds" : "fails" }], context);
  const decided = (answer: Answer): Answer => ({ ...answer, holds: answer.holds === condition.holds });
  if (approximation.kind !== "hull") return decided(yield* findByBitState(network, condition, hashBits, context));
  try {
    return decided(yield* findInHulls(network, condition, context));
  } catch (error) {
    asFault(error);
  }
  context.notices.add(
    "The convex hull met an evaluation that no run may get to, so the search was repeated without it.",
  );
  context.restart();
  return yield* checkReachability(model, kind, predicate, context);
}
