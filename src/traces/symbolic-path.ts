import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { Condition } from "../language/condition.ts";
import type { Fault } from "../language/faults.ts";
import { ALWAYS, and, bounded, type ClockFormula, NEVER } from "../network/clock-formula.ts";
import { selectedValues } from "../network/codegen/compiler.ts";
import type { Move } from "../network/semantics/network.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import type { Witness } from "../verify/answer.ts";
import { BY_MAXIMAL_BOUNDS } from "../zone-graph/abstraction.ts";
import type { ActiveClocks } from "../zone-graph/active-clocks.ts";
import { ahead, projection, timingOf } from "../zone-graph/delay.ts";
import { deadlocked, Predicate } from "../zone-graph/predicate.ts";
import { IGNORE_FAULTS } from "../zone-graph/system.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import { ZoneGraph } from "../zone-graph/zone-graph.ts";
import { atMost, type Bound, UNBOUNDED } from "../zones/bound.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, NO_CONSTANT, type Stored } from "../zones/zones.ts";
import type { TraceEdge } from "./format.ts";
import { unfolded } from "./unfolding.ts";

/** A stay in one discrete state, and the move that ends it, if any. */
export interface Segment {
  readonly words: Int32Array;
  readonly edges?: readonly TraceEdge[];
  /** What must hold throughout the stay, and at its end. */
  readonly keeps?: Predicate<ImmediateZones>;
  readonly endsIn?: Predicate<ImmediateZones>;
  /** Set if it has no move, and goes on until the next segment's condition has taken over from `keeps`. */
  readonly leaves?: boolean;
  /** Whether the move needs, and then resets, one time unit on the spare clock. */
  readonly ticks?: boolean;
  /** Found by the backward pass: what the delay may pass through, and where it must end for the rest to be possible. */
  passes: ClockFormula;
  departs: ClockFormula;
}

/** The segments of a witness: `cycle` repeats for ever after `stem`, unless it is empty. */
export interface SymbolicPath {
  readonly stem: Segment[];
  readonly cycle: Segment[];
}

interface PlannedSegment extends Segment {
  readonly move?: MoveName;
  /** Holds every valuation that a run along the witness has here. The segment's formulas are right only within it. */
  reached: Stored;
}

/** After this many, the segments of a cycle are planned over all valuations. */
const MOST_ROUNDS = 32;
/** Rough sizes on the JavaScript heap. */
const SEGMENT_BYTES = 400;
const CONJUNCTION_BYTES = 100;

/** Works out backwards, on exact zones, from which valuations each segment of a witness can be completed. */
export class PathPlanner {
  /** The invalid evaluations at the end of a witness of one, once it is planned. */
  readonly faults: Fault[] = [];
  private readonly witness: Witness;
  private readonly graph: ImmediateGraph;
  private readonly deadline: Bound | undefined;
  private readonly edges = new Map<MoveName, TraceEdge[]>();
  private readonly context: ImmediateContext;

  /** With a deadline, the run must end while the elapsed time is within that bound. */
  constructor(witness: Witness, deadline: Bound | undefined, context: ImmediateContext) {
    const { elapsedClock, spareClock } = witness.network.layout;
    const extraClocks = [
      ...(deadline === undefined ? [] : [elapsedClock]),
      ...(context.settings.ignoreZeno ? [spareClock] : []),
    ];
    const extraBounds = extraClocks.flatMap((clock) => [clock, NO_CONSTANT, NO_CONSTANT]);
    this.witness = unfolded(witness, context.budget);
    // The forward zones only have to cover the run. Exact ones would outgrow 32 bits on a long one.
    this.graph = new ZoneGraph(witness.network, BY_MAXIMAL_BOUNDS, context, extraBounds);
    this.deadline = deadline;
    this.context = context;
  }

  *plan(): Task<SymbolicPath> {
    const { network } = this.graph;
    network.followsRun = true;
    try {
      return yield* this.planRun();
    } finally {
      network.followsRun = false;
    }
  }

  private *planRun(): Task<SymbolicPath> {
    const { graph, context } = this;
    const { zones } = context;
    const laid = yield* this.lay();
    if (!laid) return { stem: [{ words: graph.network.initialState, passes: NEVER, departs: NEVER }], cycle: [] };
    const { stem } = laid;
    yield* this.coverAllRounds(laid.cycle);
    // A time unit passes between some move of the loop and its next turn, and so within any two whole rounds.
    const rounds = context.settings.ignoreZeno ? [...laid.cycle, ...laid.cycle] : undefined;
    const cycle = rounds?.map((segment, at) => ({ ...segment, ticks: at === rounds.length - 1 })) ?? laid.cycle;
    let arrives = ALWAYS;
    // The valuations that can go round for ever are a greatest fixpoint.
    for (let isStable = cycle.length === 0; !isStable; ) {
      const fewer = yield* this.backThrough(cycle, arrives);
      const universe = zones.universe(graph.source.dimension);
      isStable = zones.contains(graph.where(universe, fewer), graph.where(universe, arrives));
      arrives = fewer;
    }
    yield* this.backThrough(stem, arrives);
    return { stem, cycle };
  }

