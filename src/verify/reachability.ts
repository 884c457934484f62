import { Predicate } from "../explore/predicate.ts";
import type { Run, Task } from "../explore/run.ts";
import { type Finding, Search } from "../explore/search.ts";
import { type Abstraction, networkFor, ZoneGraph } from "../explore/zone-graph.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { mentions } from "../network/walk.ts";
import { type Answer, STOPWATCH_DOUBT } from "./answer.ts";

/** Decides `E<> predicate`, or `A[] predicate` by looking for a state that violates it. */
export function* checkReachability(
  model: CheckedModel,
  kind: "E<>" | "A[]",
  predicate: Expression,
  run: Run,
): Task<Answer> {
  const seeksTruth = kind === "E<>";
  const network = networkFor(model, [{ predicate, polarity: seeksTruth ? "holds" : "fails" }], run);
  let usedStopwatch = false;
  function* search(abstraction: Abstraction): Task<Finding | undefined> {
    const graph = new ZoneGraph(network, abstraction, run);
    const target = new Predicate(predicate, seeksTruth, graph, run);
    const finding = yield* new Search(graph, run).explore((zone) => target.within(zone));
    usedStopwatch = graph.usedStopwatch;
    return finding;
  }

  // Lower and upper bounds give a smaller graph that contains the real one, so finding nothing in it is final.
  // It can show false deadlocks and satisfy false clock differences, so those finds need a second, exact search.
  const exact: Abstraction = { extrapolation: "max+", splitsDiagonals: true };
  const isCoarse = run.settings.lowerUpperBounds;
  let finding = yield* search(isCoarse ? { extrapolation: "lu+", splitsDiagonals: false } : exact);
  if (finding && isCoarse && (network.bounds.hasDifferences || mentions(predicate, "deadlock"))) {
    run.restart();
    finding = yield* search(exact);
  }
  if (finding?.fault)
    throw usedStopwatch ? finding.fault.at(`in a state that may be unreachable, as ${STOPWATCH_DOUBT}`) : finding.fault;
  return {
    holds: (finding !== undefined) === seeksTruth,
    doubt: finding && usedStopwatch ? STOPWATCH_DOUBT : undefined,
  };
}
