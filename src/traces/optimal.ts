import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import type { ClockFormula } from "../network/clock-formula.ts";
import { ALWAYS, bounded } from "../network/clock-formula.ts";
import { BreadthFirstList } from "../search/lists/breadth-first.ts";
import { Search } from "../search/search.ts";
import { symmetryIn, type Witness } from "../verify/answer.ts";
import { coarseIfSound } from "../zone-graph/abstraction.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import type { EdgeSink, Marks, SymbolicState, TransitionSystem } from "../zone-graph/system.ts";
import { IGNORE_FAULTS, NO_MARKS } from "../zone-graph/system.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import { atMost, type Bound, below, constantOf, isStrict, MAX_CONSTANT } from "../zones/bound.ts";
import { BoundOverflow, EMPTY, NO_CONSTANT } from "../zones/zones.ts";

export interface OptimalPath {
  readonly witness: Witness;
  /** For the fastest: the elapsed time that the run must keep within. */
  readonly deadline?: Bound;
}

/** A later time is no 32-bit bound. */
const LATEST = 5.3 * MAX_CONSTANT;
/**
 * Finds a path to a condition with the fewest moves, or, given the time that some path takes, with the least time.
 */
export function* findOptimum(
  model: CheckedModel,
  condition: Condition,
  horizon: number | undefined,
  context: ImmediateContext,
): Task<OptimalPath | undefined> {
  if (horizon !== undefined && horizon > LATEST) throw new BoundOverflow();
  const { predicate, holds } = condition;
  const network = networkFor(model, [{ predicate, polarity: holds ? "holds" : "fails" }], context, symmetryIn(context));
  return yield* coarseIfSound(network, [predicate], context, (abstraction) => {
    const timed = horizon === undefined ? [] : [network.layout.elapsedClock, NO_CONSTANT, horizon];
    return search(new ZoneGraph(network, abstraction, context, timed), condition, horizon);
  });
}

/** The part of a zone graph that is within a bound on the elapsed time, which may fall. It leaves out invalid moves. */
class WithinDeadline implements TransitionSystem {
  readonly width: number;
  inTime: ClockFormula = ALWAYS;
  private readonly graph: ImmediateGraph;
  private readonly inner: TransitionSystem;

  constructor(graph: ImmediateGraph) {
    this.graph = graph;
    this.inner = new ZoneSystem(graph);
    this.width = this.inner.width;
  }

  initial(sink: EdgeSink): void {
    this.inner.initial(sink);
  }

  successors(state: SymbolicState, sink: EdgeSink): Marks {
    const part = this.partOf(state);
    return part.zone === EMPTY ? NO_MARKS : this.inner.successors(part, sink, IGNORE_FAULTS);
  }

  partOf(state: SymbolicState): SymbolicState {
    const { graph, inTime } = this;
    if (inTime === ALWAYS) return state;
    graph.load(state.words, state.offset);
    return { ...state, zone: graph.context.zones.store(graph.where(state.zone, inTime)) };
  }
}

function* search(
  graph: ImmediateGraph,
  condition: Condition,
  horizon: number | undefined,
): Task<OptimalPath | undefined> {
  const { network, context } = graph;
  const { zones } = context;
  const { elapsedClock } = network.layout;
  const target = new Predicate(condition.predicate, condition.holds, graph);
  const system = new WithinDeadline(graph);
  const list = new BreadthFirstList(system.width, context);
  let best: OptimalPath | undefined;
  if (horizon !== undefined) system.inTime = bounded(elapsedClock, 0, atMost(horizon));
  yield* new Search(system, list, context).explore((state) => {
    const part = system.partOf(state);
    const found = part.zone === EMPTY ? EMPTY : target.test(part, IGNORE_FAULTS);
    if (found === EMPTY) return EMPTY;
    const witness: Witness = { network, moves: list.pathTo(list.current), ending: { kind: "state", condition } };
    best = { witness };
    if (horizon === undefined) return found;
    const earliest = zones.matricesOf(zones.hull(found))[0][graph.source.slots[elapsedClock]] as Bound;
    const time = -constantOf(earliest);
    // A time that is only approached can still be beaten by one that is reached.
    system.inTime = bounded(elapsedClock, 0, isStrict(earliest) ? atMost(time) : below(time));
    best = { witness, deadline: isStrict(earliest) ? below(time + 1) : atMost(time) };
    return EMPTY;
  });
  return best;
}
