// Answers the yes-or-no queries. The readings are atop semantics.ts, runs.ts and games.ts.
import { predicatesOf, winningRegions } from "./games.ts";
import { type TimedSystem, where } from "./graph.ts";
import type { Query } from "./network.ts";
import { keepsOnDivergentRun, keepsOnMaximalRun } from "./runs.ts";

export function decide<E>(system: TimedSystem<E>, query: Query<E>, { ignoreZeno = false } = {}): boolean {
  const runsKeeping = (predicate: E, holds: boolean, trigger: E | boolean = true) => {
    const graph = system.explore([predicate, trigger], ignoreZeno ? { firstTick: 0 } : {});
    const keeps = ignoreZeno ? keepsOnDivergentRun : keepsOnMaximalRun;
    return { graph, starts: keeps(graph, where(graph, predicate, holds)) };
  };
  switch (query.kind) {
    case "E<>":
    case "A[]": {
      const graph = system.explore([query.predicate]);
      const wanted = query.kind === "E<>";
      return graph.regions.some(where(graph, query.predicate, wanted)) === wanted;
    }
    case "E[]":
    case "A<>": {
      const wanted = query.kind === "E[]";
      const { graph, starts } = runsKeeping(query.predicate, wanted);
      return starts(graph.regions[0]) === wanted;
    }
    case "-->": {
      const { graph, starts } = runsKeeping(query.response, false, query.trigger);
      return !graph.regions.filter(where(graph, query.trigger)).some(starts);
    }
    default: {
      const { safe, goal } = predicatesOf(query.objective);
      const graph = system.explore([safe, goal]);
      const winning = winningRegions(graph, query.objective);
      return query.kind === "E<> control" ? graph.regions.some(winning) : winning(graph.regions[0]);
    }
  }
}
