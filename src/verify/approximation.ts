import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { BitStateList } from "../search/lists/bit-state.ts";
import { ConvexHullList } from "../search/lists/convex-hull.ts";
import { Search } from "../search/search.ts";
import { EXACT, overApproximation } from "../zone-graph/abstraction.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import type { Answer } from "./answer.ts";
import { answerOfFinding, needsPaths } from "./answer.ts";
import { checkReachability } from "./reachability.ts";

export interface Approximation {
  readonly kind: "bitstate" | "hull";
  readonly hashBits: number;
}

const COLLISION_DOUBT = "bit-state hashing may have taken a new state for a visited one";
const HULL_DOUBT = "the convex hull also holds valuations that are not reachable";

/** Like `checkReachability`, in less memory, and definite on one side only. */
export function* approximateReachability(
  model: CheckedModel,
  kind: "E<>" | "A[]",
  predicate: Expression,
  approximation: Approximation,
  context: ImmediateContext,
): Task<Answer> {
  const { hashBits } = approximation;
  if (!Number.isInteger(hashBits) || hashBits < 1 || hashBits > 32)
    throw new Fault("error", `the hash must have 1 to 32 bits, not ${hashBits}`);
  const condition = { predicate, holds: kind === "E<>" };
  const network = networkFor(model, [{ predicate, polarity: condition.holds ? "holds" : "fails" }], context);
  const isHull = approximation.kind === "hull";
  const graph = new ZoneGraph(network, isHull ? overApproximation(context) : EXACT, context);
  const system = new ZoneSystem(graph);
  const list = isHull
    ? new ConvexHullList(system.width, context)
    : new BitStateList(system.width, hashBits, needsPaths(model, context), context);
  const decided = (answer: Answer): Answer => ({ ...answer, holds: answer.holds === condition.holds });
  try {
    const finding = yield* new Search(system, list, context).explore(
      new Predicate(predicate, condition.holds, graph).test,
    );
    if (!finding) return decided({ holds: false, doubt: isHull ? undefined : COLLISION_DOUBT });
    if (!isHull) return decided(answerOfFinding(finding, list, graph, condition));
    if (!finding.fault) return decided({ holds: true, doubt: HULL_DOUBT });
  } catch (error) {
    if (!isHull || !(error instanceof Fault)) throw error;
  }
  context.notices.add(
    "The convex hull met an evaluation that no run may get to, so the search was repeated without it.",
  );
  context.restart();
  return yield* checkReachability(model, kind, predicate, context);
}
