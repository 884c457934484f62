import { paceOf } from "../../base/pace.ts";
import { copyWords } from "../../base/words.ts";
import type { CheckedModel, Edge, Expression } from "../../language/checked.ts";
import { asFault, Fault } from "../../language/faults.ts";
import { hasBranchPoints, hasPriorities } from "../../language/walk.ts";
import { NO_CONSTANT } from "../../zones/zones.ts";
import { refuseDependentBranches } from "../analysis/branch-points.ts";
import { ClockBounds, type VisibleExpression } from "../analysis/clock-bounds.ts";
import { DeadVariables } from "../analysis/dead-variables.ts";
import { Effects } from "../analysis/effects.ts";
import { Layout } from "../analysis/layout.ts";
import type { Localisation } from "../analysis/localisation.ts";
import type { Analyses } from "../analysis/network-terms.ts";
import { Ranges } from "../analysis/ranges.ts";
import { declaresScalarSet } from "../analysis/symmetry-check.ts";
import { ALWAYS, and, type ClockFormula, NEVER, or, unionOf } from "../clock-formula.ts";
import { type Compiled, Compiler } from "../codegen/compiler.ts";
import { Machine } from "../codegen/machine.ts";
import { EVERYWHERE, type Scope, withoutIn } from "../scope.ts";
import { Automata, COMMITTED } from "./automata.ts";
import { DelayCondition } from "./delay-condition.ts";
import { Priorities } from "./priorities.ts";
import { isWide } from "./stepwise-formula.ts";
import type { Supervisor } from "./supervisor.ts";
import { Symmetry } from "./symmetry.ts";
import { Synchroniser, type SyncSink, SyncVector } from "./synchroniser.ts";

/**
 * One transition out of a discrete state. The object is reused, so it is valid only during the visit. Meanwhile the
 * network is in the target state: its `words`, `locations` and `delayCondition` are the target's, and `machine.resets` says
 * what happened to the clocks. With a fault, only the vector and the guard mean anything.
 */
export class Move {
  /** An edge that leaves a branch point directly follows the edge that entered it. */
  vector = new SyncVector();
  /** Holds where the move may be taken, with priorities and broadcast receivers accounted for; never NEVER. */
  guard: ClockFormula = ALWAYS;
  isControllable = true;
  /** Equal for successive moves that differ only in the branches that they take, or in the values chosen for hidden variables. */
  choice = 0;
  /** An invalid evaluation. It counts only if the guard can really hold. */
  fault: Fault | undefined;
  /** Tells how the target was permuted. */
  symmetry: Symmetry | undefined;
}

/** Refuses a clock's rate. The transition into its state is valid, so there is no trace to the fault. */
export class UnsupportedRate extends Fault {}

export type MoveVisitor = (move: Move) => void;

export interface NetworkOptions {
  /** Every expression that the query will evaluate. */
  readonly visible?: readonly VisibleExpression[];
  readonly forgetsDeadVariables?: boolean;
  /** The moves of a path then belong to different permutations of the network. */
  readonly usesSymmetry?: boolean;
  /** How many moves it fires before it looks for one. A search may start to permute its states at any time. */
  readonly movesBeforeSymmetry?: number;
  /** A move then has an outcome for each choice of hidden values, and they share their `choice`. */
  readonly localisation?: Localisation;
  /** Whether a state in which a clock that matters stands still is unsupported, as it is in a game. */
  readonly refusesStopwatches?: boolean;
  /** Called now and then during the analyses, inside the model's loops and between moves; it may throw to end them. */
  readonly poll?: () => void;
  /** Told of the memory that the analyses and the moves of one state take. */
  readonly reserve?: (bytes: number) => void;
}

/** Whether the moves of one state can have far more convex pieces than any one zone meets. */
function multipliesPieces(model: CheckedModel): boolean {
  const multiplies = ({ guard, sync }: Edge): boolean =>
    guard?.type.kind === "constraint" &&
    ((sync?.channel.type.kind === "channel" && sync.channel.type.broadcast) || isWide(guard, true));
  return hasPriorities(model) || hasBranchPoints(model) || model.processes.some(({ edges }) => edges.some(multiplies));
}

