import { PagedInts } from "../base/paged-ints.ts";
import { type StateId, StateStore } from "../base/state-store.ts";
import { type AnyStateStore, newStateStore } from "../base/stores.ts";
import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { Fault } from "../language/faults.ts";
import type { Move } from "../network/semantics/network.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import { zonesOf } from "../zone-graph/delay.ts";
import type { EdgeSink, FaultSink, Marks, TransitionSystem } from "../zone-graph/system.ts";
import { ACCEPTING, FINAL, GOAL } from "../zone-graph/system.ts";
import type { ImmediateTable } from "../zones/immediate.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import { Entry } from "./list.ts";
import { MoveNames } from "./move-names.ts";

export interface CycleOptions {
  /** Whether only a cycle counts from which a state marked GOAL can be reached. */
  readonly needsGoal?: boolean;
  readonly keepsPaths?: boolean;
}

export interface Path {
  readonly moves: MoveName[];
  /** Where the moves start to repeat, if they do. */
  readonly loop?: number;
}

// A node's flags.
const ON_CYCLE = 1;
const REACHES_GOAL = 2;
const FINISHED = 4;

// The fields of a node.
const FLAGS = 0;
/** The oldest open node that it is known to reach, and the first edge on the way there. */
const LOW = 1;
const LOW_TARGET = 2;
const LOW_MOVE = 3;
/** Once it is finished: the previous node of its state that may cover others, plus one. */
const PREVIOUS_COVER = LOW_TARGET;
const NODE_FIELDS = 4;

// The fields of a level of the depth-first path.
const NODE = 0;
const MOVE = 1;
const FIRST_PENDING = 2;
/** The last node on the path that was entered by an accepting edge, or -1. */
const LAST_ACCEPTING = 3;
const LEVEL_FIELDS = 4;

/**
 * Tarjan's search for a cycle with an accepting edge, on explicit stacks. Nodes are pairs of a state and a zone, numbered in the
 * order of their discovery. Inclusion can invent cycles, so edges join equal zones only; a zone is dropped only if it
 * lies inside a finished node from which there is nothing to find.
 */
export class CycleSearch implements EdgeSink {
  /** An invalid evaluation in the last state, which ended the search. */
  fault: Fault | undefined;
  private readonly nodes: StateStore;
  private readonly fields: PagedInts;
  private readonly levels: PagedInts;
  private depth = 0;
  /** The nodes whose component is not finished. */
  private readonly open: PagedInts;
  /** Triples (state, zone, twice the move plus one if it is accepting) for the edges that are still to be followed. */
  private readonly pending: PagedInts;
  /** The zone of each node, under its number. Being in a table, they survive the collections of other searches. */
  private readonly zoneTable: ImmediateTable;
  /** The largest zones among each state's nodes. */
  private readonly largest: ImmediateTable;
  /** By state: how many of its nodes must not cover others, and the last of those that may, plus one. */
  private readonly unsettled: PagedInts;
  private readonly lastCover: PagedInts;
  private readonly key = new Int32Array(2);
  private readonly wanted: number;
  private readonly states: AnyStateStore;
  private readonly moves: MoveNames | undefined;
  private readonly entry = new Entry();
  private readonly system: TransitionSystem;
  private readonly context: ImmediateContext;

  constructor(system: TransitionSystem, context: ImmediateContext, { needsGoal, keepsPaths }: CycleOptions) {
    this.system = system;
    this.wanted = needsGoal ? ON_CYCLE | REACHES_GOAL : ON_CYCLE;
    this.context = context;
    this.states = newStateStore(system.width, context.budget);
    this.moves = keepsPaths ? new MoveNames(context.budget) : undefined;
    this.nodes = new StateStore(2, context.budget);
    this.fields = new PagedInts(context.budget);
    this.levels = new PagedInts(context.budget);
    this.open = new PagedInts(context.budget);
    this.pending = new PagedInts(context.budget);
    this.zoneTable = context.zones.newTable();
    this.largest = context.zones.newTable();
    this.unsettled = new PagedInts(context.budget);
    this.lastCover = new PagedInts(context.budget);
  }

  /**
   * Whether an accepting cycle, a final state or a fault can be reached from the states that have been offered. If not,
   * more can be offered, and it builds on what it has learnt. It discards temporaries.
   */
  *explore(): Task<boolean> {
    const { pending, context } = this;
    const { zones } = context;
    for (let steps = 1; this.depth > 0 || pending.length > 0; steps++) {
      const isDone = this.depth > 0 && pending.length === this.top(FIRST_PENDING);
      if (isDone ? this.retreat() : this.advance()) return true;
      if (steps % (4 * zones.batchSize) !== 0) continue;
      zones.discard();
      if (zones.wantsCollection) zones.collect(this.pendingZones());
      context.counts.waiting = pending.length / 3;
      yield;
    }
    zones.discard();
    return false;
  }

  /** After a find that needed no goal: the way to the last state, or to the cycle and round it. */
  path(): Path | undefined {
    if (!this.moves) return undefined;
    const moves: number[] = [];
    const depths = new Map<number, number>();
    for (let depth = 0; depth < this.depth; depth++) {
      depths.set(this.levels.get(depth * LEVEL_FIELDS + NODE), depth);
      if (depth > 0) moves.push(this.levels.get(depth * LEVEL_FIELDS + MOVE));
    }
    let node = this.top(NODE);
    if (!(this.get(node, FLAGS) & ON_CYCLE)) return { moves: this.moves.namesOf(moves) };
    do {
      moves.push(this.get(node, LOW_MOVE));
      node = this.get(node, LOW_TARGET);
    } while (!depths.has(node));
    return { moves: this.moves.namesOf(moves), loop: depths.get(node) };
  }

