import type { Fault } from "../network/faults.ts";
import type { Move } from "../network/network.ts";
import { EMPTY, type Federation, type Stored, type Ticket, type ZoneTable } from "../zones/zones.ts";
import { Agenda } from "./agenda.ts";
import { PagedInts } from "./paged-ints.ts";
import type { Run, Task } from "./run.ts";
import { type StateId, StateStore } from "./state-store.ts";
import type { ZoneGraph } from "./zone-graph.ts";

/**
 * Looks at a new symbolic state, with the network in its discrete state, and gives the part of the zone that the search
 * is for. It returns EMPTY itself when it can tell without any job.
 */
export type Inspector = (zone: Stored) => Federation;

/** Where a search ended early: at what it was looking for, or at an entry with an invalid evaluation. */
export interface Finding {
  readonly entry: number;
  readonly fault?: Fault;
}

type Candidate = Finding & { readonly isImpossible: Ticket<boolean> };

const BATCHES_BETWEEN_YIELDS = 4;
/** A state's zones are merged when it has had this many, and again at each doubling. */
const CROWD = 16;

/** The forward search over a unified passed and waiting list. Symbolic states are the entries of `passed`. */
export class Search {
  readonly states: StateStore;
  readonly passed: ZoneTable;
  isExhausted = false;
  /** False while a batch is half done, as it stays if a limit or an error cuts the batch short. */
  isResumable = true;
  private inspect: Inspector | undefined;
  private inspected = 0;
  private batches = 0;
  private fault: Finding | undefined;
  private readonly stateOfEntry: PagedInts;
  private readonly agenda: Agenda;
  /** By entry: the entry that it is a successor of, and the position of the move. */
  private readonly origins: PagedInts | undefined;
  /** By state: how many entries it has had. Undefined unless zones are merged, which loses the paths to them. */
  private readonly arrivals: PagedInts | undefined;
  private readonly crowded: StateId[] = [];
  private readonly graph: ZoneGraph;
  private readonly run: Run;

  /** The successors of the current batch. */
  private successorCount = 0;
  private readonly successorZones: Federation[] = [];
  private readonly successorTickets: Ticket<boolean | number>[] = [];
  private readonly successorStates: StateId[] = [];
  private readonly successorDimensions: number[] = [];
  private readonly successorOrigins: number[] = [];
  private successorWords: Int32Array;
  private readonly faults: Candidate[] = [];
  private entry = 0;
  private position = -1;
  private zone: Stored = EMPTY;

  constructor(graph: ZoneGraph, run: Run, keepsPaths = false) {
    this.graph = graph;
    this.run = run;
    this.states = new StateStore(graph.network.layout.stateWords, run);
    this.passed = run.zones.newTable();
    this.stateOfEntry = new PagedInts(run);
    this.origins = keepsPaths ? new PagedInts(run) : undefined;
    this.arrivals = run.settings.zoneMerging && !keepsPaths ? new PagedInts(run) : undefined;
    this.agenda = new Agenda(this.passed, run);
    this.successorWords = new Int32Array(16 * this.states.width);
  }

  stateOf(entry: number): StateId {
    return this.stateOfEntry.get(entry) as StateId;
  }

  get entryCount(): number {
    return this.stateOfEntry.length;
  }

  /** The zones that a collection must spare, besides those in tables. */
  roots(): Stored[] {
    return this.agenda.roots();
  }

  /** The moves that lead to an entry, if paths are kept. */
  pathTo(entry: number): number[] | undefined {
    const { origins } = this;
    if (!origins) return undefined;
    const moves: number[] = [];
    for (let at = entry; origins.get(2 * at + 1) >= 0; at = origins.get(2 * at)) moves.push(origins.get(2 * at + 1));
    return moves.reverse();
  }

  /**
   * Searches until something is found, nothing is left, or the run has explored `quota` states. It can be called again,
   * also with another inspector, which is first shown all that is already stored.
   */
  *explore(inspect: Inspector, quota = Infinity): Task<Finding | undefined> {
    const { zones } = this.run;
    if (inspect !== this.inspect) this.inspected = 0;
    this.inspect = inspect;
    while (true) {
      while (this.inspected < this.stateOfEntry.length) {
        this.isResumable = false;
        const candidates = this.inspectEntries(inspect);
        const pending = candidates.length > 0 && zones.run();
        if (pending) yield pending;
        const finding = candidates.find(({ isImpossible }) => !zones.answer(isImpossible));
        zones.discard();
        this.isResumable = true;
        if (finding) return finding;
        if (this.inspected < this.stateOfEntry.length) yield;
      }
      if (this.fault || this.isExhausted || this.run.explored >= quota) return this.fault;
      if (++this.batches % BATCHES_BETWEEN_YIELDS === 0) yield;
      this.isResumable = false;
      if (zones.wantsCollection) zones.collect(this.agenda.roots());
      if (this.stateOfEntry.length === 0) this.addSuccessor(this.graph.initial());
      else this.isExhausted = !this.expandBatch();
      let pending = zones.run();
      if (pending) yield pending;
      this.insertSuccessors();
      pending = zones.run();
      if (pending) yield pending;
      this.admitSuccessors();
      if (this.crowded.length > 0) this.mergeCrowded();
      this.fault = this.faults.find(({ isImpossible }) => !zones.answer(isImpossible));
      this.isExhausted ||= this.stateOfEntry.length === 0;
      zones.discard();
      this.isResumable = true;
    }
  }