/** The successor function, which search, games, replay and simulation share. It is in one discrete state at a time. */
export class Network implements SyncSink {
  readonly model: CheckedModel;
  readonly layout: Layout;
  readonly ranges: Ranges;
  readonly effects: Effects;
  readonly machine: Machine;
  readonly compiler: Compiler;
  readonly automata: Automata;
  readonly bounds: ClockBounds;
  readonly delayCondition: DelayCondition;
  readonly localisation: Localisation | undefined;
  readonly deadVariables: DeadVariables | undefined;
  /** The current state is the first `layout.stateWords` of these. */
  readonly words: Int32Array;
  /** The current location of each process. */
  readonly locations: Int32Array;
  readonly initialState: Int32Array;
  /** By clock number. */
  readonly initialClocks: Int32Array;
  /** Whether a scope is worth having even where it takes some trouble. */
  readonly needsScope: boolean;
  /** Set while a strategy restricts the controller. */
  supervisor: Supervisor | undefined;
  /** Set while the network follows a run, whose states no symmetry may replace. */
  followsRun = false;
  /** During a visit: no process before the first of these, or from the second on, has changed its location. */
  movedFrom = 0;
  movedEnd = 0;

  private readonly move = new Move();
  /** Set until the network has looked for a symmetry. */
  private unsearched: Analyses | undefined;
  private movesUntilSymmetry: number;
  private readonly branched = new SyncVector();
  private readonly source: Int32Array;
  private readonly synchroniser: Synchroniser;
  private readonly priorities: Priorities | undefined;
  private readonly readLocations: () => void;
  private readonly beforeUpdate: Compiled<void> | undefined;
  private readonly afterUpdate: Compiled<void> | undefined;
  private readonly refusesStopwatches: boolean;
  private scope = EVERYWHERE;
  /** Those of the source. */
  private traits = 0;
  private visit: MoveVisitor = () => {};
  /** With priorities: where the moves of the current rank are enabled. */
  private readonly taken: ClockFormula[] = [];
  /** Where the supervisor lets the current vector fire. */
  private offered = ALWAYS;

  constructor(
    model: CheckedModel,
    {
      visible = [],
      forgetsDeadVariables = false,
      usesSymmetry = false,
      movesBeforeSymmetry = 0,
      localisation,
      refusesStopwatches = false,
      poll = () => {},
      reserve = () => {},
    }: NetworkOptions = {},
  ) {
    const observed: Expression[] = visible.map(({ predicate }) => predicate);
    const pace = paceOf(poll);
    const ranges = new Ranges(model, pace);
    this.model = model;
    this.ranges = ranges;
    this.localisation = localisation;
    this.needsScope = multipliesPieces(model) || observed.some((each) => isWide(each, true) || isWide(each, false));
    this.layout = new Layout(model, ranges, observed, pace, reserve);
    this.machine = new Machine(this.layout, pace);
    this.machine.poll = (): void => {
      poll();
      if (localisation) this.machine.guesses.notePoll();
    };
    this.words = this.machine.words;
    this.initialState = this.words.slice(0, this.layout.stateWords);
    this.initialClocks = new Int32Array(this.layout.clockNames.length);
    for (const { clock, initial } of this.layout.cells) if (clock > 0) this.initialClocks[clock] = initial;
    this.refusesStopwatches = refusesStopwatches;
    this.source = this.initialState.slice();
    this.locations = Int32Array.from(model.processes, ({ initial }) => initial);
    const effects = new Effects(model, this.layout, pace);
    this.effects = effects;
    refuseDependentBranches(model, this.layout, effects, pace);
    this.compiler = new Compiler(this.layout, this.machine, localisation);
    this.automata = new Automata(model, this.compiler);
    this.delayCondition = new DelayCondition(model, this.automata, this.machine, this.locations, poll);
    this.priorities = hasPriorities(model) ? new Priorities(model, this.layout, reserve) : undefined;
    this.synchroniser = new Synchroniser(this.automata, this.locations, this.priorities ?? this, poll);
    this.readLocations = this.compiler.locationReader(this.locations);
    this.beforeUpdate = model.beforeUpdate.length > 0 ? this.compiler.effect(model.beforeUpdate) : undefined;
    this.afterUpdate = model.afterUpdate.length > 0 ? this.compiler.effect(model.afterUpdate) : undefined;
    this.bounds = new ClockBounds(model, this.layout, ranges, effects, visible, pace, reserve);
    const dead = forgetsDeadVariables
      ? new DeadVariables(model, effects, observed, this.initialState, pace)
      : undefined;
    this.deadVariables = dead?.exist ? dead : undefined;
    const analyses = { model, observed, layout: this.layout, ranges, effects, pace, reserve };
    this.unsearched = usesSymmetry ? analyses : undefined;
    this.movesUntilSymmetry = usesSymmetry && declaresScalarSet(model) ? 0 : movesBeforeSymmetry;
    if (this.movesUntilSymmetry === 0) this.seekSymmetry();
  }

