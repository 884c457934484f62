import { PagedInts } from "../../base/paged-ints.ts";
import { StateList } from "../../base/state-list.ts";
import { type StateId, StateStore } from "../../base/state-store.ts";
import type { QueryContext } from "../../context/context.ts";
import type { MoveName, SyncVector } from "../../network/semantics/synchroniser.ts";
import { MoveNames } from "../../zone-graph/move-names.ts";
import type { ZoneGraph } from "../../zone-graph/zone-graph.ts";
import type { Extrapolation, Federation, Stored, Ticket, ZoneTable } from "../../zones/zones.ts";
import { UNSTORED, WaitingList } from "../waiting-list.ts";
import type { TransientStates } from "./transient.ts";
import { ZoneCounts } from "./zone-counts.ts";

export interface Storage {
  readonly keepsPaths?: boolean;
  /** Drops a zone if another simulates it, which preserves only what can be reached. */
  readonly subsumesBySimulation?: boolean;
}

// What is noted about an arrival.
export const PLAIN = 0;
export const COMMITTED = 1;
/** Another thread has already followed its moves. */
const EXPANDED = 2;

const OFFERS_AT_ONCE = 256;
const ARRIVALS_BETWEEN_POLLS = 1 << 12;
const NOWHERE = -1 as StateId;

/** The symbolic states that a search has reached: the entries of `passed`. New ones arrive in batches. */
export class CoveringList {
  readonly states: StateStore;
  readonly passed: ZoneTable;
  readonly waiting: WaitingList;
  readonly arrivals: StateList;
  private readonly stateOfEntry: PagedInts;
  /** By entry: the entry that it is a successor of, and the number of the move. */
  private readonly origins: PagedInts | undefined;
  private readonly moves: MoveNames | undefined;
  /** Undefined unless zones are merged, which loses the paths to them. */
  private readonly crowds: ZoneCounts | undefined;
  private readonly crowded: StateId[] = [];
  /** By arrival. */
  private readonly arrivalOrigins: number[] = [];
  private readonly hashes: number[] = [];
  private readonly emptiness: Ticket<boolean>[] = [];
  private readonly insertions: Ticket<number>[] = [];
  private readonly arrivalStates: StateId[] = [];
  /** The entries that are now counted by other threads. */
  private handedOver = 0;
  private readonly passage: TransientStates | undefined;
  private readonly graph: ZoneGraph;
  private readonly context: QueryContext;

  constructor(
    graph: ZoneGraph,
    context: QueryContext,
    { keepsPaths, subsumesBySimulation }: Storage,
    passage?: TransientStates,
  ) {
    this.graph = graph;
    this.context = context;
    this.passage = passage;
    this.states = new StateStore(graph.network.layout.stateWords, context);
    this.passed = context.zones.newTable(subsumesBySimulation ? this.boundsOf : undefined);
    this.waiting = new WaitingList(this.passed, context);
    this.arrivals = new StateList(this.states.width, context);
    this.stateOfEntry = new PagedInts(context);
    this.origins = keepsPaths ? new PagedInts(context) : undefined;
    this.moves = keepsPaths ? new MoveNames(context) : undefined;
    this.crowds = context.settings.zoneMerging && !keepsPaths ? new ZoneCounts(context.settings.crowd) : undefined;
  }

  get entryCount(): number {
    return this.stateOfEntry.length;
  }

  stateOf(entry: number): StateId {
    return this.stateOfEntry.get(entry) as StateId;
  }

  /** Puts the network in the discrete state of a live entry, and gives its zone. */
  enter(entry: number): Stored {
    this.states.load(this.stateOf(entry), this.graph.network);
    return this.passed.zoneOf(entry);
  }

  /** The moves that lead to an entry, if paths are kept. */
  pathTo(entry: number): MoveName[] | undefined {
    const { origins } = this;
    if (!origins) return undefined;
    const moves: number[] = [];
    for (let at = entry; origins.get(2 * at + 1) >= 0; at = origins.get(2 * at)) moves.push(origins.get(2 * at + 1));
    return this.moves?.namesOf(moves.reverse());
  }

  arrive(words: Int32Array, offset: number, zone: Federation, tag: number): void {
    this.emptiness[this.arrivals.length] = this.context.zones.isEmpty(zone);
    this.arrivals.push(words, offset, zone, tag);
  }

