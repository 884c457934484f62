import type { Run, Task } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import { networkFor, ZoneGraph } from "../explore/zone-graph.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import { synchronisesLate } from "../network/branch-points.ts";
import { Fault } from "../network/faults.ts";
import { mentions } from "../network/walk.ts";
import { EMPTY, type Federation, NO_CONSTANT, type Stored } from "../zones/zones.ts";
import { Arena, INITIAL_STATE } from "./arena.ts";
import { Attractor } from "./attractor.ts";
import { Frontier, type Referee } from "./frontier.ts";
import type { History } from "./history.ts";
import type { Region } from "./region.ts";
import { rulesFor } from "./rules.ts";
import type { Variant } from "./shapes.ts";

/** The forward search grows by this share between backward passes, so that their total cost stays in proportion. */
const GROWTH = 0.5;

export function arenaFor(model: CheckedModel, objective: Objective, run: Run, variant: Variant = {}): Arena {
  const predicates = [objective.safe, objective.goal];
  const deadlock = predicates.find((predicate) => mentions(predicate, "deadlock"));
  if (deadlock) throw new Fault("unsupported", "deadlock cannot be part of a game's objective", deadlock.span);
  if (model.processes.some(synchronisesLate))
    throw new Fault("unsupported", "in a game, an edge that leaves a branch point cannot synchronise");
  const network = networkFor(
    model,
    predicates.map((predicate) => ({ predicate, polarity: "both" })),
    run,
  );
  // The backward sets are exact, and the forward zones only have to cover what is reachable. So, unlike in a solver
  // that works on the zone graph, any extrapolation is sound here, with clock differences too.
  const extrapolation = run.settings.lowerUpperBounds ? "lu+" : "max+";
  // Without a constant, the elapsed time is free in every forward zone.
  const extraBounds = variant.deadline === undefined ? [] : [network.layout.elapsedClock, NO_CONSTANT, NO_CONSTANT];
  const graph = new ZoneGraph(network, { extrapolation, splitsDiagonals: false, extraBounds }, run);
  return new Arena(graph, objective, variant, run);
}

/**
 * SOTFTR, the symbolic on-the-fly algorithm of Cassez, David, Fleury, Larsen and Lime. The frontier holds its passed
 * and waiting lists, and the arena's incoming edges are its depend sets.
 */
export class Game implements Referee {
  readonly arena: Arena;
  readonly frontier: Frontier;
  readonly won: Attractor;
  readonly lost: Attractor;
  private readonly objective: Objective;
  private readonly run: Run;
  private readonly history: History | undefined;

  /** With a history, only the attractor that decides the game is computed, and its growth is recorded. */
  constructor(arena: Arena, objective: Objective, run: Run, history?: History) {
    const rules = rulesFor(objective);
    this.arena = arena;
    this.objective = objective;
    this.run = run;
    this.history = history;
    this.frontier = new Frontier(arena, run);
    this.won = new Attractor(rules.won, arena, this.frontier.domains, run);
    this.lost = new Attractor(rules.lost, arena, this.frontier.domains, run);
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
    while (!attractor.isStable) {
      const before = attractor.region.at(INITIAL_STATE);
      yield* attractor.advance();
      const hasGrown = attractor.region.at(INITIAL_STATE) !== before;
      this.collectGarbage();
      if (hasGrown && (yield* this.holdsInitialValuation(attractor.region))) return true;
    }
    return false;
  }

  private *holdsInitialValuation(region: Region): Task<boolean> {
    const { zones } = this.run;
    const isInside = zones.includes(region.at(INITIAL_STATE), zones.origin(this.arena.open(INITIAL_STATE).dimension));
    yield zones.run();
    return zones.answer(isInside);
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
