import { asFault } from "../language/faults.ts";
import { NO_BITS, overlap, union } from "../network/analysis/bits.ts";
import { type Action, type Actions, Footprint } from "../network/analysis/footprints.ts";
import type { Network } from "../network/semantics/network.ts";
import { type Bound, negated } from "../zones/bound.ts";
import { type Federation, FREE } from "../zones/zones.ts";
import type { ActiveClocks } from "./active-clocks.ts";
import type { ImmediateGraph } from "./zone-graph.ts";

/** An edge with more selections is taken to be enabled. */
const MOST_SELECTIONS = 16;

/** The bounds of a zone, by clock number. */
export class ZoneBounds {
  private readonly matrix: Int32Array;
  private readonly clocks: ActiveClocks;

  /** The zone is over the graph's source. */
  constructor({ context: { zones }, source }: ImmediateGraph, zone: Federation) {
    this.matrix = zones.matricesOf(zones.hull(zone))[0];
    this.clocks = source;
  }

  /** True only if no valuation has `clock i - clock j` within the bound. */
  excludes(i: number, j: number, bound: number): boolean {
    const { slots, dimension } = this.clocks;
    if (slots[i] === FREE || slots[j] === FREE) return false;
    return this.matrix[slots[j] * dimension + slots[i]] <= negated(bound as Bound);
  }
}

/**
 * Over-approximates what each process can do from a symbolic state before time passes, and, if the state is committed,
 * before that ends. It is a least fixpoint: an edge fires if its source is reached, its guard holds or reads something
 * that has changed, and a partner has been offered.
 */
export class Instant {
  /** By process: all that it may touch. */
  readonly future: readonly Footprint[];
  /** By process: what its next move depends on, and whatever could give it another. */
  readonly present: readonly Footprint[];
  /** By process: whether it may lead a move now, and whether it may take part in one that the query does not see. */
  readonly leads: Uint8Array;
  readonly movesInvisibly: Uint8Array;
  /** By process: whether it may enter a committed location. */
  readonly commits: Uint8Array;
  /** How many actions the last survey has looked at. */
  work = 0;
  private readonly network: Network;
  private readonly actions: Actions;
  /** What the fired edges change, and the channels of the offered ones. */
  private readonly all = new Footprint();
  private readonly ofCommitted = new Footprint();
  private readonly enabled: Action[] = [];
  private readonly disabled: Action[] = [];
  /** Those of `disabled` that read nothing changed so far. */
  private blocked: Action[] = [];
  private offered: Action[] = [];
  private isCommitted = false;
  private visit = 0;

  constructor(network: Network, actions: Actions) {
    const { processes } = network.model;
    this.network = network;
    this.actions = actions;
    this.future = processes.map(() => new Footprint());
    this.present = processes.map(() => new Footprint());
    this.commits = new Uint8Array(processes.length);
    this.leads = new Uint8Array(processes.length);
    this.movesInvisibly = new Uint8Array(processes.length);
  }

  /** Of the network's current state. */
  survey(zone: ZoneBounds, isCommitted: boolean): void {
    const { future, present, enabled, disabled } = this;
    this.isCommitted = isCommitted;
    this.start(zone);
    for (const action of enabled) {
      if (!this.hasPartner(action)) continue;
      if (action.footprint.receives === NO_BITS) this.leads[action.process] = 1;
      if (!action.isVisible) this.movesInvisibly[action.process] = 1;
    }
    while (this.advance(zone));
    for (const action of enabled) {
      const own = present[action.process];
      if (this.hasPartner(action)) {
        own.add(action.footprint);
        own.receives = union(own.receives, action.listens);
      } else if (this.mayFailAlone(action)) {
        own.reads = union(own.reads, action.decides);
      }
    }
    for (const { process, decides, footprint, isBroadcast } of disabled) {
      present[process].reads = union(present[process].reads, decides);
      // Another move of the set may enable it, and it then has to join.
      if (isBroadcast) present[process].receives = union(present[process].receives, footprint.receives);
    }
    for (const action of this.offered) {
      if (this.mayFailAlone(action)) future[action.process].reads = union(future[action.process].reads, action.decides);
    }
  }