  /** Undefined if the moves cannot be taken in a row, which only stopwatches can bring about. */
  private *lay(): Task<{ stem: PlannedSegment[]; cycle: PlannedSegment[] } | undefined> {
    const { graph, context } = this;
    const { network, moves, ending, keeps, phases } = this.witness;
    const predicates = new Map<Condition, Predicate<ImmediateZones>>();
    const predicateOf = (condition: Condition | undefined): Predicate<ImmediateZones> | undefined => {
      if (condition && !predicates.has(condition))
        predicates.set(condition, new Predicate(condition.predicate, condition.holds, graph));
      return condition && predicates.get(condition);
    };
    const segments: PlannedSegment[] = [];
    let words = network.initialState;
    let reached = this.keep(graph.initial());
    let loopStart = Infinity;
    const add = (
      move: MoveName | undefined,
      keeps: Predicate<ImmediateZones> | undefined,
      endsIn: Predicate<ImmediateZones> | undefined,
      leaves = false,
    ): void => {
      context.budget.reserve(SEGMENT_BYTES + words.byteLength);
      segments.push({
        words,
        reached,
        move,
        edges: move && this.edgesOf(move),
        keeps,
        endsIn,
        leaves,
        passes: ALWAYS,
        departs: NEVER,
      });
    };
    for (let at = 0; at <= moves.length; at++) {
      if (reached === EMPTY) return undefined;
      if (at === keeps?.from && keeps.trigger) add(undefined, undefined, predicateOf(keeps.trigger));
      if (ending.kind === "loop" && at === ending.start) loopStart = segments.length;
      if (ending.kind === "loop" && at === moves.length) break;
      const conditions = phases?.after(at) ?? (keeps && at >= keeps.from ? [keeps.condition] : []);
      for (const condition of conditions.slice(0, -1)) add(undefined, predicateOf(condition), undefined, true);
      const keeping = predicateOf(conditions.at(-1));
      if (at < moves.length) {
        add(moves[at], keeping, undefined);
        [words, reached] = this.forwardOver(segments[segments.length - 1], reached);
        yield;
      } else {
        add(undefined, keeping, ending.kind === "state" ? predicateOf(ending.condition) : undefined);
      }
    }
    const cycle = segments.splice(loopStart);
    return { stem: segments, cycle };
  }

  /** Widens what is reached in the segments of a cycle from its first round to all. */
  private *coverAllRounds(cycle: readonly PlannedSegment[]): Task<void> {
    const { network, source } = this.graph;
    const { zones } = this.context;
    for (let round = 0; round < MOST_ROUNDS && cycle.length > 0 && network.needsScope; round++) {
      for (const [at, segment] of cycle.entries()) {
        const last = cycle.at(at - 1) as PlannedSegment;
        const [, reached] = this.forwardOver(last, last.reached);
        if (at === 0 && zones.contains(segment.reached, reached)) return;
        segment.reached = this.keep(zones.union(segment.reached, reached));
        yield;
      }
    }
    for (const segment of cycle) {
      this.graph.load(segment.words);
      segment.reached = this.keep(zones.universe(source.dimension));
    }
  }

  /** The state after the segment's move, and the valuations reached there from `set` with any delay. */
  private forwardOver(segment: PlannedSegment, set: Stored): [Int32Array, Stored] {
    const { graph } = this;
    let { words } = segment;
    if (segment.leaves) return [words, set];
    let after: Federation = EMPTY;
    this.visit(segment, set, ({ guard }) => {
      for (const piece of guard) after = this.context.zones.union(after, graph.successor(set, piece));
      words = graph.network.words.slice(0, words.length);
    });
    return [words, this.keep(after)];
  }

  /** Ends the life of all temporaries. */
  private keep(set: Federation): Stored {
    const { zones } = this.context;
    const stored = zones.store(zones.merge(set));
    zones.discard();
    return stored;
  }

  private edgesOf(move: MoveName): TraceEdge[] {
    const { processes } = this.witness.network.model;
    const edges =
      this.edges.get(move) ??
      Array.from({ length: move.length / 3 }, (_, at) => {
        const [process, edge, selection] = move.slice(3 * at, 3 * at + 3);
        return { process, edge, select: selectedValues(processes[process].edges[edge].select, selection) };
      });
    this.edges.set(move, edges);
    return edges;
  }

  /** Visits the segment's move, unless no valuation of `set` can take it. */
  private visit({ words, move: name = [] }: PlannedSegment, set: Federation, visit: (move: Move) => void): void {
    const { graph } = this;
    const { network } = graph;
    this.graph.load(words);
    graph.forEachMove(set, (move) => {
      if (move.fault || !move.vector.hasName(name)) return;
      visit(move);
      network.skipRemainingMoves();
    });
  }

