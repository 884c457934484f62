import type { Frame } from "../explore/frame.ts";
import { deadlocked, Predicate } from "../explore/predicate.ts";
import type { Run, Task } from "../explore/run.ts";
import { ZoneGraph } from "../explore/zone-graph.ts";
import { ALWAYS, and, bounded, type ClockFormula, NEVER, or } from "../network/clock-formula.ts";
import { selectedValues } from "../network/compiler.ts";
import type { Move } from "../network/network.ts";
import type { Party } from "../network/synchroniser.ts";
import type { Condition, Witness } from "../verify/answer.ts";
import { atMost, type Bound, UNBOUNDED } from "../zones/bound.ts";
import { EMPTY, type Federation, FREE, NO_CONSTANT } from "../zones/zones.ts";
import type { TraceEdge } from "./format.ts";

/** A stay in one discrete state, and the move that ends it, if any. */
export interface Leg {
  readonly words: Int32Array;
  readonly position?: number;
  readonly edges?: readonly TraceEdge[];
  /** What must hold throughout the stay, and at its end. */
  readonly keeps?: Predicate;
  readonly endsIn?: Predicate;
  /** Whether the move needs, and then resets, one time unit on the spare clock. */
  readonly ticks?: boolean;
  /** Found by the backward pass: what the delay may pass through, and where it must end for the rest to be possible. */
  passes: ClockFormula;
  departs: ClockFormula;
}

/** The legs of a witness: `cycle` repeats for ever after `stem`, unless it is empty. */
export interface Route {
  readonly stem: Leg[];
  readonly cycle: Leg[];
}

function edgesOf({ edges, selections, count }: Party): TraceEdge[] {
  return edges.slice(0, count).map(({ process, index, edge }, at) => ({
    process,
    edge: index,
    select: selectedValues(edge.select, selections[at]),
  }));
}

/** Works out backwards, on exact zones, from which valuations each leg of a witness can be completed. */
export class RoutePlanner {
  private readonly witness: Witness;
  private readonly graph: ZoneGraph;
  private readonly deadline: Bound | undefined;
  private readonly run: Run;

  /** With a deadline, the run must end while the elapsed time is within that bound. */
  constructor(witness: Witness, deadline: Bound | undefined, run: Run) {
    const { elapsedClock, spareClock } = witness.network.layout;
    const extraClocks = [
      ...(deadline === undefined ? [] : [elapsedClock]),
      ...(run.settings.ignoreZeno ? [spareClock] : []),
    ];
    const extraBounds = extraClocks.flatMap((clock) => [clock, NO_CONSTANT, NO_CONSTANT]);
    this.witness = witness;
    this.graph = new ZoneGraph(witness.network, { extrapolation: "none", splitsDiagonals: false, extraBounds }, run);
    this.deadline = deadline;
    this.run = run;
  }

  *plan(): Task<Route> {
    const route = this.lay();
    // Over all valuations, a set such as the deadlocked one can have a vast number of zones.
    let arrives = route.cycle.length === 0 ? yield* this.reachedThrough(route.stem) : ALWAYS;
    // The valuations that can go round for ever are a greatest fixpoint.
    for (let isStable = route.cycle.length === 0; !isStable; ) {
      const fewer = yield* this.backThrough(route.cycle, arrives);
      const { zones } = this.run;
      const universe = zones.universe(this.graph.source.dimension);
      isStable = zones.answer(zones.includes(this.graph.where(universe, fewer), this.graph.where(universe, arrives)));
      arrives = fewer;
    }
    yield* this.backThrough(route.stem, arrives);
    return route;
  }

  private lay(): Route {
    const { network, moves, ending, keeps } = this.witness;
    const predicateOf = (condition: Condition | undefined): Predicate | undefined =>
      condition && new Predicate(condition.predicate, condition.holds, this.graph, this.run);
    const kept = predicateOf(keeps?.condition);
    const legs: Leg[] = [];
    const open = { passes: ALWAYS, departs: NEVER };
    let words = network.initialState;
    let loopStart = Infinity;
    for (let at = 0; at <= moves.length; at++) {
      if (at === keeps?.from && keeps.trigger) legs.push({ words, endsIn: predicateOf(keeps.trigger), ...open });
      if (ending.kind === "loop" && at === ending.start) loopStart = legs.length;
      const stay = { words, keeps: keeps && at >= keeps.from ? kept : undefined, ...open };
      if (at < moves.length) {
        this.visit(words, moves[at], (move) => {
          legs.push({ ...stay, position: moves[at], edges: edgesOf(move.party) });
          words = network.words.slice(0, words.length);
        });
      } else if (ending.kind !== "loop") {
        legs.push({ ...stay, endsIn: ending.kind === "state" ? predicateOf(ending.condition) : undefined });
      }
    }
    const cycle = legs.splice(loopStart);
    if (!this.run.settings.ignoreZeno) return { stem: legs, cycle };
    // A time unit passes between some move of the loop and its next turn, and so within any two whole rounds.
    const twice = [...cycle, ...cycle].map((leg, at) => ({ ...leg, ticks: at === 2 * cycle.length - 1 }));
    return { stem: legs, cycle: twice };
  }