  /** False if nothing was left to expand. */
  private expandBatch(): boolean {
    const { agenda, run } = this;
    const mostSuccessors = 64 * run.zones.batchSize;
    let expanded = 0;
    this.successorCount = 0;
    this.faults.length = 0;
    for (const count = agenda.batchSize(); expanded < count && this.successorCount < mostSuccessors; ) {
      const entry = agenda.take();
      if (entry === undefined) break;
      this.expand(entry);
      expanded++;
    }
    run.explored += expanded;
    run.waiting = agenda.size;
    return expanded > 0;
  }

  private expand(entry: number): void {
    const { network, source } = this.graph;
    const state = this.stateOf(entry);
    this.entry = entry;
    this.position = -1;
    this.zone = this.passed.zoneOf(entry);
    this.agenda.noteExpansion(entry, state);
    this.states.load(state, network);
    source.fit();
    network.forEachMove(this.follow);
  }

  private readonly follow = ({ guard, fault }: Move): void => {
    const { graph, zone } = this;
    const { zones } = this.run;
    this.position++;
    if (fault) this.faults.push({ entry: this.entry, fault, isImpossible: zones.isEmpty(graph.where(zone, guard)) });
    else for (let piece = 0; piece < guard.length; piece++) this.addSuccessor(graph.successor(zone, guard[piece]));
  };

  /** The discrete state is only copied for now, as it may turn out to be unreachable. */
  private addSuccessor(zone: Federation): void {
    if (zone === EMPTY) return;
    const { width } = this.states;
    const { words } = this.graph.network;
    const at = this.successorCount++;
    if (this.successorWords.length < (at + 1) * width) {
      const grown = new Int32Array(2 * this.successorWords.length);
      grown.set(this.successorWords);
      this.successorWords = grown;
    }
    for (let word = 0; word < width; word++) this.successorWords[at * width + word] = words[word];
    this.successorZones[at] = zone;
    this.successorDimensions[at] = this.graph.target.dimension;
    if (this.origins) {
      this.successorOrigins[2 * at] = this.entry;
      this.successorOrigins[2 * at + 1] = this.position;
    }
    this.successorTickets[at] = this.run.zones.isEmpty(zone);
  }

  private insertSuccessors(): void {
    const { states, successorZones, successorTickets, successorStates } = this;
    const { zones } = this.run;
    let kept = 0;
    for (let at = 0; at < this.successorCount; at++) {
      if (zones.answer(successorTickets[at])) continue;
      successorStates[kept] = states.intern(this.successorWords, at * states.width);
      if (this.origins) this.successorOrigins.copyWithin(2 * kept, 2 * at, 2 * at + 2);
      this.successorDimensions[kept] = this.successorDimensions[at];
      successorZones[kept++] = successorZones[at];
    }
    this.successorCount = kept;
    for (let at = 0; at < kept; at++)
      successorTickets[at] = this.passed.insert(successorStates[at], successorZones[at]);
  }

  private admitSuccessors(): void {
    const { passed, stateOfEntry, run } = this;
    for (let at = 0; at < this.successorCount; at++) {
      const state = this.successorStates[at];
      for (let added = run.zones.answer(this.successorTickets[at]) as number; added > 0; added--) {
        const entry = stateOfEntry.length;
        stateOfEntry.push(state);
        if (this.arrivals) this.countArrival(this.arrivals, state);
        this.origins?.push(this.successorOrigins[2 * at]);
        this.origins?.push(this.successorOrigins[2 * at + 1]);
        if (passed.isLive(entry)) this.agenda.add(entry, state, this.successorDimensions[at]);
      }
    }
    run.stored = passed.liveCount;
  }

  private countArrival(arrivals: PagedInts, state: StateId): void {
    const count = arrivals.get(state) + 1;
    arrivals.set(state, count);
    if (count >= CROWD && (count & (count - 1)) === 0) this.crowded.push(state);
  }

  /** Replaces zones of a state by their union where that is convex. The new zones evict their parts. */
  private mergeCrowded(): void {
    const { passed, graph } = this;
    const { zones } = this.run;
    this.successorCount = 0;
    for (const state of this.crowded.splice(0)) {
      const at = this.successorCount++;
      this.states.load(state, graph.network);
      graph.source.fit();
      this.successorStates[at] = state;
      this.successorDimensions[at] = graph.source.dimension;
      this.successorTickets[at] = passed.insert(state, zones.merge(passed.union(state)));
    }
    this.admitSuccessors();
  }

  /** Shows the inspector the next entries, and returns those that may hold what the search is for. */
  private inspectEntries(inspect: Inspector): Candidate[] {
    const { passed } = this;
    const { zones } = this.run;
    const candidates: Candidate[] = [];
    for (
      const end = Math.min(this.stateOfEntry.length, this.inspected + 64 * zones.batchSize);
      this.inspected < end;
    ) {
      const entry = this.inspected++;
      if (!passed.isLive(entry)) continue;
      this.states.load(this.stateOf(entry), this.graph.network);
      const part = inspect(passed.zoneOf(entry));
      if (part !== EMPTY) candidates.push({ entry, isImpossible: zones.isEmpty(part) });
    }
    return candidates;
  }
}
