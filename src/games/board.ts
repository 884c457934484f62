import { ListStore } from "../explore/list-store.ts";
import type { Run, Task } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import { type Arena, INITIAL_STATE } from "./arena.ts";
import { Attractor } from "./attractor.ts";
import { Frontier, type Referee } from "./frontier.ts";
import type { History } from "./history.ts";
import { Position, type TargetSets } from "./position.ts";
import { Region } from "./region.ts";
import type { Rule } from "./rules.ts";

interface Holder {
  roots(): Iterable<Stored>;
}

const EXPLORE_ALL: Referee = { settled: () => EMPTY, expanded: () => {} };
const STATES_BETWEEN_PAUSES = 256;

/** An arena explored to the end, for the games that need whole fixpoints. It needs the CPU back end. */
export class Board {
  readonly arena: Arena;
  readonly domains: Region;
  /** What must survive a collection, besides the domains and the attractor in progress. */
  held: readonly (Holder | undefined)[] = [];
  private readonly frontier: Frontier;
  private readonly run: Run;

  constructor(arena: Arena, run: Run) {
    this.arena = arena;
    this.run = run;
    this.frontier = new Frontier(arena, run);
    this.domains = this.frontier.domains;
  }

  *explore(): Task<void> {
    yield* this.frontier.start();
    while (!this.frontier.isExhausted) {
      yield* this.frontier.advance(Infinity, EXPLORE_ALL);
      if (this.run.zones.wantsCollection) this.collect([]);
    }
  }

  *attract(rule: Rule, history?: History): Task<Region> {
    const attractor = new Attractor(rule, this.arena, this.domains, this.run);
    history?.follow(attractor);
    for (const state of this.states()) attractor.revisit(state);
    while (!attractor.isStable) {
      yield* attractor.advance();
      if (!this.run.zones.wantsCollection) continue;
      attractor.forget();
      this.collect([attractor.region, rule.given, history]);
    }
    return attractor.region;
  }

  /** Computes a set for each state from the sets that `region` has in the state and in its targets. */
  *derive(
    region: Region,
    compute: (position: Position, here: Stored, targets: TargetSets) => Federation,
  ): Task<Region> {
    const { arena, run } = this;
    const { zones } = run;
    const derived = new Region(run);
    const keys = new ListStore(run);
    const known: Stored[] = [];
    for (const state of this.states()) {
      const shape = arena.open(state);
      const targets = shape.actions.map((_, action) => region.at(arena.target(state, action)));
      keys.pushAll([shape.id, this.domains.at(state), region.at(state)], 3);
      keys.pushAll(targets, targets.length);
      const key = keys.finish();
      if (key === known.length) {
        const set = compute(new Position(zones, shape, this.domains.at(state)), region.at(state), targets);
        known.push(set === EMPTY ? EMPTY : zones.answer(zones.keep(zones.merge(set))));
        zones.discard();
      }
      derived.set(state, known[key]);
      if (state % STATES_BETWEEN_PAUSES === 0) yield;
    }
    return derived;
  }

  complement(region: Region): Task<Region> {
    return this.derive(region, (position, here) => position.subtract(position.domain, here));
  }

  holdsInitialValuation(region: Region): boolean {
    const { zones } = this.run;
    const set = region.at(INITIAL_STATE);
    return set !== EMPTY && zones.answer(zones.includes(set, this.arena.graph.start()));
  }

  /** The states that were reached. */
  *states(): Iterable<StateId> {
    for (let state = INITIAL_STATE; state < this.arena.states.size; state++) if (this.arena.shapeOf(state)) yield state;
  }

  private collect(more: readonly (Holder | undefined)[]): void {
    this.run.zones.collect(rootsOf([this.frontier, ...this.held, ...more]));
  }
}

function* rootsOf(holders: readonly (Holder | undefined)[]): Iterable<Stored> {
  for (const holder of holders) if (holder) yield* holder.roots();
}
