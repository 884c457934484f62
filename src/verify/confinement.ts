import { Predicate } from "../explore/predicate.ts";
import type { Run } from "../explore/run.ts";
import type { ZoneGraph } from "../explore/zone-graph.ts";
import { mentions } from "../language/walk.ts";
import { ALWAYS, and, bounded, type ClockFormula, NEVER, or } from "../network/clock-formula.ts";
import { UNBOUNDED } from "../zones/bound.ts";
import type { Condition } from "./answer.ts";

/**
 * Gives what a condition asks of the clocks in the current state of the graph's network, even during a visit.
 * `deadlock` depends on that state's own moves, and visits do not nest, so it is read on a twin of the graph.
 */
export function confinementTo(
  { predicate, holds }: Condition,
  graph: ZoneGraph,
  newTwin: () => ZoneGraph,
  run: Run,
): () => ClockFormula {
  const plain = new Predicate(predicate, holds, graph, run);
  if (!mentions(predicate, "deadlock")) return () => plain.formula(false);
  const twin = newTwin();
  const onTwin = new Predicate(predicate, holds, twin, run);
  const { zones } = run;
  return () => {
    const ifAlive = plain.formula(false);
    if (ifAlive === plain.formula(true)) return ifAlive;
    twin.network.load(graph.network.words);
    twin.source.fit();
    const { clocks, dimension } = twin.source;
    let formula = NEVER;
    for (const matrix of zones.answer(zones.reduced(zones.merge(onTwin.within(zones.universe(dimension)))))) {
      let conjunction = ALWAYS;
      matrix.forEach((bound, at) => {
        if (bound === UNBOUNDED) return;
        conjunction = and(conjunction, bounded(clocks[Math.floor(at / dimension)], clocks[at % dimension], bound));
      });
      formula = or(formula, conjunction);
    }
    return formula;
  };
}
