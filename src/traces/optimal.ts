import { PagedInts } from "../base/paged-ints.ts";
import { type StateId, StateStore } from "../base/state-store.ts";
import type { QueryContext, Task } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import { mentions } from "../language/walk.ts";
import { ALWAYS, bounded } from "../network/clock-formula.ts";
import type { Network } from "../network/semantics/network.ts";
import type { SyncVector } from "../network/semantics/synchroniser.ts";
import type { Condition, Witness } from "../verify/answer.ts";
import { coarseFirst } from "../zone-graph/abstraction.ts";
import { MoveNames } from "../zone-graph/move-names.ts";
import { IGNORE_FAULTS, Predicate } from "../zone-graph/predicate.ts";
import { type Abstraction, networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { atMost, type Bound, below, constantOf, isStrict, MAX_CONSTANT } from "../zones/bound.ts";
import { BoundOverflow, EMPTY, type Federation, NO_CONSTANT, type Stored } from "../zones/zones.ts";

export interface OptimalPath {
  readonly witness: Witness;
  /** For the fastest: the elapsed time that the run must keep within. */
  readonly deadline?: Bound;
}

/** A later time is no 32-bit bound. */
const LATEST = 5.3 * MAX_CONSTANT;
const [STATE, ZONES, PARENT, MOVE, FIELDS] = [0, 1, 2, 3, 4];

/**
 * Finds a path to a condition with the fewest moves, or, given the time that some path takes, with the least time.
 * Unlike the ordinary search, it expands a node even when a deeper one has covered it.
 */
export function* findOptimum(
  model: CheckedModel,
  condition: Condition,
  horizon: number | undefined,
  context: QueryContext,
): Task<OptimalPath | undefined> {
  if (horizon !== undefined && horizon > LATEST) throw new BoundOverflow();
  const { predicate, holds } = condition;
  const network = networkFor(model, [{ predicate, polarity: holds ? "holds" : "fails" }], context);
  const mayBeCoarse = !network.bounds.hasDifferences && !mentions(predicate, "deadlock");
  return yield* coarseFirst(mayBeCoarse, context, (abstraction) =>
    search(network, condition, horizon, abstraction, context),
  );
}

function* search(
  network: Network,
  condition: Condition,
  horizon: number | undefined,
  abstraction: Abstraction,
  context: QueryContext,
): Task<OptimalPath | undefined> {
  const { zones } = context;
  const { predicate, holds } = condition;
  const { elapsedClock, stateWords } = network.layout;
  const extraBounds = horizon === undefined ? [] : [elapsedClock, NO_CONSTANT, horizon];
  const graph = new ZoneGraph(network, { ...abstraction, extraBounds }, context);
  const target = new Predicate(predicate, holds, graph, context);
  const states = new StateStore(stateWords, context);
  const passed = zones.newTable();
  const names = new MoveNames(context);
  const nodes = new PagedInts(context);
  const field = (node: number, at: number): number => nodes.get(FIELDS * node + at);
  const add = (reached: Federation, parent: number, vector?: SyncVector): void => {
    if (reached === EMPTY) return;
    const state = states.intern(network.words, 0);
    if (zones.answer(passed.insert(state, reached)) === 0) return;
    for (const value of [state, zones.answer(zones.keep(reached)), parent, vector ? names.numberOf(vector) : 0])
      nodes.push(value);
  };
  const witnessFor = (node: number): Witness => {
    const moves: number[] = [];
    for (let at = node; at > 0; at = field(at, PARENT)) moves.push(field(at, MOVE));
    return { network, moves: names.namesOf(moves.reverse()), ending: { kind: "state", condition } };
  };
  function* waitingZones(first: number): Iterable<Stored> {
    for (let node = first; node < nodes.length / FIELDS; node++) yield field(node, ZONES) as Stored;
  }

  let best: OptimalPath | undefined;
  let inTime = horizon === undefined ? ALWAYS : bounded(elapsedClock, 0, atMost(horizon));
  add(graph.initial(), 0);
  for (let node = 0; node < nodes.length / FIELDS; node++) {
    states.load(field(node, STATE) as StateId, network);
    graph.source.update();
    const zone = graph.where(field(node, ZONES) as Stored, inTime);
    const found = zone === EMPTY ? EMPTY : target.within(zone, IGNORE_FAULTS);
    if (found !== EMPTY && horizon === undefined) return { witness: witnessFor(node) };
    if (found !== EMPTY) {
      const earliest = zones.answer(zones.matrices(zones.hull(found)))[0][graph.source.slots[elapsedClock]] as Bound;
      const time = -constantOf(earliest);
      // A time that is only approached can still be beaten by one that is reached.
      inTime = bounded(elapsedClock, 0, isStrict(earliest) ? atMost(time) : below(time));
      best = { witness: witnessFor(node), deadline: isStrict(earliest) ? below(time + 1) : atMost(time) };
    }
    if (zone !== EMPTY) {
      graph.forEachMove(zone, ({ vector, guard, fault }) => {
        if (!fault) for (const piece of guard) add(graph.successor(zone, piece), node, vector);
      });
    }
    zones.discard();
    if (zones.wantsCollection) zones.collect(waitingZones(node + 1));
    if (node % zones.batchSize === 0) yield;
  }
  return best;
}