  /** If there is one, the target of each move from now on is the representative of its orbit. */
  get symmetry(): Symmetry | undefined {
    this.seekSymmetry();
    return this.move.symmetry;
  }

  /** The same, if the network has already looked for it. */
  get knownSymmetry(): Symmetry | undefined {
    return this.move.symmetry;
  }

  /** Enters a state. This leaves `delayCondition` as it was: evaluate it if you need it. */
  load(state: Int32Array, offset = 0): void {
    const { words, machine } = this;
    machine.guesses.polls = 0;
    copyWords(words, 0, state, offset, this.source.length);
    this.readLocations();
  }

  /** Enters the initial state and evaluates its delay condition. */
  loadInitial(): void {
    const { delayCondition, machine, initialClocks } = this;
    this.load(this.initialState);
    machine.resets.clear();
    this.model.processes.forEach(({ name, locations, initial }, process) => {
      const invariant = delayCondition.invariantOf(process);
      const isMet = (bound: number, at: number, triples: readonly number[]): boolean =>
        at % 3 < 2 || 2 * (initialClocks[triples[at - 2]] - initialClocks[triples[at - 1]]) < bound;
      if (invariant?.every(isMet)) return;
      const message = `the initial state violates the invariant of ${name}.${locations[initial].name}`;
      throw new Fault("error", message, locations[initial].invariant?.span);
    });
    delayCondition.evaluate();
    const refusal = this.refusal();
    if (refusal) throw refusal;
  }

  /**
   * Visits the moves of the current state, and returns to that state. Their guards are right within the scope, and a move
   * that it rules out may be left out. Given `leaders`, a mask by process, it lists only the moves whose sender or lone
   * process is in it. Not re-entrant.
   */
  forEachMove(visit: MoveVisitor, scope: Scope = EVERYWHERE, leaders?: Uint8Array): void {
    const { priorities } = this;
    if (this.unsearched && this.movesUntilSymmetry <= 0 && !this.followsRun) this.seekSymmetry();
    this.begin(visit, scope);
    priorities?.clear();
    this.supervisor?.enter();
    this.synchroniser.enumerate(scope, (this.traits & COMMITTED) !== 0, leaders);
    if (priorities) this.fireByRank(priorities);
  }

  /** Visits one move of the current state, which must be enabled. This is not for priorities or a supervisor. */
  fireAlone(vector: SyncVector, guard: ClockFormula, visit: MoveVisitor): void {
    this.synchroniser.tick();
    this.begin(visit, EVERYWHERE);
    this.accept(vector, guard, -1, undefined);
  }

  /** During a visit: whether the move's guard may be wrong outside the scope. */
  get hasPruned(): boolean {
    return this.scope.hasPruned === true;
  }

  /** During a visit: the remaining moves are of no interest, and may be left out. */
  skipRemainingMoves(): void {
    this.synchroniser.isDone = true;
  }

  /** During a visit: the valuations of the source from which the move can be taken into its target's invariant. */
  enabledness(move: Move): ClockFormula {
    return move.fault ? move.guard : and(move.guard, this.machine.resets.precondition(this.delayCondition.invariant));
  }

