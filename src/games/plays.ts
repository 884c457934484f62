import { PagedInts } from "../base/paged-ints.ts";
import { type StateId, StateStore } from "../base/state-store.ts";
import type { QueryContext, Task } from "../context/context.ts";
import type { CheckedModel, Expression, Objective } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { ALWAYS, type ClockFormula } from "../network/clock-formula.ts";
import { COARSE, coarseFirst } from "../zone-graph/abstraction.ts";
import { Confinement } from "../zone-graph/confinement.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { NeedsExactSearch } from "../zone-graph/zone-scope.ts";
import { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";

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
  const context = outer.fork({}, () => new CpuZones());
  const predicate = undecided(objective, goesOn);
  yield* coarseFirst(true, context, function* (abstraction) {
    const network = networkFor(model, [{ predicate, polarity: "both" }], context, { refusesStopwatches: true });
    try {
      yield* followPlays(new ZoneGraph(network, abstraction, context), predicate, context);
    } catch (error) {
      const mayBeFalse = error instanceof Fault && abstraction === COARSE && network.bounds.hasDifferences;
      throw mayBeFalse ? new NeedsExactSearch() : error;
    }
  });
}

function* followPlays(graph: ZoneGraph, predicate: Expression, context: QueryContext): Task<void> {
  const { network } = graph;
  const { zones } = context;
  const confinement = new Confinement(predicate, true, graph, () => graph, context);
  const states = new StateStore(network.layout.stateWords, context);
  const stateOfEntry = new PagedInts(context);
  const passed = zones.newTable();
  const follow = (zone: Federation, guard: ClockFormula): void => {
    const within = confinement.after(zone, guard);
    for (const piece of guard) {
      const reached = graph.successor(zone, piece, within);
      if (reached === EMPTY) continue;
      const state = states.intern(network.words, 0);
      for (let added = zones.answer(passed.insert(state, reached)); added > 0; added--) stateOfEntry.push(state);
    }
  };
  follow(graph.start(), ALWAYS);
  for (let entry = 0; entry < stateOfEntry.length; entry++) {
    if (entry % zones.batchSize === 0) yield;
    if (!passed.isLive(entry)) continue;
    const zone = passed.zoneOf(entry);
    states.load(stateOfEntry.get(entry) as StateId, network);
    graph.source.update();
    graph.forEachMove(zone, ({ guard, fault }) => {
      if (!fault) follow(zone, guard);
      else if (graph.where(zone, guard) !== EMPTY) throw fault;
    });
    zones.discard();
    if (zones.wantsCollection) zones.collect([]);
  }
}