  offer(target: Int32Array, set: Federation, move: Move | undefined, marks: Marks): void {
    const { pending } = this;
    const { zones } = this.context;
    const state = this.states.intern(target, 0);
    const label = 2 * ((move && this.moves?.numberOf(move.vector, move.symmetry)) ?? 0) + (marks & ACCEPTING ? 1 : 0);
    // A zone is its own hull, which saves taking it apart.
    for (const zone of zones.hull(set) === set ? [set] : zonesOf(zones, set)) {
      pending.push(state);
      pending.push(zones.store(zone));
      pending.push(label);
    }
  }

  private readonly noteFault: FaultSink = (part, fault) => {
    if (part !== EMPTY) this.fault ??= fault;
  };

  /** Follows the next edge. True on a find. */
  private advance(): boolean {
    const { pending, key } = this;
    pending.length -= 3;
    key[0] = pending.get(pending.length);
    key[1] = pending.get(pending.length + 1);
    const [state, zone] = [key[0] as StateId, key[1] as Stored];
    const label = pending.get(pending.length + 2);
    const [move, isAccepting] = [label >> 1, (label & 1) === 1];
    const known = this.nodes.find(key, 0);
    if (known === undefined) {
      return !this.isCovered(state, zone) && this.enter(this.nodes.intern(key, 0), state, zone, move, isAccepting);
    }
    if (this.depth === 0) return false;
    const node = this.top(NODE);
    const flags = this.get(known, FLAGS);
    if (flags & FINISHED) return this.mark(node, flags & REACHES_GOAL);
    const closesCycle = isAccepting || known < this.top(LAST_ACCEPTING);
    if (closesCycle || known < this.get(node, LOW)) this.link(node, known, known, move);
    return this.mark(node, (flags & REACHES_GOAL) | (closesCycle ? ON_CYCLE : 0));
  }

  private enter(node: number, state: StateId, zone: Stored, move: number, isAccepting: boolean): boolean {
    const { levels, context } = this;
    const lastAccepting = this.depth === 0 ? -1 : isAccepting ? node : this.top(LAST_ACCEPTING);
    const level = this.depth++ * LEVEL_FIELDS;
    levels.set(level + NODE, node);
    levels.set(level + MOVE, move);
    levels.set(level + FIRST_PENDING, this.pending.length);
    levels.set(level + LAST_ACCEPTING, lastAccepting);
    this.set(node, LOW, node);
    this.open.push(node);
    this.zoneTable.insert(node, zone);
    this.unsettled.set(state, this.unsettled.get(state) + 1);
    context.counts.stored++;
    context.counts.explored++;
    this.entry.zone = zone;
    const marks = this.system.successors(this.states.locate(state, this.entry), this, this.noteFault);
    return this.fault !== undefined || (marks & FINAL) !== 0 || ((marks & GOAL) !== 0 && this.mark(node, REACHES_GOAL));
  }

  /** Leaves a node whose edges have all been followed. True on a find. */
  private retreat(): boolean {
    const [node, move] = [this.top(NODE), this.top(MOVE)];
    const [low, flags] = [this.get(node, LOW), this.get(node, FLAGS)];
    if (low === node) this.finishComponent(node, flags & REACHES_GOAL);
    if (--this.depth === 0) return false;
    const parent = this.top(NODE);
    if (low < this.get(parent, LOW)) this.link(parent, low, node, move);
    return this.mark(parent, low === node ? flags & REACHES_GOAL : flags);
  }

  private finishComponent(root: number, reachesGoal: number): void {
    const { open, unsettled, lastCover } = this;
    for (let node = -1; node !== root; ) {
      node = open.get(--open.length);
      this.set(node, FLAGS, FINISHED | reachesGoal);
      // A smaller zone need not reach the goal, and a cycle that leads to it has to know.
      if (reachesGoal) continue;
      const [state] = this.nodes.wordsOf(node as StateId);
      unsettled.set(state, unsettled.get(state) - 1);
      this.set(node, PREVIOUS_COVER, lastCover.get(state));
      lastCover.set(state, node + 1);
    }
  }

  /** If not, the zone must become a node. */
  private isCovered(state: StateId, zone: Stored): boolean {
    const { zones } = this.context;
    if (this.largest.add(state, zone) > 0) return false;
    if (this.unsettled.get(state) === 0) return true;
    for (let link = this.lastCover.get(state); link > 0; link = this.get(link - 1, PREVIOUS_COVER)) {
      if (zones.relationOf(zone, this.zoneTable.zoneOf(link - 1)) & 1) return true;
    }
    return false;
  }

  private link(node: number, low: number, target: number, move: number): void {
    this.set(node, LOW, Math.min(low, this.get(node, LOW)));
    this.set(node, LOW_TARGET, target);
    this.set(node, LOW_MOVE, move);
  }

  /** True if the node is now all that is wanted. */
  private mark(node: number, flags: number): boolean {
    const all = this.get(node, FLAGS) | flags;
    this.set(node, FLAGS, all);
    return (all & this.wanted) === this.wanted;
  }

  private *pendingZones(): Iterable<Stored> {
    for (let at = 1; at < this.pending.length; at += 3) yield this.pending.get(at) as Stored;
  }

  private top(field: number): number {
    return this.levels.get((this.depth - 1) * LEVEL_FIELDS + field);
  }

  private get(node: number, field: number): number {
    return this.fields.get(node * NODE_FIELDS + field);
  }

  private set(node: number, field: number, value: number): void {
    this.fields.set(node * NODE_FIELDS + field, value);
  }
}