  /** The valuations of the current state to which a strategy confines delays. */
  allowedDelays(): ClockFormula {
    return this.supervisor?.stays() ?? ALWAYS;
  }

  describeEdge({ edges, selections }: SyncVector, position: number): string {
    return edges[position].describe(selections[position]);
  }

  accept(vector: SyncVector, guard: ClockFormula, _channel: number, fault: Fault | undefined): void {
    const { move } = this;
    let entersBranch = false;
    move.isControllable = true;
    move.choice = (move.choice + 1) & 0x3fffffff;
    for (let at = 0; at < vector.count; at++) {
      if (!vector.edges[at].edge.controllable) move.isControllable = false;
      if (vector.edges[at].entersBranch || vector.edges[at].via) entersBranch = true;
    }
    if (this.supervisor) {
      this.offered = move.isControllable ? this.supervisor.offers(vector) : ALWAYS;
      // A move that is not offered still blocks those of lower priority.
      if (this.offered === NEVER && !this.priorities) return;
    }
    if (fault) {
      this.emit(vector, guard, fault);
    } else if (entersBranch) {
      this.branched.count = 0;
      this.branch(vector, 0, guard);
    } else {
      this.fire(vector, guard);
    }
  }

  private begin(visit: MoveVisitor, scope: Scope): void {
    const { source, words } = this;
    copyWords(source, 0, words, 0, source.length);
    this.visit = visit;
    this.scope = scope;
    // A limit may have cut the last visit short.
    this.machine.resets.clear();
    this.traits = this.automata.traitsOf(this.locations);
  }

  /** Extends `branched` by the rest of the vector, with every way through the branch points. */
  private branch(vector: SyncVector, first: number, guard: ClockFormula): void {
    const { branched, scope, synchroniser } = this;
    let next = first;
    let last = branched.count > 0 ? branched.edges[branched.count - 1] : undefined;
    for (; !last?.entersBranch; next++) {
      if (next === vector.count) {
        this.fire(branched, guard);
        return;
      }
      last = vector.edges[next];
      if (last.via) branched.add(last.via, 0);
      branched.add(last, vector.selections[next]);
    }
    const size = branched.count;
    const { process } = last;
    const point = last.edge.target;
    for (let at = size - 1; at >= 0 && branched.edges[at].process === process; at--) {
      if (branched.edges[at].edge.source !== point) continue;
      const { name } = this.model.processes[process];
      this.emit(branched, guard, new Fault("unsupported", `the branch points of ${name} form a cycle`));
      return;
    }
    for (const edge of this.automata.location(process, point).leading) {
      for (let selection = 0; selection < edge.selections && !synchroniser.isDone; selection++) {
        synchroniser.tick();
        branched.count = size;
        branched.add(edge, selection);
        const { holds, faults } = edge.evaluateGuard(selection, scope);
        for (const { where, fault } of faults)
          this.emit(branched, and(guard, where), fault.at(`on the edge ${edge.describe(selection)}`));
        const both = scope.prune(and(guard, holds));
        if (both !== NEVER) this.branch(vector, next, both);
      }
    }
  }

  private fire(vector: SyncVector, guard: ClockFormula): void {
    do this.fireOnce(vector, guard);
    while (this.localisation && this.machine.guesses.advance());
  }

