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

// The phases. FORWARD + n lets each thread expand n zones.
const WON = 0;
const LOST = 1;
const FORWARD = 2;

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
  private readonly attractors: readonly Attractor[];
  private needsStart = true;
  /** How many more zones this thread may expand in the current phase. */
  private allowance = 0;
  private border: Border | undefined;
  private readonly arena: Arena;
  private readonly job: GameJob;
  private readonly run: Run;
  private readonly history: History | undefined;

  /** With a history, only the decisive attractor is computed, and its growth is recorded. */
  constructor(arena: Arena, objective: Objective, run: Run, history?: History) {
    const rules = rulesFor(objective);
    this.arena = arena;
    this.job = { model: arena.graph.network.model, objective };
    this.run = run;
    this.history = history;
    this.width = arena.states.width;
    this.frontier = new Frontier(arena, run);
    this.won = new Attractor(rules.won, arena, this.frontier.domains, run);
    this.lost = new Attractor(rules.lost, arena, this.frontier.domains, run);
    this.attractors = [this.won, this.lost];
  }

  /** Whether the controller wins from the initial state. */
  *solve(): Task<boolean> {
    const { run, history } = this;
    const isReachability = this.job.objective.kind === "until";
    // The fixpoint of one attractor decides the game. The other only settles states early.
    const [decisive, auxiliary] = isReachability ? [WON, LOST] : [LOST, WON];
    const team = history || run.restriction ? undefined : new Team(this.job, this, run);
    history?.follow(this.attractors[decisive]);
    for (const start = run.explored; ; ) {
      const growth = GROWTH * (run.total("explored") - start);
      yield* this.phase(FORWARD + 1 + Math.floor(growth / (team?.size ?? 1)), team);
      if (yield* this.phase(decisive, team)) return isReachability;
      if (run.total("waiting") === 0 || (!history && (yield* this.phase(auxiliary, team)))) return !isReachability;
    }
  }

  /** A game's sets cannot be split, so the first thread starts again too. */
  share(courier: Courier): void {
    this.border = new Border(courier, this.arena, this.attractors, this.run);
    this.needsStart = courier.self === 0;
    this.frontier.restart(this.border);
    this.won.restart();
    this.lost.restart();
  }

  obey(order: number): () => Task<boolean> {
    this.allowance = order - FORWARD;
    return () => this.workUntilIdle(order);
  }

  settled(state: StateId): Federation {
    const won = this.won.region.at(state);
    const lost = this.lost.region.at(state);
    if (won === EMPTY) return lost;
    return lost === EMPTY ? won : this.run.zones.union(won, lost);
  }

  expanded(state: StateId): void {
    this.allowance--;
    this.won.revisit(state);
    this.lost.revisit(state);
  }

  /** Runs all threads until none has more to do for this order. True if an attractor took the initial valuation. */
  private *phase(order: number, team: Team<GameJob> | undefined): Task<boolean> {
    this.allowance = order - FORWARD;
    team?.begin(order);
    while (true) {
      const outcome = yield* team ? team.advance(this.step(order)) : this.step(order);
      if (outcome !== undefined) return outcome;
    }
  }

  private *workUntilIdle(order: number): Task<boolean> {
    while ((yield* this.step(order)) !== false) yield;
    return false;
  }

  /** One batch. True once the attractor holds the initial valuation, and false if nothing is left to do. */
  private *step(order: number): Task<boolean | undefined> {
    const { frontier, border } = this;
    this.collectGarbage();
    if (this.needsStart) yield* frontier.start();
    this.needsStart = false;
    const hadMail = border?.exchange();
    if (border && hadMail) yield* frontier.receive(border.arrivals.splice(0));
    if (border?.isCongested) return undefined;
    if (order < FORWARD && !this.attractors[order].isStable) return yield* this.propagate(this.attractors[order]);
    if (this.allowance <= 0 || frontier.isExhausted) return hadMail ? undefined : false;
    yield* frontier.advance(this.allowance, this);
    return undefined;
  }

  private *propagate(attractor: Attractor): Task<true | undefined> {
    const { zones } = this.run;
    const before = attractor.region.at(INITIAL_STATE);
    yield* attractor.advance();
    const set = attractor.region.at(INITIAL_STATE);
    if (set === before) return undefined;
    const isInside = zones.includes(set, zones.origin(this.arena.open(INITIAL_STATE).dimension));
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
