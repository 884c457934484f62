import { ahead, timingOf } from "../explore/delay.ts";
import { PagedInts } from "../explore/paged-ints.ts";
import type { Run, Task } from "../explore/run.ts";
import { type StateId, StateStore } from "../explore/state-store.ts";
import { networkFor, ZoneGraph } from "../explore/zone-graph.ts";
import type { ZoneScope } from "../explore/zone-scope.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { mentions } from "../language/walk.ts";
import { synchronisesLate } from "../network/branch-points.ts";
import type { Move } from "../network/network.ts";
import { EVERYWHERE, type Scope } from "../network/scope.ts";
import { type Federation, NO_CONSTANT } from "../zones/zones.ts";
import type { Labels } from "./labels.ts";
import { checkPlays } from "./plays.ts";
import { type Hazard, type Shape, Shapes, type Variant } from "./shapes.ts";

export const INITIAL_STATE = 0 as StateId;

/** A shape that is right for all valuations can be shared and never changes, which is worth many needless pieces. */
const UNPRUNED_PIECES = 256;

/** The discrete graph of a game, with its edges in both directions. The model's code runs once for most states. */
export class Arena {
  readonly graph: ZoneGraph;
  readonly states: StateStore;
  /** Empty once it is known that no play gets to one. */
  readonly hazards = new Map<StateId, readonly Hazard[]>();
  /** The states whose shape is right only for the valuations that it was opened with. */
  readonly pruned = new Set<StateId>();
  /** Whether states should be opened with their valuations. */
  readonly needsScope: boolean;
  /** Set it before any state is opened, if a strategy is wanted. */
  labels: Labels | undefined;
  readonly run: Run;
  private readonly shapes: Shapes;
  private readonly scope: ZoneScope;
  private readonly objective: Objective;
  private readonly variant: Variant;
  private arePlaysValid = false;
  /** By state: the shape's number plus one, where its targets start, and its last incoming edge plus one. */
  private readonly shapeIds: PagedInts;
  private readonly firstEdges: PagedInts;
  private readonly lastIncoming: PagedInts;
  /** By edge. */
  private readonly targets: PagedInts;
  private readonly sources: PagedInts;
  private readonly previousIncoming: PagedInts;
  private opening = INITIAL_STATE;

  constructor(graph: ZoneGraph, objective: Objective, variant: Variant, run: Run) {
    const { network } = graph;
    this.graph = graph;
    this.run = run;
    this.objective = objective;
    this.variant = variant;
    this.needsScope = network.needsScope || mentions(objective.goal, "clockConstraint");
    this.scope = graph.newScope(UNPRUNED_PIECES);
    this.states = new StateStore(network.layout.stateWords, run);
    this.shapes = new Shapes(graph, objective, variant, run);
    this.shapeIds = new PagedInts(run);
    this.firstEdges = new PagedInts(run);
    this.lastIncoming = new PagedInts(run);
    this.targets = new PagedInts(run);
    this.sources = new PagedInts(run);
    this.previousIncoming = new PagedInts(run);
    this.states.intern(network.initialState, 0);
  }

  /** Undefined until the state has been opened. */
  shapeOf(state: StateId): Shape | undefined {
    const id = this.shapeIds.get(state);
    return id === 0 ? undefined : this.shapes.all[id - 1];
  }

  /** Finds the state's shape and edges, unless that has been done. */
  open(state: StateId): Shape {
    const known = this.shapeOf(state);
    if (known) return known;
    this.states.load(state, this.graph.network);
    return this.describe(state, EVERYWHERE);
  }

  /**
   * Finds the state's shape and edges anew, for `reached` and all that delays lead to from it. If the shape is right for
   * no more than that, gives those valuations.
   */
  openFor(state: StateId, reached: Federation): Federation | undefined {
    const { network, source } = this.graph;
    this.states.load(state, network);
    source.fit();
    const timing = timingOf(network.stance, source);
    this.describe(state, this.scope.enter(reached, timing));
    if (!this.scope.hasPruned && !this.pruned.has(state)) return undefined;
    this.pruned.add(state);
    return ahead(this.run.zones, reached, source, timing);
  }

  /** For a hazard that a domain meets. Throws a fault that a play gets to, or else drops all hazards. */
  *confirm({ fault }: Hazard): Task<void> {
    // A game with a handicap is given up, and leaves the matter to the real one.
    if (this.variant.handicap) throw fault;
    yield* checkPlays(this.graph.network.model, this.objective, this.variant.goesOn ?? false, this.run);
    this.arePlaysValid = true;
    this.hazards.clear();
  }

  /** Edges are numbered in the order in which they are found. */
  edge(state: StateId, action: number): number {
    return this.firstEdges.get(state) + action;
  }

  /** Where an action of the state's shape leads. */
  target(state: StateId, action: number): StateId {
    return this.targets.get(this.edge(state, action)) as StateId;
  }

  forEachPredecessor(state: StateId, visit: (predecessor: StateId) => void): void {
    for (let edge = this.lastIncoming.get(state); edge > 0; edge = this.previousIncoming.get(edge - 1)) {
      visit(this.sources.get(edge - 1) as StateId);
    }
  }

  private describe(state: StateId, scope: Scope): Shape {
    this.opening = state;
    this.firstEdges.set(state, this.targets.length);
    const shape = this.shapes.describe(this.addEdge, scope);
    this.shapeIds.set(state, shape.id + 1);
    this.labels?.addFrame(state, this.graph.source);
    if (this.shapes.hazards.length > 0 && !this.arePlaysValid) this.hazards.set(state, this.shapes.hazards);
    return shape;
  }

  private readonly addEdge = ({ party }: Move): void => {
    this.labels?.addEdge(party);
    const target = this.states.intern(this.graph.network.words, 0);
    this.targets.push(target);
    this.sources.push(this.opening);
    this.previousIncoming.push(this.lastIncoming.get(target));
    this.lastIncoming.set(target, this.targets.length);
  };
}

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
    { localisation: variant.handicap?.localisation, refusesStopwatches: true },
  );
  // The backward sets are exact, and the forward zones only have to cover what is reachable. So, unlike in a solver
  // that works on the zone graph, any extrapolation is sound here, with clock differences too.
  const extrapolation = run.settings.lowerUpperBounds ? "lu+" : "max+";
  // Without a constant, the elapsed time is free in every forward zone.
  const extraBounds = variant.deadline === undefined ? [] : [network.layout.elapsedClock, NO_CONSTANT, NO_CONSTANT];
  const graph = new ZoneGraph(network, { extrapolation, splitsDiagonals: false, extraBounds }, run);
  return new Arena(graph, objective, variant, run);
}
