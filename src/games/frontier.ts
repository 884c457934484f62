import { PagedInts } from "../base/paged-ints.ts";
import type { StateId } from "../base/state-store.ts";
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import { EFFORT_OF_STEP } from "../context/counts.ts";
import { WaitingList } from "../search/waiting-list.ts";
import { EMPTY, type Federation, type Step, type Stored, type Ticket, type ZoneTable } from "../zones/zones.ts";
import { type Arena, INITIAL_STATE } from "./arena.ts";
import type { GuardedFault } from "./local-games.ts";
import { StateSet } from "./state-set.ts";

/** How the forward search learns what the backward one has settled, and tells it what is new. */
export interface ForwardHooks {
  /** The valuations of a state whose successors no longer matter. */
  settled(state: StateId): Federation;
  expanded(state: StateId): void;
}

interface Successor {
  readonly state: StateId;
  readonly zone: Federation;
  readonly step: Step;
  /** Whether its source zone turned out to be won or lost already. */
  readonly isSettled?: Ticket<boolean>;
}

/** A rough size on the JavaScript heap, with what admitting it takes. */
const SUCCESSOR_BYTES = 100;
const SUCCESSORS_BETWEEN_POLLS = 1 << 12;

/** The forward half of the solver: finds the reachable zones of an arena. */
export class Frontier {
  /**
   * For each state, valuations that cover the zones expanded there and are closed under delay. That is one zone, which
   * keeps the backward sets from splintering, unless the state's local game is pruned.
   */
  readonly domains: StateSet;
  private readonly passed: ZoneTable;
  private readonly stateOfEntry: PagedInts;
  private readonly waiting: WaitingList;
  /** The pruned states that have been reached in a zone that their local game and domain may lack. */
  private readonly outgrown = new Set<StateId>();
  private mostSuccessors = 0;
  private readonly arena: Arena;
  private readonly context: QueryContext;

  constructor(arena: Arena, context: QueryContext) {
    this.arena = arena;
    this.context = context;
    this.domains = new StateSet(context.budget);
    this.passed = context.zones.newTable();
    this.stateOfEntry = new PagedInts(context.budget);
    this.waiting = new WaitingList(this.passed, context);
  }

  get isExhausted(): boolean {
    return this.waiting.size === 0;
  }

  roots(): Iterable<Stored> {
    return this.domains.roots();
  }

  *start(): Task<void> {
    const { graph } = this.arena;
    const { zones } = this.context;
    const step = graph.initialStep();
    const zone = zones.step(zones.origin(graph.source.dimension), step);
    yield* this.admit([{ state: INITIAL_STATE, zone, step }]);
  }

  /** Expands up to `count` zones. */
  *advance(count: number, hooks: ForwardHooks): Task<void> {
    const { arena, passed, context } = this;
    const { zones } = context;
    const entries = this.take(Math.min(count, zones.batchSize), hooks);
    const states = entries.map((entry) => this.stateOfEntry.get(entry) as StateId);
    if (arena.needsScope) yield* this.openForZones(states);
    const successors: Successor[] = [];
    let needsRun = false;
    for (const [at, entry] of entries.entries()) {
      const state = states[at];
      const settled = hooks.settled(state);
      const zone = passed.zoneOf(entry);
      const isSettled = settled === EMPTY ? undefined : zones.includes(settled, zone);
      const { actions } = arena.open(state);
      this.makeRoomFor(successors.length + actions.length);
      for (let action = 0; action < actions.length; action++) {
        const { step } = actions[action];
        successors.push({
          state: arena.target(state, action),
          zone: zones.step(zone, step),
          step,
          isSettled,
        });
      }
      needsRun ||= isSettled !== undefined;
      passed.markPassed(entry);
      hooks.expanded(state);
      context.counts.explored++;
      context.counts.effort += EFFORT_OF_STEP * actions.length;
    }
    if (needsRun) yield zones.run();
    const widened = yield* this.admit(
      needsRun ? successors.filter(({ isSettled }) => isSettled === undefined || !zones.answer(isSettled)) : successors,
    );
    if (arena.guardedFaults.size > 0) yield* this.checkFaults(new Set([...states, ...widened]));
  }

