import { paceOf } from "../base/pace.ts";
import { unlessTooDeep } from "../base/stack.ts";
import type { ImmediateContext, QueryContext } from "../context/context.ts";
import type { Expression } from "../language/checked.ts";
import { type Deadline, deadlineOf } from "../network/analysis/deadline.ts";
import type { Network } from "../network/semantics/network.ts";
import { MAX_CONSTANT } from "../zones/bound.ts";
import { type Federation, NO_CONSTANT } from "../zones/zones.ts";

/** The clock that comes first among those that are active everywhere. */
const SLOT = 1;

/** Recognises the symbolic states that are too late for a goal with a deadline, and so need no successors. */
export class DeadlinePruning {
  /** The graph must have these as its extra bounds. */
  readonly bounds: readonly number[];

  /** For a search of this goal alone. Undefined if it has no deadline, or the settings or the back end rule it out. */
  static of(
    network: Network,
    predicate: Expression,
    holds: boolean,
    context: QueryContext,
  ): DeadlinePruning | undefined {
    if (!context.settings.deadlinePruning || !context.isImmediate() || context.restriction) return undefined;
    const { model, ranges, layout } = network;
    const hasRealStates = (): boolean => network.symmetry?.fixesInitialState() ?? true;
    const search = { model, ranges, predicate, holds, hasRealStates };
    const deadline = unlessTooDeep(() => deadlineOf(search, paceOf(context.budget.poll)));
    const address = deadline && layout.fixedAddress(deadline.clock);
    if (!deadline || address === undefined || deadline.time < 0 || deadline.time > MAX_CONSTANT) return undefined;
    return new DeadlinePruning(network, deadline, layout.cells[address].clock, context);
  }

  private constructor(
    private readonly network: Network,
    private readonly deadline: Deadline,
    clock: number,
    private readonly context: ImmediateContext,
  ) {
    this.bounds = [clock, NO_CONSTANT, deadline.time];
  }

  /** Of a zone of the network's current state. */
  isLate(zone: Federation): boolean {
    const { locations } = this.network;
    const { time, remaining } = this.deadline;
    let needed = 0;
    for (let at = 0; at < remaining.length; at++)
      needed = Math.max(needed, remaining[at].from[locations[remaining[at].process]]);
    // With half a unit for a strict bound.
    const earliest = (1 - this.context.zones.boundOf(zone, 0, SLOT)) / 2;
    return earliest + needed > time;
  }
}
