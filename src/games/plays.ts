import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel, Expression, Objective } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { CoveringList } from "../search/lists/covering.ts";
import { NO_GOAL, Search } from "../search/search.ts";
import { coarseFirst, findsAreReal, NeedsExactSearch } from "../zone-graph/abstraction.ts";
import { Confinement } from "../zone-graph/confinement.ts";
import { RestrictedSystem } from "../zone-graph/restricted-system.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";

/** Holds until the objective is decided, and evaluates what the solver does. */
function undecided({ kind, goal, safe }: Objective, goesOn: boolean): Expression {
  const common = { type: { kind: "constraint" }, span: goal.span } as const;
  const join = (left: Expression, operator: "&&" | "||", right: Expression): Expression => ({
    kind: "binary",
    operator,
    left,
    right,
    ...common,
  });
  const always: Expression = { kind: "literal", value: 1, type: { kind: "bool" }, span: goal.span };
  const safety = goesOn ? join(safe, "||", always) : safe;
  if (kind === "buchi") return join(join(goal, "||", always), "&&", safety);
  return goesOn
    ? join(goal, "||", safety)
    : join({ kind: "unary", operator: "!", operand: goal, ...common }, "&&", safe);
}

/**
 * Throws a fault that some play gets to before the objective is decided, if there is one. With `goesOn`, a play never
 * ends. The solver cannot tell by itself: its forward zones hold more than the plays reach.
 */
export function* checkPlays(
  model: CheckedModel,
  objective: Objective,
  goesOn: boolean,
  outer: QueryContext,
): Task<void> {
  const context = outer.forkOnCpu();
  const predicate = undecided(objective, goesOn);
  yield* coarseFirst(context, function* (abstraction) {
    const network = networkFor(model, [{ predicate, polarity: "both" }], context, { refusesStopwatches: true });
    try {
      const graph = new ZoneGraph(network, abstraction, context);
      const plays = new RestrictedSystem(graph, new Confinement(predicate, true, graph, () => graph));
      const finding = yield* new Search(plays, new CoveringList(plays.width, context), context).explore(NO_GOAL);
      if (finding?.fault) throw finding.fault;
    } catch (error) {
      throw error instanceof Fault && !findsAreReal(abstraction, network, [predicate]) ? new NeedsExactSearch() : error;
    }
  });
}
