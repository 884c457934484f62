import { Predicate } from "../explore/predicate.ts";
import type { Run, Task } from "../explore/run.ts";
import { Search } from "../explore/search.ts";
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
  const condition = { predicate, holds: kind === "E<>" };
  const network = networkFor(model, [{ predicate, polarity: condition.holds ? "holds" : "fails" }], run);
  const hasRates = model.processes.some(({ locations }) =>
    locations.some(({ invariant }) => invariant && mentions(invariant, "rate")),
  );

  function* search(abstraction: Abstraction): Task<Answer> {
    const graph = new ZoneGraph(network, abstraction, run);
    const target = new Predicate(predicate, condition.holds, graph, run);
    const search = new Search(graph, run, run.settings.wantsWitness || hasRates);
    const finding = yield* search.explore((zone) => target.within(zone));
    if (!finding) return { holds: !condition.holds };
    const { fault } = finding;
    const moves = search.pathTo(finding.entry);
    return {
      holds: condition.holds,
      fault: graph.usedStopwatch ? fault?.at(`in a state that may be unreachable, as ${STOPWATCH_DOUBT}`) : fault,
      doubt: graph.usedStopwatch ? STOPWATCH_DOUBT : undefined,
      witness: moves && { network, moves, ending: fault ? { kind: "fault" } : { kind: "state", condition } },
    };
  }

  if (run.settings.lowerUpperBounds && !run.restriction) {
    // Lower and upper bounds give a smaller graph that contains the real one, so finding nothing in it is final.
    // It can show false deadlocks and satisfy false clock differences, so those finds need a second, exact search.
    const answer = yield* search({ extrapolation: "lu+", splitsDiagonals: false });
    const mayBeSpurious = network.bounds.hasDifferences || mentions(predicate, "deadlock");
    if (answer.holds !== condition.holds || !mayBeSpurious) return answer;
    run.restart();
  }
  return yield* search({ extrapolation: "max+", splitsDiagonals: true });
}
