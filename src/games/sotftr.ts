import type { Courier } from "../explore/courier.ts";
import type { Run, Task } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import type { Stint } from "../threads/helper.ts";
import { Team } from "../threads/team.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import { type Arena, INITIAL_STATE } from "./arena.ts";
import { Attractor } from "./attractor.ts";
import { Delegator } from "./delegation.ts";
import { Frontier, type Referee } from "./frontier.ts";
import type { History } from "./history.ts";
import { rulesFor } from "./rules.ts";

export interface GameJob {
  readonly model: CheckedModel;
  readonly objective: Objective;
}

/** The forward search grows by this share between backward passes, so that their total cost stays in proportion. */
const GROWTH = 0.5;

/**
 * SOTFTR, the symbolic on-the-fly algorithm of Cassez, David, Fleury, Larsen and Lime. The frontier holds its passed
 * and waiting lists, and the arena's incoming edges are its depend sets.
 */
export class Game implements Referee {
  readonly frontier: Frontier;
  readonly won: Attractor;
  readonly lost: Attractor;
  private readonly team: Team<GameJob> | undefined;
  private readonly arena: Arena;
  private readonly objective: Objective;
  private readonly run: Run;
  private readonly history: History | undefined;

  /** With a history, only the attractor that decides the game is computed, and its growth is recorded. */
  constructor(arena: Arena, objective: Objective, history?: History) {
    const { won, lost } = rulesFor(objective);
    const { run } = arena;
    this.arena = arena;
    this.objective = objective;
    this.run = run;
    this.history = history;
    this.frontier = new Frontier(arena, run);
    this.won = new Attractor(won, arena, this.frontier.domains, run);
    this.lost = new Attractor(lost, arena, this.frontier.domains, run);
    const share = (courier: Courier): void => {
      this.won.delegator = this.lost.delegator = new Delegator(courier, arena, [won, lost]);
    };
    // Threads would make a strategy differ from run to run.
    const job = history || run.restriction ? undefined : { model: arena.graph.network.model, objective };
    this.team = job && new Team(job, { width: arena.states.width, share }, run);
  }

  /** Whether the controller wins from the initial state. */
  *solve(): Task<boolean> {
    const { frontier, won, lost, run } = this;
    const isReachability = this.objective.kind === "until";
    const [decisive, auxiliary] = isReachability ? [won, lost] : [lost, won];
    this.history?.follow(decisive);
    yield* frontier.start();
    for (const start = run.explored; ; ) {
      const quota = run.explored + 1 + GROWTH * (run.explored - start);
      while (!frontier.isExhausted && run.explored < quota) {
        yield* frontier.advance(quota - run.explored, this);
        this.collectGarbage();
      }
      if (yield* this.reachesInitialState(decisive)) return isReachability;
      if (frontier.isExhausted || (!this.history && (yield* this.reachesInitialState(auxiliary))))
        return !isReachability;
    }
  }

  settled(state: StateId): Federation {
    const won = this.won.region.at(state);
    const lost = this.lost.region.at(state);
    if (won === EMPTY) return lost;
    return lost === EMPTY ? won : this.run.zones.union(won, lost);
  }

  expanded(state: StateId): void {
    this.won.revisit(state);
    this.lost.revisit(state);
  }

  /** Propagates until the attractor holds the initial valuation, or is stable without it. */
  private *reachesInitialState(attractor: Attractor): Task<boolean> {
    while (true) {
      const batch = this.propagate(attractor);
      const outcome = yield* this.team ? this.team.advance(batch) : batch;
      if (outcome !== undefined) return outcome;
    }
  }

  /** One batch. The find is that the attractor holds the initial valuation. */
  private *propagate(attractor: Attractor): Stint {
    const { zones } = this.run;
    const before = attractor.region.at(INITIAL_STATE);
    const hadMail = attractor.delegator?.exchange();
    if (!hadMail && attractor.isStable) return false;
    yield* attractor.advance();
    this.collectGarbage();
    const set = attractor.region.at(INITIAL_STATE);
    if (set === before) return undefined;
    const isInside = zones.includes(set, this.arena.graph.start());
    yield zones.run();
    return zones.answer(isInside) || undefined;
  }

  private collectGarbage(): void {
    if (!this.run.zones.wantsCollection) return;
    this.won.forget();
    this.lost.forget();
    this.run.zones.collect(this.roots());
  }

  private *roots(): Iterable<Stored> {
    for (const region of [this.frontier, this.won.region, this.lost.region]) yield* region.roots();
    if (this.history) yield* this.history.roots();
  }
}
