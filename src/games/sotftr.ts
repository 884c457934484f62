import type { Courier } from "../explore/courier.ts";
import type { Run, Task } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import type { Part } from "../threads/helper.ts";
import { Team } from "../threads/team.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import { type Arena, INITIAL_STATE } from "./arena.ts";
import { Attractor } from "./attractor.ts";
import { Border } from "./border.ts";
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
export class Game implements Referee, Part {
  readonly width: number;
  readonly frontier: Frontier;
  readonly won: Attractor;
  readonly lost: Attractor;
  /** The attractor whose fixpoint decides the game. The other only settles states early. */
  private readonly decisive: Attractor;
  private readonly auxiliary: Attractor | undefined;
  private winner: Attractor | undefined;
  private needsStart = true;
  private expansions = 0;
  private quota = 1;
  private border: Border | undefined;
  private readonly arena: Arena;
  private readonly objective: Objective;
  private readonly run: Run;
  private readonly history: History | undefined;

  /** With a history, only the decisive attractor is computed, and its growth is recorded. */
  constructor(arena: Arena, objective: Objective, run: Run, history?: History) {
    const rules = rulesFor(objective);
    this.arena = arena;
    this.objective = objective;
    this.run = run;
    this.history = history;
    this.width = arena.states.width;
    this.frontier = new Frontier(arena, run);
    this.won = new Attractor(rules.won, arena, this.frontier.domains, run);
    this.lost = new Attractor(rules.lost, arena, this.frontier.domains, run);
    const [decisive, auxiliary] = objective.kind === "until" ? [this.won, this.lost] : [this.lost, this.won];
    this.decisive = decisive;
    this.auxiliary = history ? undefined : auxiliary;
    history?.follow(decisive);
  }

  /** Whether the controller wins from the initial state. */
  *solve(): Task<boolean> {
    const { arena, objective, run } = this;
    const isShareable = !this.history && !run.restriction;
    const team = isShareable ? new Team<GameJob>({ model: arena.graph.network.model, objective }, this, run) : undefined;
    while ((yield* team ? team.advance(this.step()) : this.step()) === undefined);
    return this.winner ? this.winner === this.won : this.decisive === this.lost;
  }

  /** A game's sets cannot be split, so the first thread starts again too. */
  share(courier: Courier): void {
    this.border = new Border(courier, this.arena, [this.won, this.lost], this.run);
    this.needsStart = courier.self === 0;
    this.frontier.restart(this.border);
    this.won.restart();
    this.lost.restart();
  }

  obey(): () => Task<boolean> {
    return () => this.workUntilIdle();
  }

  settled(state: StateId): Federation {
    const won = this.won.region.at(state);
    const lost = this.lost.region.at(state);
    if (won === EMPTY) return lost;
    return lost === EMPTY ? won : this.run.zones.union(won, lost);
  }

  expanded(state: StateId): void {
    this.expansions++;
    this.decisive.revisit(state);
    this.auxiliary?.revisit(state);
  }

  /** One batch. True once an attractor holds the initial valuation, and false if nothing is left to do. */
  private *step(): Task<boolean | undefined> {
    const { frontier, decisive, auxiliary, border } = this;
    this.collectGarbage();
    if (this.needsStart) yield* frontier.start();
    this.needsStart = false;
    const hadMail = border?.exchange();
    if (border && hadMail) yield* frontier.receive(border.arrivals.splice(0));
    if (border?.isCongested) return undefined;

    if (!frontier.isExhausted && this.expansions < this.quota) yield* frontier.advance(this.quota - this.expansions, this);
    else if (!decisive.isStable) yield* this.propagate(decisive);
    else if (frontier.isExhausted) return hadMail ? undefined : false;
    else if (auxiliary && !auxiliary.isStable) yield* this.propagate(auxiliary);
    else this.quota = 1 + (1 + GROWTH) * this.expansions;
    return this.winner ? true : undefined;
  }

  private *workUntilIdle(): Task<boolean> {
    while ((yield* this.step()) !== false) yield;
    return false;
  }

  private *propagate(attractor: Attractor): Task<void> {
    const { zones } = this.run;
    const before = attractor.region.at(INITIAL_STATE);
    yield* attractor.advance();
    const set = attractor.region.at(INITIAL_STATE);
    if (set === before) return;
    const isInside = zones.includes(set, zones.origin(this.arena.open(INITIAL_STATE).dimension));
    yield zones.run();
    if (zones.answer(isInside)) this.winner = attractor;
    zones.discard();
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
