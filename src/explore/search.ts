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

/** The forward search over a unified passed and waiting list. Symbolic states are the entries of `passed`. */
export class Search {
  readonly states: StateStore;
  readonly passed: ZoneTable;
  private readonly stateOfEntry: PagedInts;
  private readonly agenda: Agenda;
  /** By entry: the entry that it is a successor of, and the position of the move. */
  private readonly origins: PagedInts | undefined;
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
  private readonly faults: (Finding & { readonly isImpossible: Ticket<boolean> })[] = [];
  private entry = 0;
  private position = 0;
  private zone: Stored = EMPTY;

  constructor(graph: ZoneGraph, run: Run, keepsPaths = false) {
    this.graph = graph;
    this.run = run;
    this.states = new StateStore(graph.network.layout.stateWords, run);
    this.passed = run.zones.newTable();
    this.stateOfEntry = new PagedInts(run);
    this.origins = keepsPaths ? new PagedInts(run) : undefined;
    this.agenda = new Agenda(this.passed, run);
    this.successorWords = new Int32Array(16 * this.states.width);
  }

  stateOf(entry: number): StateId {
    return this.stateOfEntry.get(entry) as StateId;
  }

  /** The moves that lead to an entry, if paths are kept. */
  pathTo(entry: number): number[] | undefined {
    const { origins } = this;
    if (!origins) return undefined;
    const moves: number[] = [];
    for (let at = entry; origins.get(2 * at + 1) >= 0; at = origins.get(2 * at)) moves.push(origins.get(2 * at + 1));
    return moves.reverse();
  }

  *explore(inspect: Inspector): Task<Finding | undefined> {
    const { zones } = this.run;
    this.position = -1;
    this.addSuccessor(this.graph.initial());
    while (true) {
      yield zones.run();
      this.insertSuccessors();
      yield zones.run();
      const candidates = this.admitSuccessors(inspect);
      if (candidates.length > 0) yield zones.run();
      const finding = candidates.find(({ isImpossible }) => !zones.answer(isImpossible));
      const fault = this.faults.find(({ isImpossible }) => !zones.answer(isImpossible));
      if (finding || fault) return finding ?? fault;
      zones.discard();
      if (zones.wantsCollection) zones.collect(this.agenda.roots());
      if (!this.expandBatch()) return undefined;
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

  /** Queues the new entries, and returns those that may hold what the search is for. */
  private admitSuccessors(inspect: Inspector): (Finding & { readonly isImpossible: Ticket<boolean> })[] {
    const { passed, stateOfEntry, run } = this;
    const candidates = [];
    for (let at = 0; at < this.successorCount; at++) {
      const state = this.successorStates[at];
      for (let added = run.zones.answer(this.successorTickets[at]) as number; added > 0; added--) {
        const entry = stateOfEntry.length;
        stateOfEntry.push(state);
        this.origins?.push(this.successorOrigins[2 * at]);
        this.origins?.push(this.successorOrigins[2 * at + 1]);
        if (!passed.isLive(entry)) continue;
        this.agenda.add(entry, state, this.successorDimensions[at]);
        this.states.load(state, this.graph.network);
        const part = inspect(passed.zoneOf(entry));
        if (part !== EMPTY) candidates.push({ entry, isImpossible: run.zones.isEmpty(part) });
      }
    }
    run.stored = passed.liveCount;
    return candidates;
  }
}
