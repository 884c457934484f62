import { asFault, type Fault } from "../../language/faults.ts";
import { ALWAYS, and, type ClockFormula, NEVER, or } from "../clock-formula.ts";
import { EVERYWHERE, type Scope, withoutIn } from "../scope.ts";
import type { Automata, CompiledEdge, Receiver } from "./automata.ts";
import { type Invalid, VALID, whereInvalid } from "./stepwise-formula.ts";

/** Edges that fire together, the sender first, each with the values of its select variables. */
export class SyncVector {
  readonly edges: CompiledEdge[] = [];
  readonly selections: number[] = [];
  count = 0;

  add(edge: CompiledEdge, selection: number): void {
    this.edges[this.count] = edge;
    this.selections[this.count++] = selection;
  }

  hasName(name: MoveName): boolean {
    const { edges, selections, count } = this;
    if (name.length !== 3 * count) return false;
    for (let at = 0; at < count; at++) {
      const { process, index } = edges[at];
      if (name[3 * at] !== process || name[3 * at + 1] !== index || name[3 * at + 2] !== selections[at]) return false;
    }
    return true;
  }

  assign(other: SyncVector): this {
    this.count = 0;
    for (let at = 0; at < other.count; at++) this.add(other.edges[at], other.selections[at]);
    return this;
  }
}

/**
 * Triples (process, edge, selection), the sender first. They name a move whatever else is listed with it. With symmetry,
 * the complements of the transpositions that were applied to the target follow.
 */
export type MoveName = readonly number[];

export interface SyncSink {
  /** Whether some vectors may block others. */
  readonly ranksVectors?: boolean;
  /** `channel` is an address, or -1. With a fault, some edge has an invalid guard or channel wherever `guard` holds. */
  accept(vector: SyncVector, guard: ClockFormula, channel: number, fault: Fault | undefined): void;
}

const EDGES_BETWEEN_POLLS = 256;

function faultOn(edge: CompiledEdge, selection: number, fault: Fault): Fault {
  return fault.at(`on the edge ${edge.describe(selection)}`);
}

/** Finds the vectors whose guards can hold in a discrete state, by the rules for channels and committed locations. */
export class Synchroniser {
  /** Set it to cut the enumeration short. */
  isDone = false;
  private readonly vector = new SyncVector();
  private readonly automata: Automata;
  private readonly locations: Int32Array;
  private readonly sink: SyncSink;
  private readonly poll: () => void;
  private fuel = EDGES_BETWEEN_POLLS;
  private scope = EVERYWHERE;
  private needsCommitted = false;
  private onlyUrgent = false;
  /** The results of `evaluate`. */
  private channel = -1;
  private faults = VALID;

  constructor(automata: Automata, locations: Int32Array, sink: SyncSink, poll: () => void) {
    this.automata = automata;
    this.locations = locations;
    this.sink = sink;
    this.poll = poll;
  }

  /** The vectors and their guards are right within the scope. */
  enumerate(scope: Scope, needsCommitted: boolean, leaders?: Uint8Array): void {
    this.scope = scope;
    this.needsCommitted = needsCommitted;
    this.onlyUrgent = false;
    this.leadAll(leaders);
  }

  /**
   * Those on urgent channels. A broadcast happens whoever receives it, so it is given as its sender alone, and then with
   * each possible receiver.
   */
  enumerateUrgent(): void {
    this.scope = EVERYWHERE;
    this.needsCommitted = false;
    this.onlyUrgent = true;
    this.leadAll();
  }

  /** Counts a small piece of work towards the next look at the limits. */
  tick(): void {
    if (--this.fuel > 0) return;
    this.fuel = EDGES_BETWEEN_POLLS;
    this.poll();
  }

