// Answers the yes-or-no queries. The readings are atop semantics.ts, runs.ts and games.ts.
import { predicatesOf, winningRegions } from "./games.ts";
import { type Expression, type Network, not, type Query } from "./network.ts";
import { buildRegionGraph, where } from "./regions.ts";
import { keepsOnDivergentRun, keepsOnMaximalRun } from "./runs.ts";

export function decide(network: Network, query: Query, { ignoreZeno = false } = {}): boolean {
  const runsKeeping = (predicate: Expression, trigger: Expression = true) => {
    const graph = buildRegionGraph(network, [predicate, trigger], ignoreZeno ? { firstTick: 0 } : {});
    return { graph, starts: (ignoreZeno ? keepsOnDivergentRun : keepsOnMaximalRun)(graph, where(graph, predicate)) };
  };
  switch (query.kind) {
    case "E<>": {
      const graph = buildRegionGraph(network, [query.predicate]);
      return graph.regions.some(where(graph, query.predicate));
    }
    case "A[]":
      return !decide(network, { kind: "E<>", predicate: not(query.predicate) });
    case "E[]": {
      const { graph, starts } = runsKeeping(query.predicate);
      return starts(graph.regions[0]);
    }
    case "A<>":
      return !decide(network, { kind: "E[]", predicate: not(query.predicate) }, { ignoreZeno });
    case "-->": {
      const { graph, starts } = runsKeeping(not(query.response), query.trigger);
      return !graph.regions.filter(where(graph, query.trigger)).some(starts);
    }
    default: {
      const { safe, goal } = predicatesOf(query.objective);
      const graph = buildRegionGraph(network, [safe, goal]);
      const winning = winningRegions(graph, query.objective);
      return query.kind === "E<> control" ? graph.regions.some(winning) : winning(graph.regions[0]);
    }
  }
}
