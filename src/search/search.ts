import type { QueryContext, Task } from "../context/context.ts";
import type { Fault } from "../language/faults.ts";
import type { Move } from "../network/semantics/network.ts";
import type { SyncVector } from "../network/semantics/synchroniser.ts";
import type { FaultSink } from "../zone-graph/predicate.ts";
import { StepCache } from "../zone-graph/step-cache.ts";
import type { ZoneGraph } from "../zone-graph/zone-graph.ts";
import { EMPTY, type Federation, type Stored, type Ticket } from "../zones/zones.ts";
import { COMMITTED, CoveringList, PLAIN, type Storage } from "./lists/covering.ts";
import { TransientStates } from "./lists/transient.ts";
import type { MessageHandler, Transport } from "./transport.ts";
import { UNSTORED } from "./waiting-list.ts";

/**
 * Looks at a new symbolic state, with the network in its discrete state, and gives the part of the zone that the search
 * is for. It returns EMPTY itself when it can tell without any job. Invalid evaluations go to the sink.
 */
export type GoalTest = (zone: Stored, sink: FaultSink) => Federation;

/** Where a search ended early: at what it was looking for, or at an entry with an invalid evaluation. */
export interface Finding {
  readonly entry: number;
  readonly fault?: Fault;
  /** Set if the fault is the goal test's, and not a move's. */
  readonly isInQuery?: boolean;
}

export interface SearchOptions extends Storage {
  /** Only breadth first, without paths, and if there will be no second goal test. */
  readonly passesCommitted?: boolean;
}

type Candidate = Finding & { readonly isImpossible: Ticket<boolean> };

const BATCHES_BETWEEN_YIELDS = 4;
const BATCHES_BETWEEN_EXCHANGES = 4;

/** The forward search, over a unified passed and waiting list. */
export class Search {
  readonly reached: CoveringList;
  /** In a shared search, this only says that the thread has nothing to do for now. */
  isExhausted = false;
  /** False while a batch is half done, as it stays if a limit or an error cuts the batch short. */
  isResumable = true;
  private isStarted = false;
  private inspect: GoalTest = () => EMPTY;
  private inspected = 0;
  private batches = 0;
  private unexchanged = 0;
  private fault: Finding | undefined;
  private readonly faults: Candidate[] = [];
  private transport: Transport | undefined;
  /** Nothing is expanded until this has ended. */
  private handOver: Generator<void> | undefined;
  private readonly passage: TransientStates | undefined;
  private readonly steps: StepCache;
  private readonly graph: ZoneGraph;
  private readonly context: QueryContext;
  /** The entry being expanded or inspected. */
  private entry = 0;
  private candidates: Candidate[] = [];
  /** Whether the zones of a batch must first be fetched from a device, to serve as scopes. */
  private readonly fetches: boolean;

  constructor(graph: ZoneGraph, context: QueryContext, options: SearchOptions = {}) {
    this.graph = graph;
    this.context = context;
    this.passage = options.passesCommitted ? new TransientStates(graph.network, context.zones) : undefined;
    this.reached = new CoveringList(graph, context, options, this.passage);
    this.steps = new StepCache(graph, context);
    this.fetches = !context.zones.isImmediate && graph.network.needsScope;
  }

  get isShared(): boolean {
    return this.transport !== undefined;
  }

  /** From here on, this is one thread's part of a search without paths. What it has of other parts is handed over. */
  share(transport: Transport): void {
    this.transport = transport;
    this.isStarted ||= transport.self > 0;
    this.handOver = this.reached.handOver((words, zone, tag) => this.forwards(words, zone, tag));
  }

  /**
   * Searches until something is found, nothing is left, the run has explored `quota` states, or mail piles up.
   * It can be called again, also with another goal test, which is first shown all that is already stored.
   */
  *explore(inspect: GoalTest, quota = Infinity): Task<Finding | undefined> {
    const { reached } = this;
    const { zones } = this.context;
    if (inspect !== this.inspect) this.inspected = 0;
    this.inspect = inspect;
    if (this.transport) this.isExhausted = false;
    while (true) {
      while (this.inspected < reached.entryCount) {
        this.isResumable = false;
        const end = Math.min(reached.entryCount, this.inspected + 64 * zones.batchSize);
        if (this.fetches)
          yield* this.fetch(Array.from({ length: end - this.inspected }, (_, at) => this.inspected + at));
        const candidates = this.inspectEntries(end);
        const pending = candidates.length > 0 && zones.run();
        if (pending) yield pending;
        const finding = candidates.find(({ isImpossible }) => !zones.answer(isImpossible));
        zones.discard();
        this.isResumable = true;
        if (finding) return finding;
        if (this.inspected < reached.entryCount) yield;
      }
      if (this.fault || this.isExhausted || this.context.explored >= quota) return this.fault;
      if (++this.batches % BATCHES_BETWEEN_YIELDS === 0) yield;
      this.isResumable = false;
      if (this.context.settings.collects && zones.wantsCollection) zones.collect(this.passage?.roots() ?? []);
      this.isExhausted = !(this.fetches && this.isStarted ? yield* this.expandFetched() : this.gatherArrivals());
      let pending = zones.run();
      if (pending) yield pending;
      reached.insertArrivals();
      pending = zones.run();
      if (pending) yield pending;
      reached.admitArrivals();
      if (this.faults.length > 0) this.fault = this.faults.splice(0).find((each) => !zones.answer(each.isImpossible));
      zones.discard();
      this.isResumable = true;
      // The thread that does not take its mail may have died, which is for the caller to find out.
      if (this.transport?.isCongested) return undefined;
    }
  }