  private leadAll(leaders?: Uint8Array): void {
    const { automata, locations, onlyUrgent } = this;
    this.isDone = false;
    for (let process = 0; process < locations.length; process++) {
      if (leaders?.[process] === 0) continue;
      const location = automata.location(process, locations[process]);
      const isAllowed = location.isCommitted || !this.needsCommitted;
      const edges = onlyUrgent ? location.urgentLeading : location.leading;
      for (let at = 0; at < edges.length; at++) {
        const edge = edges[at];
        if (!isAllowed && !edge.channel && !(edge.fixedChannel >= 0 && this.hasCommittedReceiver(edge.fixedChannel)))
          continue;
        for (let selection = 0; selection < edge.selections; selection++) {
          if (this.isDone) return;
          this.lead(edge, selection, isAllowed);
        }
      }
    }
  }

  private lead(edge: CompiledEdge, selection: number, isAllowed: boolean): void {
    const guard = this.evaluate(edge, selection);
    const { vector, channel, faults } = this;
    if (faults !== VALID) this.leadInvalid(edge, selection, isAllowed);
    if (guard === NEVER) return;
    vector.count = 0;
    vector.add(edge, selection);
    if (channel >= 0) this.send(guard, channel, isAllowed, undefined);
    else if (isAllowed) this.sink.accept(vector, guard, channel, undefined);
  }

  /** A sender's fault needs no receiver, but one may lift it over the rules for committed locations and priorities. */
  private leadInvalid(edge: CompiledEdge, selection: number, isAllowed: boolean): void {
    const { vector, channel, faults } = this;
    const needsReceiver = !isAllowed || this.sink.ranksVectors;
    const channels = !needsReceiver ? [] : channel >= 0 ? [channel] : edge.possibleChannels();
    for (const { where, fault } of faults) {
      const placed = faultOn(edge, selection, fault);
      vector.count = 0;
      vector.add(edge, selection);
      if (isAllowed) this.sink.accept(vector, where, channel, placed);
      for (const each of channels) {
        vector.count = 1;
        this.send(where, each, isAllowed, placed);
      }
    }
  }

  private send(guard: ClockFormula, channel: number, isAllowed: boolean, fault: Fault | undefined): void {
    if (!isAllowed && !this.hasCommittedReceiver(channel)) return;
    const receivers = this.automata.receiversOf(channel);
    if (!this.vector.edges[0].isBroadcast) this.handshake(receivers, guard, channel, isAllowed, fault);
    else if (!this.onlyUrgent) this.broadcast(receivers, 0, guard, channel, isAllowed, fault);
    else {
      this.sink.accept(this.vector, guard, channel, fault);
      this.handshake(receivers, ALWAYS, channel, isAllowed, fault);
    }
  }

  /** Returns where the guard holds and the channel is valid, and sets `channel` and `faults`. */
  private evaluate(edge: CompiledEdge, selection: number): ClockFormula {
    this.tick();
    this.faults = VALID;
    this.channel = edge.fixedChannel;
    try {
      const guard = edge.guard ? edge.guard(selection) : edge.fixedGuard;
      if (guard) {
        if (edge.channel && guard !== NEVER) this.channel = edge.channel(selection);
        return guard;
      }
    } catch (error) {
      asFault(error);
    }
    return this.evaluateSlowly(edge, selection);
  }

  private evaluateSlowly(edge: CompiledEdge, selection: number): ClockFormula {
    const { holds, faults } = edge.evaluateGuard(selection, this.scope);
    this.faults = faults.length > 0 ? faults : VALID;
    if (!edge.channel || (holds === NEVER && faults.length === 0)) return holds;
    try {
      this.channel = edge.channel(selection);
      return holds;
    } catch (error) {
      const invalid: Invalid = { where: holds, fault: asFault(error) };
      if (holds !== NEVER) this.faults = [...faults, invalid];
      return NEVER;
    }
  }

  private isCommitted(process: number): boolean {
    return this.needsCommitted && this.automata.location(process, this.locations[process]).isCommitted;
  }

  private hasCommittedReceiver(channel: number): boolean {
    for (const { process, edges } of this.automata.receiversOf(channel)) {
      if (edges[this.locations[process]] && this.isCommitted(process)) return true;
    }
    return false;
  }