  /** Of the last arrival. The initial state has no vector. */
  noteOrigin(entry: number, vector: SyncVector | undefined): void {
    if (this.moves) this.arrivalOrigins.push(entry, vector ? this.moves.numberOf(vector) : -1);
  }

  /** Needs a run of the back end before it, and another before `admitArrivals`. */
  insertArrivals(): void {
    const { states, arrivals, arrivalStates, emptiness, insertions, hashes } = this;
    const { zones } = this.context;
    states.prefetch(arrivals.words, arrivals.length, hashes);
    for (let at = 0; at < arrivals.length; at++) {
      this.pollAt(at);
      arrivalStates[at] = zones.answer(emptiness[at])
        ? NOWHERE
        : states.intern(arrivals.words, at * states.width, hashes[at]);
    }
    for (let at = 0; at < arrivals.length; at++) {
      this.pollAt(at);
      if (arrivalStates[at] !== NOWHERE) insertions[at] = this.passed.insert(arrivalStates[at], arrivals.zones[at]);
    }
  }

  admitArrivals(): void {
    const { arrivals, arrivalStates, arrivalOrigins, origins, context } = this;
    for (let at = 0; at < arrivals.length; at++) {
      this.pollAt(at);
      if (arrivalStates[at] === NOWHERE) continue;
      const added = context.zones.answer(this.insertions[at]);
      if (arrivals.tags[at] === COMMITTED) this.passage?.noteArrival(added === 0);
      for (let piece = 0; piece < added; piece++) {
        this.admit(arrivalStates[at], arrivals.tags[at] === EXPANDED);
        origins?.push(arrivalOrigins[2 * at]);
        origins?.push(arrivalOrigins[2 * at + 1]);
      }
    }
    arrivals.length = 0;
    if (origins) arrivalOrigins.length = 0;
    if (this.crowded.length > 0) this.mergeCrowded();
    context.stored = this.passed.liveCount - this.handedOver;
  }

  /** Offers each live entry, with its note. Those that are taken stay in the table, but no longer wait or count. */
  *handOver(takes: (words: Int32Array, zone: Stored, tag: number) => boolean): Generator<void> {
    const { waiting, passed, entryCount } = this;
    const offer = (entry: number, tag: number): boolean => {
      const isTaken = takes(this.graph.network.words, this.enter(entry), tag);
      if (isTaken) this.handedOver++;
      return isTaken;
    };
    const drained = waiting.drain();
    const isWaiting = new Uint8Array(entryCount);
    for (const entry of drained) if (entry !== UNSTORED) isWaiting[entry] = 1;
    for (let entry = 0; entry < entryCount; entry++) {
      if (passed.isLive(entry) && !isWaiting[entry]) offer(entry, EXPANDED);
      if (entry % OFFERS_AT_ONCE === 0) yield;
    }
    for (let at = 0; at < drained.length; at++) {
      const entry = drained[at];
      if (entry === UNSTORED) waiting.addUnstored();
      else if (passed.isLive(entry) && !offer(entry, PLAIN)) waiting.add(entry);
      if (at % OFFERS_AT_ONCE === 0) yield;
    }
  }

  /** One state can have millions of successors. */
  private pollAt(arrival: number): void {
    if ((~arrival & (ARRIVALS_BETWEEN_POLLS - 1)) === 0) this.context.poll();
  }

  private admit(state: StateId, isExpanded: boolean): void {
    const entry = this.entryCount;
    this.stateOfEntry.push(state);
    if (this.crowds?.add(state)) this.crowded.push(state);
    if (!this.passed.isLive(entry)) return;
    if (isExpanded) this.passed.markPassed(entry);
    else this.waiting.add(entry);
  }

  /** Replaces zones of a state by their union where that is convex. The new zones evict their parts. */
  private mergeCrowded(): void {
    const { passed } = this;
    const { zones } = this.context;
    for (const state of this.crowded.splice(0)) {
      const added = zones.answer(passed.insert(state, zones.merge(passed.union(state))));
      for (let piece = 0; piece < added; piece++) this.admit(state, false);
    }
  }

  private readonly boundsOf = (state: number): Extrapolation => {
    const { network, source } = this.graph;
    this.states.load(state as StateId, network);
    source.update();
    return source;
  };
}