  /** False if there was nothing to do. */
  private gatherArrivals(): boolean {
    const { transport, graph } = this;
    if (!this.isStarted) {
      this.isStarted = true;
      this.arrive(graph.initial(), PLAIN);
      return true;
    }
    if (!transport) return this.expandBatch();
    if (!transport.isCongested && !transport.hasBacklog) {
      if (this.handOver?.next().done) this.handOver = undefined;
      if (!this.handOver && !this.expandBatch()) return transport.exchange(this.receive);
      if (++this.unexchanged < BATCHES_BETWEEN_EXCHANGES) return true;
    }
    this.unexchanged = 0;
    transport.exchange(this.receive);
    return true;
  }

  private expandBatch(): boolean {
    const { reached, context } = this;
    const { waiting, arrivals } = reached;
    const mostArrivals = 64 * context.zones.batchSize;
    let expanded = 0;
    for (const count = waiting.batchSize(); expanded < count && arrivals.length < mostArrivals; expanded++) {
      const entry = waiting.take();
      if (entry === undefined) break;
      if (entry === UNSTORED) this.passThrough(this.passage as TransientStates);
      else this.expand(entry);
    }
    context.waiting = waiting.size;
    return expanded > 0;
  }

  private *expandFetched(): Task<boolean> {
    const { waiting } = this.reached;
    const entries: number[] = [];
    for (const count = waiting.batchSize(); entries.length < count; ) {
      const entry = waiting.take();
      if (entry === undefined) break;
      entries.push(entry);
    }
    yield* this.fetch(entries);
    for (const entry of entries) this.expand(entry);
    this.context.waiting = waiting.size;
    return entries.length > 0;
  }

  private fetch(entries: readonly number[]): Task<void> {
    const { passed } = this.reached;
    return this.graph.copies.fetch(
      entries.filter((entry) => passed.isLive(entry)).map((entry) => passed.zoneOf(entry)),
    );
  }

  private expand(entry: number): void {
    const { reached } = this;
    this.entry = entry;
    reached.passed.markPassed(entry);
    this.passage?.beginChain();
    this.visitMoves(reached.enter(entry));
  }

  /** A state that is of interest is stored after all, and so gets inspected again like any other. */
  private passThrough(passage: TransientStates): void {
    const zone = passage.enterNext();
    if (this.inspect(zone, this.suspect) === EMPTY && this.candidates.length === 0) this.visitMoves(zone);
    else this.arrive(zone, PLAIN);
    if (this.candidates.length > 0) this.candidates = [];
  }

  private visitMoves(zone: Stored): void {
    this.context.explored++;
    this.steps.enter(zone);
    this.graph.forEachMove(zone, this.follow);
  }

  private readonly follow = ({ vector, guard, fault }: Move): void => {
    const { steps, passage } = this;
    if (fault) {
      const { zones } = this.context;
      const part = zones.isImmediate && this.faults.length > 0 ? EMPTY : steps.where(guard);
      if (part !== EMPTY) this.faults.push({ entry: this.entry, fault, isImpossible: zones.isEmpty(part) });
      return;
    }
    for (let piece = 0; piece < guard.length; piece++) {
      const zone = steps.successor(guard[piece]);
      if (zone === EMPTY) continue;
      if (!passage || !this.graph.network.delayCondition.isCommitted) this.arrive(zone, PLAIN, vector);
      else if (passage.takes(zone)) this.reached.waiting.addUnstored();
      else this.arrive(zone, COMMITTED, vector);
    }
  };

  /** In the network's current state. */
  private arrive(zone: Federation, tag: number, vector?: SyncVector): void {
    const { words } = this.graph.network;
    if (zone === EMPTY || this.forwards(words, zone, tag)) return;
    this.reached.arrive(words, 0, zone, tag);
    this.reached.noteOrigin(this.entry, vector);
  }

  /** Sends a symbolic state to its owner, unless that is this thread. */
  private forwards(words: Int32Array, zone: Federation, tag: number): boolean {
    const { transport } = this;
    if (!transport) return false;
    const owner = transport.ownerOf(words, 0);
    if (owner !== transport.self) transport.send(owner, words, 0, zone, tag);
    return owner !== transport.self;
  }

  private readonly receive: MessageHandler = (words, offset, zone, tag) =>
    this.reached.arrive(words, offset, zone, tag);

  private readonly suspect: FaultSink = (part, fault) => {
    if (part === EMPTY) return;
    this.candidates.push({ entry: this.entry, fault, isInQuery: true, isImpossible: this.context.zones.isEmpty(part) });
  };

  /** Shows the goal test the next entries, and returns those that may hold what the search is for. */
  private inspectEntries(end: number): Candidate[] {
    const { reached, inspect, candidates } = this;
    const { zones } = this.context;
    while (this.inspected < end) {
      const entry = this.inspected++;
      if (!reached.passed.isLive(entry)) continue;
      this.entry = entry;
      const part = inspect(reached.enter(entry), this.suspect);
      if (part !== EMPTY) candidates.push({ entry, isImpossible: zones.isEmpty(part) });
    }
    this.candidates = [];
    return candidates;
  }
}