  private fireOnce(vector: SyncVector, guard: ClockFormula): void {
    const { machine, locations, words, source } = this;
    const { edges, selections, count } = vector;
    let fault: Fault | undefined;
    const symmetry = this.followsRun ? undefined : this.move.symmetry;
    if (this.unsearched) this.movesUntilSymmetry--;
    let isPossible = true;
    let at = 0;
    this.movedFrom = this.movedEnd = edges[0].process;
    try {
      this.beforeUpdate?.(0);
      for (; at < count; at++) {
        const { process, edge } = edges[at];
        edges[at].update(selections[at]);
        locations[process] = edge.target;
        machine.put(process, edge.target);
        this.movedFrom = Math.min(this.movedFrom, process);
        this.movedEnd = Math.max(this.movedEnd, process + 1);
      }
      this.afterUpdate?.(0);
      if (symmetry) this.canonicalise(symmetry);
      isPossible =
        this.traits === 0
          ? this.delayCondition.evaluate(this.automata.traitsOf(locations, this.movedFrom, this.movedEnd))
          : this.delayCondition.evaluate();
      this.deadVariables?.forget(words, locations);
    } catch (error) {
      fault = asFault(error).at(`${at < count ? "on" : "after"} the edge ${this.describeEdge(vector, at % count)}`);
    }
    if (machine.guesses.count > 0 && !fault)
      machine.guesses.confirm(JSON.stringify(isPossible && machine.resets.precondition(this.delayCondition.invariant)));
    const refusal = isPossible && !fault ? this.refusal() : undefined;
    if (refusal) this.emit(vector, and(guard, machine.resets.precondition(this.delayCondition.invariant)), refusal);
    else if (isPossible) this.emit(vector, guard, fault);
    copyWords(words, 0, source, 0, source.length);
    for (at = count - 1; at >= 0; at--) locations[edges[at].process] = edges[at].edge.source;
    if (symmetry?.isIdentity === false) this.load(source);
    machine.resets.clear();
  }

  private seekSymmetry(): void {
    if (!this.unsearched) return;
    this.move.symmetry = Symmetry.of(this.unsearched, this.machine);
    this.unsearched = undefined;
  }

  private canonicalise(symmetry: Symmetry): void {
    if (!symmetry.canonicalise(this.scope.ages, this.deadVariables?.liveBits(this.locations))) return;
    this.movedFrom = 0;
    this.movedEnd = this.locations.length;
    this.readLocations();
  }

  private emit(vector: SyncVector, guard: ClockFormula, fault: Fault | undefined): void {
    const { move } = this;
    move.vector = vector;
    move.guard = guard;
    move.fault = fault;
    if (this.priorities) this.taken.push(this.enabledness(move));
    if (this.offered !== ALWAYS) move.guard = and(guard, this.offered);
    if (move.guard !== NEVER) this.visit(move);
  }

  /** Why time cannot be followed in the current state, whose delay condition has been evaluated. */
  private refusal(): Fault | undefined {
    const { delayCondition } = this;
    if (!delayCondition.varies || !delayCondition.delays) return delayCondition.refusal;
    const drifting = delayCondition.drifting.find(this.isRead);
    if (drifting)
      return new UnsupportedRate(
        "unsupported",
        `clock ${this.layout.clockNames[drifting]} has a rate other than 0 or 1`,
      );
    if (!this.refusesStopwatches || !delayCondition.stopped.some(this.isRead)) return undefined;
    return new UnsupportedRate("unsupported", "games with stopwatches are undecidable");
  }

  /** Whether the clock's value can still make a difference in the current state. */
  private readonly isRead = (clock: number): boolean => {
    const { ofQuery, atLocation } = this.bounds;
    const hasBound = (triples: readonly number[]): boolean => {
      for (let at = 0; at < triples.length; at += 3)
        if (triples[at] === clock && Math.max(triples[at + 1], triples[at + 2]) !== NO_CONSTANT) return true;
      return false;
    };
    return hasBound(ofQuery) || this.locations.some((location, process) => hasBound(atLocation[process][location]));
  };

  private fireByRank(priorities: Priorities): void {
    const { scope, synchroniser, taken } = this;
    let blocked = NEVER;
    let previousRank = NaN;
    taken.length = 0;
    for (const { vector, guard, fault, rank } of priorities.ranked()) {
      if (rank !== previousRank && taken.length > 0)
        blocked = scope.prune(or(blocked, unionOf(taken.splice(0).flat())));
      if (blocked === ALWAYS || synchroniser.isDone) return;
      synchroniser.tick();
      previousRank = rank;
      const rest = withoutIn(scope, scope.prune(guard), blocked);
      if (rest !== NEVER) this.accept(vector, rest, -1, fault);
    }
  }
}