  /** The valuations that the moves of the legs lead to, with any delays. */
  private *reachedThrough(legs: readonly Leg[]): Task<ClockFormula> {
    const { graph } = this;
    const { zones } = this.run;
    let reached = this.formulaOf(graph.initial(), graph.target);
    for (const { words, position } of legs) {
      if (position === undefined) continue;
      this.visit(words, position, ({ guard }) => {
        const set = graph.where(zones.universe(graph.source.dimension), reached);
        const after = guard.reduce((all: Federation, piece) => zones.union(all, graph.successor(set, piece)), EMPTY);
        reached = this.formulaOf(after, graph.target);
      });
      zones.discard();
      yield;
    }
    return reached;
  }

  private visit(words: Int32Array, position: number, visit: (move: Move) => void): void {
    const { network, source } = this.graph;
    let at = 0;
    network.load(words);
    source.fit();
    network.forEachMove((move) => {
      if (at++ === position) visit(move);
    });
  }

  /** Gives the arrivals in the first leg from which the last one ends in `after`. The source frame is then the first's. */
  private *backThrough(legs: readonly Leg[], after: ClockFormula): Task<ClockFormula> {
    let arrives = after;
    for (const leg of legs.toReversed()) {
      arrives = this.backOver(leg, arrives, leg === legs.at(-1) && this.witness.ending.kind !== "loop");
      this.run.zones.discard();
      yield;
    }
    return arrives;
  }

  private backOver(leg: Leg, after: ClockFormula, isLast: boolean): ClockFormula {
    const { graph } = this;
    const { network, source } = graph;
    const { zones } = this.run;
    network.load(leg.words);
    source.fit();
    network.stance.evaluate();
    const { delays } = network.stance;
    const stopped = network.stance.stopped.filter((clock) => source.isRead(clock));
    const inside = graph.where(zones.universe(source.dimension), network.stance.formula());
    const kept = leg.keeps?.within(inside) ?? inside;
    const staying = graph.where(inside, network.staying());
    const passes = zones.intersect(kept, staying);
    let departs = zones.intersect(
      kept,
      leg.position === undefined ? graph.where(inside, after) : this.beforeMove(leg, leg.position, after),
    );
    if (leg.endsIn) departs = leg.endsIn.within(departs);
    if (isLast)
      departs = this.ending(
        departs,
        delays ? zones.predT(zones.subtract(inside, kept), zones.subtract(inside, staying)) : EMPTY,
      );
    leg.passes = this.formulaOf(passes, source);
    leg.departs = this.formulaOf(departs, source);
    if (!delays) return leg.departs;
    if (stopped.length > 0)
      return this.formulaOf(zones.intersect(this.beforeStoppedDelay(departs, stopped), kept), source);
    const early = zones.intersect(zones.predT(departs, zones.subtract(inside, passes)), inside);
    return this.formulaOf(zones.union(departs, early), source);
  }

  private beforeMove({ words, ticks }: Leg, position: number, after: ClockFormula): Federation {
    const { graph } = this;
    const { zones } = this.run;
    const { layout, machine } = graph.network;
    let before: Federation = EMPTY;
    this.visit(words, position, (move) => {
      if (ticks) machine.resets.assign(layout.spareClock, 0, 0);
      const { map } = graph.stepFor(ALWAYS[0]);
      const arrivals = graph.where(zones.universe(map.dimension), after, graph.target);
      const enabled = and(graph.network.enabledness(move), ticks ? bounded(0, layout.spareClock, atMost(-1)) : ALWAYS);
      before = graph.where(zones.preimage(arrivals, map, graph.source.dimension), enabled);
    });
    return before;
  }

  /** The part of `set` where the witness may end. `strays` is where waiting would leave the kept condition. */
  private ending(set: Federation, strays: Federation): Federation {
    const { graph, deadline } = this;
    const { zones } = this.run;
    switch (this.witness.ending.kind) {
      case "fault": {
        let faulty = NEVER;
        graph.network.forEachMove(({ fault, guard }) => {
          if (fault) faulty = or(faulty, guard);
        });
        return graph.where(set, faulty);
      }
      case "stuck":
        return zones.subtract(deadlocked(set, graph, this.run), strays);
      case "endlessDelay":
        return zones.subtract(set, strays);
      default:
        return deadline === undefined ? set : graph.where(set, bounded(graph.network.layout.elapsedClock, 0, deadline));
    }
  }

  /** An over-approximation, since zones cannot say it exactly: the stopped clocks and the running ones, each on their own. */
  private beforeStoppedDelay(set: Federation, stopped: readonly number[]): Federation {
    const { zones } = this.run;
    const { dimension, clocks } = this.graph.source;
    const only = (isStopped: boolean, part: Federation): Federation => {
      const sources = clocks
        .slice(0, dimension)
        .map((clock, slot) => (slot === 0 || stopped.includes(clock) === isStopped ? slot : FREE));
      return zones.image(part, { dimension, sources, offsets: new Int32Array(dimension) });
    };
    return zones.intersect(only(true, set), only(false, zones.past(only(false, set))));
  }

  private formulaOf(set: Federation, frame: Frame): ClockFormula {
    const { zones } = this.run;
    return zones.answer(zones.reduced(zones.merge(set))).map((matrix) => triplesOf(matrix, frame));
  }
}

/** The bounds of a reduced matrix, over the network's clock numbers. */
export function triplesOf(matrix: Int32Array, { clocks, dimension }: Frame): number[] {
  const triples: number[] = [];
  matrix.forEach((bound, at) => {
    if (bound !== UNBOUNDED) triples.push(clocks[Math.floor(at / dimension)], clocks[at % dimension], bound);
  });
  return triples;
}