  /** Sorts the edges of the current locations. */
  private start(zone: ZoneBounds): void {
    const { network, future, present, enabled, disabled } = this;
    this.work = enabled.length = disabled.length = this.offered.length = 0;
    this.visit++;
    this.all.clear();
    this.ofCommitted.clear();
    this.commits.fill(0);
    this.leads.fill(0);
    this.movesInvisibly.fill(0);
    for (let process = 0; process < future.length; process++) {
      const { actions, invariant } = this.actions.at(process, network.locations[process]);
      future[process].clear();
      present[process].clear();
      future[process].reads = present[process].reads = invariant;
      for (const action of actions) {
        if (this.reach(action, zone)) (this.mayHold(action, zone) ? enabled : disabled).push(action);
      }
    }
    for (const action of enabled) this.offer(action);
    this.blocked = disabled;
  }

  /** One round of the fixpoint. False if it has been reached. */
  private advance(zone: ZoneBounds): boolean {
    const { offered, blocked, all } = this;
    let hasGrown = false;
    this.work += offered.length + blocked.length;
    const waiting: Action[] = [];
    // The list grows meanwhile.
    for (const action of offered) {
      if (!this.hasPartner(action)) {
        waiting.push(action);
        continue;
      }
      hasGrown = true;
      this.future[action.process].add(action.footprint);
      if (action.entersCommitted) this.commits[action.process] = 1;
      all.changes = union(all.changes, action.footprint.changes);
      for (const next of this.actions.at(action.process, action.edge.target).actions) {
        if (!overlap(action.writes, next.awaited) && this.reach(next, zone)) this.offer(next);
      }
    }
    this.offered = waiting;
    this.blocked = [];
    for (const action of blocked) {
      if (overlap(all.changes, action.decides)) this.offer(action);
      else this.blocked.push(action);
    }
    return hasGrown;
  }

  /** False if it has been reached before, or cannot fire in this instant whatever happens. */
  private reach(action: Action, zone: ZoneBounds): boolean {
    const { waits } = action;
    this.work++;
    if (action.visit === this.visit) return false;
    action.visit = this.visit;
    if (this.isCommitted && !action.leavesCommitted && !action.edge.sync) return false;
    for (let at = 0; at < waits.length; at += 2) if (zone.excludes(0, waits[at], waits[at + 1])) return false;
    return true;
  }

  private offer(action: Action): void {
    const { sends, receives } = action.footprint;
    const { all, ofCommitted } = this;
    this.offered.push(action);
    all.sends = union(all.sends, sends);
    all.receives = union(all.receives, receives);
    if (!action.leavesCommitted) return;
    ofCommitted.sends = union(ofCommitted.sends, sends);
    ofCommitted.receives = union(ofCommitted.receives, receives);
  }

  /** Whether the edges offered so far may complete a move with it. */
  private hasPartner({ footprint: { sends, receives }, isBroadcast, leavesCommitted, edge }: Action): boolean {
    const { all, ofCommitted } = this;
    if (!edge.sync) return true;
    if (leavesCommitted || !this.isCommitted)
      return edge.sync.sends ? isBroadcast || overlap(sends, all.receives) : overlap(receives, all.sends);
    if (edge.sync.sends) return overlap(sends, ofCommitted.receives);
    const isLifted = isBroadcast && overlap(receives, all.sends) && overlap(receives, ofCommitted.receives);
    return isLifted || overlap(receives, ofCommitted.sends);
  }

  /** An invalid guard of a sender counts even without a receiver. */
  private mayFailAlone({ edge, leavesCommitted }: Action): boolean {
    return edge.sync?.sends === true && (leavesCommitted || !this.isCommitted);
  }

  /** False only if the guard is valid and fails throughout the zone. */
  private mayHold({ process, index }: Action, zone: ZoneBounds): boolean {
    const { fixedGuard, guard, selections } = this.network.automata.edge(process, index);
    const meetsZone = (conjunction: readonly number[]): boolean => {
      for (let at = 0; at < conjunction.length; at += 3)
        if (zone.excludes(conjunction[at], conjunction[at + 1], conjunction[at + 2])) return false;
      return true;
    };
    if (fixedGuard) return fixedGuard.some(meetsZone);
    if (!guard || selections > MOST_SELECTIONS) return true;
    try {
      for (let selection = 0; selection < selections; selection++) if (guard(selection).some(meetsZone)) return true;
      return false;
    } catch (error) {
      asFault(error);
      return true;
    }
  }
}