  /** Gives the arrivals in the first segment from which the last one ends in `after`. The source frame is then the first's. */
  private *backThrough(segments: readonly PlannedSegment[], after: ClockFormula): Task<ClockFormula> {
    let arrives = after;
    for (const segment of segments.toReversed()) {
      const oldBytes = bytesOf(segment);
      arrives = this.backOver(segment, arrives, segment === segments.at(-1) && this.witness.ending.kind !== "loop");
      this.context.zones.discard();
      this.context.budget.reserve(bytesOf(segment) - oldBytes);
      yield;
    }
    return arrives;
  }

  private backOver(segment: PlannedSegment, after: ClockFormula, isLast: boolean): ClockFormula {
    const { graph } = this;
    const { network, source } = graph;
    const { zones } = this.context;
    this.graph.load(segment.words);
    const timing = timingOf(network.delayCondition, source);
    const { delays, stopped } = timing;
    // Over all valuations, a set such as the deadlocked one can have a vast number of zones.
    const inside = ahead(zones, segment.reached, source, timing);
    const kept = segment.keeps?.within(inside, IGNORE_FAULTS) ?? inside;
    const allowedDelays = graph.where(inside, network.allowedDelays());
    const onward = segment.move ? this.beforeMove(segment, after) : graph.where(segment.reached, after);
    let departs = zones.intersect(segment.leaves ? inside : kept, onward);
    const passes = zones.intersect(segment.leaves ? zones.union(kept, departs) : kept, allowedDelays);
    if (segment.endsIn) departs = segment.endsIn.within(departs, IGNORE_FAULTS);
    if (isLast)
      departs = this.ending(
        departs,
        delays ? zones.predT(zones.subtract(inside, kept), zones.subtract(inside, allowedDelays)) : EMPTY,
      );
    segment.passes = passes === inside ? timing.invariant : this.formulaOf(passes, source);
    segment.departs = this.formulaOf(departs, source);
    if (!delays) return segment.departs;
    if (stopped.length > 0)
      return this.formulaOf(zones.intersect(this.beforeStoppedDelay(departs, stopped), kept), source);
    const early = zones.intersect(zones.predT(departs, zones.subtract(inside, passes)), inside);
    return this.formulaOf(segment.leaves ? zones.intersect(early, kept) : zones.union(departs, early), source);
  }

  private beforeMove(segment: PlannedSegment, after: ClockFormula): Federation {
    const { graph } = this;
    const { zones } = this.context;
    const { layout, machine } = graph.network;
    const { ticks, reached } = segment;
    let before: Federation = EMPTY;
    this.visit(segment, reached, (move) => {
      if (ticks) machine.resets.assign(layout.spareClock, 0, 0);
      const { map } = graph.stepFor(ALWAYS[0]);
      const arrivals = graph.where(zones.universe(map.dimension), after, graph.target);
      const enabled = and(graph.network.enabledness(move), ticks ? bounded(0, layout.spareClock, atMost(-1)) : ALWAYS);
      before = graph.where(zones.intersect(zones.preimage(arrivals, map, graph.source.dimension), reached), enabled);
    });
    return before;
  }

  /** The part of `set` where the witness may end. `strays` is where waiting would leave the kept condition. */
  private ending(set: Federation, strays: Federation): Federation {
    const { graph, deadline } = this;
    const { zones } = this.context;
    switch (this.witness.ending.kind) {
      case "fault": {
        let faulty: Federation = EMPTY;
        graph.forEachMove(set, ({ fault, guard }) => {
          const part = fault ? graph.where(set, guard) : EMPTY;
          if (!fault || part === EMPTY) return;
          faulty = zones.union(faulty, part);
          this.faults.push(fault);
        });
        return faulty;
      }
      case "stuck":
        return zones.subtract(deadlocked(set, graph), strays);
      case "endlessDelay":
        return zones.subtract(set, strays);
      default:
        return deadline === undefined ? set : graph.where(set, bounded(graph.network.layout.elapsedClock, 0, deadline));
    }
  }

  /** An over-approximation, since zones cannot say it exactly: the stopped clocks and the running ones, each on their own. */
  private beforeStoppedDelay(set: Federation, stopped: readonly number[]): Federation {
    const { zones } = this.context;
    const only = (isStopped: boolean, part: Federation): Federation =>
      projection(zones, part, this.graph.source, stopped, isStopped);
    return zones.intersect(only(true, set), only(false, zones.past(only(false, set))));
  }

  private formulaOf(set: Federation, activeClocks: ActiveClocks): ClockFormula {
    const { zones } = this.context;
    return zones.reducedOf(zones.merge(set)).map((matrix) => triplesOf(matrix, activeClocks));
  }
}

function bytesOf({ passes, departs }: Segment): number {
  return [...passes, ...departs].reduce((bytes, { length }) => bytes + CONJUNCTION_BYTES + 8 * length, 0);
}

/** The bounds of a reduced matrix, over the network's clock numbers. */
export function triplesOf(matrix: Int32Array, { clocks, dimension }: ActiveClocks): number[] {
  const triples: number[] = [];
  matrix.forEach((bound, at) => {
    if (bound !== UNBOUNDED) triples.push(clocks[Math.floor(at / dimension)], clocks[at % dimension], bound);
  });
  // A copy has no spare capacity, and a long symbolic path holds many.
  return triples.slice();
}