  private take(count: number, hooks: ForwardHooks): number[] {
    const entries: number[] = [];
    while (entries.length < count) {
      const entry = this.waiting.take();
      if (entry === undefined) break;
      const state = this.stateOfEntry.get(entry) as StateId;
      if (hooks.settled(state) !== this.domains.at(state) || this.outgrown.has(state)) entries.push(entry);
    }
    return entries;
  }

  private makeRoomFor(successors: number): void {
    if (successors <= this.mostSuccessors) return;
    this.context.budget.reserve(SUCCESSOR_BYTES * (successors - this.mostSuccessors));
    this.mostSuccessors = successors;
  }

  /** Gives each of these states a local game that is right for all zones reached there so far. */
  private *openForZones(candidates: readonly StateId[]): Task<void> {
    const { arena, passed, outgrown } = this;
    const { zones } = this.context;
    const states = [...new Set(candidates)].filter((state) => outgrown.delete(state) || !arena.localGameOf(state));
    const sets = states.map((state) => passed.union(state));
    yield* arena.graph.copies.fetch(sets);
    const kept: [StateId, Ticket<Stored>][] = [];
    for (const [at, state] of states.entries()) {
      const domain = arena.openFor(state, sets[at]);
      if (domain !== undefined) kept.push([state, zones.keep(zones.merge(domain))]);
    }
    if (kept.length > 0) yield zones.run();
    for (const [state, ticket] of kept) this.domains.set(state, zones.answer(ticket));
  }

  /** The backward sets take an invalid move for a disabled one, so no play may get to one inside a domain. */
  private *checkFaults(states: Iterable<StateId>): Task<void> {
    const { zones } = this.context;
    const tests: [GuardedFault, Ticket<boolean>][] = [];
    for (const state of states) {
      for (const guardedFault of this.arena.guardedFaults.get(state) ?? []) {
        for (const guard of guardedFault.guards)
          tests.push([guardedFault, zones.isEmpty(zones.restrict(this.domains.at(state), guard))]);
      }
    }
    if (tests.length > 0) yield zones.run();
    const met = tests.find(([, isImpossible]) => !zones.answer(isImpossible));
    zones.discard();
    if (met) yield* this.arena.confirm(met[0]);
  }

  /** Gives the states whose domains may have grown. */
  private *admit(successors: readonly Successor[]): Task<Iterable<StateId>> {
    const { passed, domains, context } = this;
    const { zones } = context;
    const insertions = successors.map(({ state, zone }) => passed.insert(state, zone));
    yield zones.run();
    const widened = new Map<StateId, Federation>();
    successors.forEach(({ state, zone, step: { invariant, delays } }, at) => {
      if ((at + 1) % SUCCESSORS_BETWEEN_POLLS === 0) context.budget.poll();
      const added = zones.answer(insertions[at]);
      if (added === 0) return;
      for (let piece = 0; piece < added; piece++) {
        if (passed.isLive(this.stateOfEntry.length)) this.waiting.add(this.stateOfEntry.length);
        this.stateOfEntry.push(state);
      }
      if (this.arena.pruned.has(state)) {
        this.outgrown.add(state);
        return;
      }
      // Extrapolation may have lifted the invariant.
      const inside = invariant.length > 0 ? zones.restrict(zone, invariant) : zone;
      const old = widened.get(state) ?? domains.at(state);
      const hull = old === EMPTY && added === 1 ? inside : zones.hull(zones.union(old, inside));
      // Under two upper bounds, a delay can leave the hull of zones that it cannot leave.
      widened.set(state, delays && invariant.length > 0 ? zones.restrict(zones.future(hull), invariant) : hull);
    });
    const kept: [StateId, Ticket<Stored>][] = [];
    for (const [state, domain] of widened) kept.push([state, zones.keep(domain)]);
    if (kept.length > 0) yield zones.run();
    for (const [state, ticket] of kept) domains.set(state, zones.answer(ticket));
    zones.discard();
    context.counts.stored = passed.liveCount;
    context.counts.waiting = this.waiting.size;
    return widened.keys();
  }
}
