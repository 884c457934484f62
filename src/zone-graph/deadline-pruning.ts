import { paceOf } from "../base/pace.ts";
import type { Expression } from "../language/checked.ts";
import { type Deadline, deadlineOf } from "../network/analysis/deadline.ts";
import { type Federation, FREE } from "../zones/zones.ts";
import type { ImmediateGraph, ZoneGraph } from "./zone-graph.ts";

/**
 * Recognises the symbolic states that are too late for a goal with a deadline, and so need no successors. It changes
 * nothing in the states, so the threads of a search need not agree on whether it applies.
 */
export class DeadlinePruning {
  /** For a search of this goal alone. Undefined if it has no deadline, or the settings or the back end rule it out. */
  static of(graph: ZoneGraph, predicate: Expression, holds: boolean): DeadlinePruning | undefined {
    const { network, context } = graph;
    if (!context.settings.deadlinePruning || !context.isImmediate() || context.restriction) return undefined;
    const { model, ranges, layout } = network;
    const hasRealStates = (): boolean => network.symmetry?.fixesInitialState() ?? true;
    const deadline = deadlineOf({ model, ranges, predicate, holds, hasRealStates }, paceOf(context.budget.poll));
    const address = deadline && layout.fixedAddress(deadline.clock);
    if (!deadline || address === undefined) return undefined;
    return new DeadlinePruning(graph as ImmediateGraph, deadline, layout.cells[address].clock);
  }

  private constructor(
    private readonly graph: ImmediateGraph,
    private readonly deadline: Deadline,
    private readonly clock: number,
  ) {}

  /** Of a zone of the network's current state. It may update the graph's source. */
  isLate(zone: Federation): boolean {
    const { network, source, context } = this.graph;
    const { time, remaining } = this.deadline;
    let needed = 0;
    for (let at = 0; at < remaining.length; at++)
      needed = Math.max(needed, remaining[at].from[network.locations[remaining[at].process]]);
    if (needed > time) return true;
    source.update();
    const slot = source.slots[this.clock];
    if (slot === FREE) return false;
    // With half a unit for a strict bound.
    const earliest = (1 - context.zones.boundOf(zone, 0, slot)) / 2;
    return earliest + needed > time;
  }
}