  /** As `evaluate`, for a receiving edge. One that listens on another channel has no guard that holds, and no fault. */
  private receives(edge: CompiledEdge, selection: number, channel: number): ClockFormula {
    // Of the many selections of a receiver, usually one has the right channel: the others' guards need not run.
    if (edge.isChannelSafe && !edge.fixedGuard && edge.channel && edge.channel(selection) !== channel) {
      this.tick();
    } else {
      const guard = this.evaluate(edge, selection);
      if (this.channel === channel || this.channel < 0) return guard;
    }
    this.faults = VALID;
    return NEVER;
  }

  private handshake(
    receivers: readonly Receiver[],
    sent: ClockFormula,
    channel: number,
    isAllowed: boolean,
    earlier: Fault | undefined,
  ): void {
    const { vector, sink } = this;
    for (let at = 0; at < receivers.length; at++) {
      const { process, edges } = receivers[at];
      const candidates = edges[this.locations[process]];
      if (!candidates || process === vector.edges[0].process || !(isAllowed || this.isCommitted(process))) continue;
      for (const edge of candidates) {
        for (let selection = 0; selection < edge.selections && !this.isDone; selection++) {
          const guard = edge.conjoin(sent, this.receives(edge, selection, channel));
          const { faults } = this;
          if (guard === NEVER && faults === VALID) continue;
          vector.count = 1;
          vector.add(edge, selection);
          if (guard !== NEVER) sink.accept(vector, guard, channel, earlier);
          for (let each = 0; each < faults.length; each++) {
            const where = and(sent, faults[each].where);
            if (where !== NEVER)
              sink.accept(vector, where, channel, earlier ?? faultOn(edge, selection, faults[each].fault));
          }
        }
      }
    }
  }

  /** Each receiver from `first` on joins by one of its edges, or stays out where none of their guards holds. */
  private broadcast(
    receivers: readonly Receiver[],
    first: number,
    sent: ClockFormula,
    channel: number,
    wasAllowed: boolean,
    earlier: Fault | undefined,
  ): void {
    const { vector, scope } = this;
    // A sender that the scope rules out must not list its receivers' choices.
    let guard = first > 0 ? scope.prune(sent) : sent;
    let isAllowed = wasAllowed;
    if (guard === NEVER) return;
    for (let at = first; at < receivers.length; at++) {
      const { process, edges } = receivers[at];
      const candidates = edges[this.locations[process]];
      if (!candidates || process === vector.edges[0].process) continue;
      const isAllowedWith = isAllowed || this.isCommitted(process);
      const size = vector.count;
      let heard = NEVER;
      /** The guard with the receiver's latest choice, which is in the vector but has not been followed yet. */
      let joined = NEVER;
      for (const edge of candidates) {
        for (let selection = 0; selection < edge.selections && !this.isDone; selection++) {
          const own = scope.prune(this.receives(edge, selection, channel));
          const { faults } = this;
          const both = own === ALWAYS ? guard : scope.prune(and(guard, own));
          if (both === NEVER && faults === VALID) continue;
          if (joined !== NEVER) this.broadcast(receivers, at + 1, joined, channel, isAllowedWith, earlier);
          for (let each = 0; each < faults.length; each++) {
            const where = scope.prune(and(guard, faults[each].where));
            const fault = earlier ?? faultOn(edge, selection, faults[each].fault);
            vector.count = size;
            vector.add(edge, selection);
            if (where !== NEVER) this.broadcast(receivers, at + 1, where, channel, isAllowedWith, fault);
          }
          vector.count = size;
          joined = both;
          if (joined !== NEVER) vector.add(edge, selection);
          heard = or(heard, faults === VALID ? own : or(own, whereInvalid(faults)));
        }
      }
      guard = heard === ALWAYS ? NEVER : withoutIn(scope, guard, heard);
      if (guard === NEVER) {
        // Going on in the loop with the last choice keeps the recursion shallow when thousands of processes listen.
        guard = joined;
        isAllowed = isAllowedWith;
      } else if (joined !== NEVER) {
        this.broadcast(receivers, at + 1, joined, channel, isAllowedWith, earlier);
        vector.count = size;
      }
      if (guard === NEVER || this.isDone) return;
    }
    if (isAllowed) this.sink.accept(vector, guard, channel, earlier);
  }
}
