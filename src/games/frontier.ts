import { Agenda } from "../explore/agenda.ts";
import { PagedInts } from "../explore/paged-ints.ts";
import { EFFORT_OF_STEP, type Run, type Task } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import type { Fault } from "../language/faults.ts";
import { EMPTY, type Federation, type Step, type Stored, type Ticket, type ZoneTable } from "../zones/zones.ts";
import { type Arena, INITIAL_STATE } from "./arena.ts";
import { Region } from "./region.ts";

/** How the forward search learns what the backward one has settled, and tells it what is new. */
export interface Referee {
  /** The valuations of a state whose successors no longer matter. */
  settled(state: StateId): Federation;
  expanded(state: StateId): void;
}

interface Successor {
  readonly state: StateId;
  readonly zone: Federation;
  readonly step: Step;
  /** Whether its source turned out to be settled. */
  readonly isMoot?: Ticket<boolean>;
}

/** The forward half of the solver: finds the reachable zones of an arena. */
export class Frontier {
  /** For each state, the hull of the zones reached there. One zone keeps the backward sets from splintering. */
  readonly domains: Region;
  private readonly passed: ZoneTable;
  private readonly stateOfEntry: PagedInts;
  private readonly waiting: Agenda;
  private readonly arena: Arena;
  private readonly run: Run;

  constructor(arena: Arena, run: Run) {
    this.arena = arena;
    this.run = run;
    this.domains = new Region(run);
    this.passed = run.zones.newTable();
    this.stateOfEntry = new PagedInts(run);
    this.waiting = new Agenda(this.passed, run);
  }

  get isExhausted(): boolean {
    return this.waiting.size === 0;
  }

  roots(): Iterable<Stored> {
    return this.domains.roots();
  }

  *start(): Task<void> {
    const { graph } = this.arena;
    const { zones } = this.run;
    const step = graph.initialStep();
    const zone = zones.step(zones.origin(graph.source.dimension), step);
    yield* this.admit([{ state: INITIAL_STATE, zone, step }]);
  }

  /** Expands up to `count` zones. */
  *advance(count: number, referee: Referee): Task<void> {
    const { arena, passed, waiting, run } = this;
    const { zones } = run;
    const successors: Successor[] = [];
    const hazards: { fault: Fault; isImpossible: Ticket<boolean> }[] = [];
    let needsRun = false;
    for (let left = Math.min(count, zones.batchSize); left > 0; ) {
      const entry = waiting.take();
      if (entry === undefined) break;
      const state = this.stateOfEntry.get(entry) as StateId;
      const settled = referee.settled(state);
      if (settled === this.domains.at(state)) continue;
      const zone = passed.zoneOf(entry);
      const isMoot = settled === EMPTY ? undefined : zones.includes(settled, zone);
      const { actions } = arena.open(state);
      for (let action = 0; action < actions.length; action++) {
        const { step } = actions[action];
        successors.push({
          state: arena.target(state, action),
          zone: zones.step(zone, step),
          step,
          isMoot,
        });
      }
      for (const { guards, fault } of (arena.hazards.size > 0 && arena.hazards.get(state)) || []) {
        for (const guard of guards) hazards.push({ fault, isImpossible: zones.isEmpty(zones.restrict(zone, guard)) });
      }
      needsRun ||= isMoot !== undefined;
      passed.markPassed(entry);
      referee.expanded(state);
      run.explored++;
      run.effort += EFFORT_OF_STEP * actions.length;
      left--;
    }
    if (needsRun || hazards.length > 0) yield zones.run();
    for (const { fault, isImpossible } of hazards) if (!zones.answer(isImpossible)) throw fault;
    yield* this.admit(
      needsRun ? successors.filter(({ isMoot }) => isMoot === undefined || !zones.answer(isMoot)) : successors,
    );
  }

  private *admit(successors: readonly Successor[]): Task<void> {
    const { passed, domains, run } = this;
    const { zones } = run;
    const insertions = successors.map(({ state, zone }) => passed.insert(state, zone));
    yield zones.run();
    const widened = new Map<StateId, Federation>();
    successors.forEach(({ state, zone, step: { invariant } }, at) => {
      const added = zones.answer(insertions[at]);
      if (added === 0) return;
      for (let piece = 0; piece < added; piece++) {
        if (passed.isLive(this.stateOfEntry.length)) this.waiting.add(this.stateOfEntry.length);
        this.stateOfEntry.push(state);
      }
      // Extrapolation may have lifted the invariant.
      const inside = invariant.length > 0 ? zones.restrict(zone, invariant) : zone;
      const old = widened.get(state) ?? domains.at(state);
      widened.set(state, old === EMPTY && added === 1 ? inside : zones.hull(zones.union(old, inside)));
    });
    const kept: [StateId, Ticket<Stored>][] = [];
    for (const [state, domain] of widened) kept.push([state, zones.keep(domain)]);
    if (kept.length > 0) yield zones.run();
    for (const [state, ticket] of kept) domains.set(state, zones.answer(ticket));
    zones.discard();
    run.stored = passed.liveCount;
    run.waiting = this.waiting.size;
  }
}
