import { asFault, type Fault } from "../language/faults.ts";
import type { Automata, CompiledEdge, Listener } from "./automata.ts";
import { ALWAYS, and, type ClockFormula, NEVER, or, without } from "./clock-formula.ts";

/** Edges that fire together, the sender first, each with the values of its select variables. */
export class Party {
  readonly edges: CompiledEdge[] = [];
  readonly selections: number[] = [];
  count = 0;

  add(edge: CompiledEdge, selection: number): void {
    this.edges[this.count] = edge;
    this.selections[this.count++] = selection;
  }

  assign(other: Party): this {
    this.count = 0;
    for (let at = 0; at < other.count; at++) this.add(other.edges[at], other.selections[at]);
    return this;
  }
}

export interface PartySink {
  /** `channel` is an address, or -1. With a fault, the party's last edge has an invalid guard or channel. */
  accept(party: Party, guard: ClockFormula, channel: number, fault: Fault | undefined): void;
}

/** Finds the parties whose guards can hold in a discrete state, by the rules for channels and committed locations. */
export class Synchroniser {
  /** Set it to cut the enumeration short. */
  isDone = false;
  private readonly party = new Party();
  private readonly automata: Automata;
  private readonly locations: Int32Array;
  private readonly sink: PartySink;
  private needsCommitted = false;
  /** The results of `evaluate`. */
  private channel = -1;
  private fault: Fault | undefined;

  constructor(automata: Automata, locations: Int32Array, sink: PartySink) {
    this.automata = automata;
    this.locations = locations;
    this.sink = sink;
  }

  enumerate(onlyUrgent: boolean, needsCommitted = false): void {
    const { automata, locations } = this;
    this.isDone = false;
    this.needsCommitted = needsCommitted;
    for (let process = 0; process < locations.length; process++) {
      const location = automata.location(process, locations[process]);
      const isAllowed = location.isCommitted || !this.needsCommitted;
      const edges = onlyUrgent ? location.urgentLeading : location.leading;
      for (let at = 0; at < edges.length; at++) {
        const edge = edges[at];
        if (!isAllowed && !edge.channel && !(edge.fixedChannel >= 0 && this.hasCommittedListener(edge.fixedChannel)))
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
    if (guard === NEVER) return;
    const { party, channel, fault } = this;
    party.count = 0;
    party.add(edge, selection);
    if (fault || channel < 0) {
      if (isAllowed) this.sink.accept(party, guard, channel, fault);
    } else if (isAllowed || this.hasCommittedListener(channel)) {
      const listeners = this.automata.listenersOf(channel);
      if (edge.isBroadcast) this.broadcast(listeners, 0, guard, channel, isAllowed);
      else this.handshake(listeners, guard, channel, isAllowed);
    }
  }

  /** Returns the guard, and sets `channel` and `fault`. */
  private evaluate(edge: CompiledEdge, selection: number): ClockFormula {
    this.fault = undefined;
    this.channel = edge.fixedChannel;
    let guard = edge.fixedGuard;
    try {
      if (edge.guard) guard = edge.guard(selection);
      if (edge.channel && guard !== NEVER) this.channel = edge.channel(selection);
    } catch (error) {
      this.fault = asFault(error);
    }
    return guard ?? edge.safeGuard();
  }

  private isCommitted(process: number): boolean {
    return this.needsCommitted && this.automata.location(process, this.locations[process]).isCommitted;
  }

  private hasCommittedListener(channel: number): boolean {
    for (const { process, edges } of this.automata.listenersOf(channel)) {
      if (edges[this.locations[process]] && this.isCommitted(process)) return true;
    }
    return false;
  }

  /** The guard of a receiving edge, or NEVER if it listens on another channel. */
  private receives(edge: CompiledEdge, selection: number, channel: number): ClockFormula {
    // Of the many selections of a receiver, usually one has the right channel: the others' guards need not run.
    if (edge.isChannelSafe && edge.guard && edge.channel && edge.channel(selection) !== channel) return NEVER;
    const guard = this.evaluate(edge, selection);
    return this.channel === channel || this.fault ? guard : NEVER;
  }

  private handshake(listeners: readonly Listener[], sent: ClockFormula, channel: number, isAllowed: boolean): void {
    const { party } = this;
    for (let at = 0; at < listeners.length; at++) {
      const { process, edges } = listeners[at];
      const candidates = edges[this.locations[process]];
      if (!candidates || process === party.edges[0].process || !(isAllowed || this.isCommitted(process))) continue;
      for (const edge of candidates) {
        for (let selection = 0; selection < edge.selections; selection++) {
          const guard = edge.conjoin(sent, this.receives(edge, selection, channel));
          if (guard === NEVER) continue;
          party.count = 1;
          party.add(edge, selection);
          this.sink.accept(party, guard, channel, this.fault);
        }
      }
    }
  }

  /** Each listener from `first` on joins by one of its edges, or stays out where none of their guards holds. */
  private broadcast(
    listeners: readonly Listener[],
    first: number,
    sent: ClockFormula,
    channel: number,
    wasAllowed: boolean,
  ): void {
    const { party } = this;
    let guard = sent;
    let isAllowed = wasAllowed;
    for (let at = first; at < listeners.length; at++) {
      const { process, edges } = listeners[at];
      const candidates = edges[this.locations[process]];
      if (!candidates || process === party.edges[0].process) continue;
      const isAllowedWith = isAllowed || this.isCommitted(process);
      const hasNoChoice = candidates.length === 1 && candidates[0].selections === 1;
      const size = party.count;
      let heard = NEVER;
      for (const edge of candidates) {
        for (let selection = 0; selection < edge.selections && !this.isDone; selection++) {
          const own = this.receives(edge, selection, channel);
          const both = and(guard, own);
          if (both === NEVER) continue;
          party.add(edge, selection);
          // Going on in the loop keeps the recursion shallow when a thousand processes listen.
          if (hasNoChoice && own === ALWAYS && !this.fault) {
            isAllowed = isAllowedWith;
            break;
          }
          heard = or(heard, own);
          if (this.fault) this.sink.accept(party, both, channel, this.fault);
          else this.broadcast(listeners, at + 1, both, channel, isAllowedWith);
          party.count = size;
        }
      }
      if (heard === ALWAYS) return;
      if (heard !== NEVER) guard = without(guard, heard);
      if (guard === NEVER) return;
    }
    if (isAllowed) this.sink.accept(party, guard, channel, undefined);
  }
}
