import { PagedInts } from "../base/paged-ints.ts";
import { type StateId, StateStore } from "../base/state-store.ts";
import type { QueryContext, Task } from "../context/context.ts";
import type { Network } from "../network/semantics/network.ts";
import { OrderedQueue } from "../search/queue.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { ZoneGraph } from "../zone-graph/zone-graph.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import type { Answer, Condition } from "./answer.ts";

const DOUBT = "the convex hull also holds valuations that are not reachable";

/**
 * Looks for a condition with one zone for each discrete state, the hull of all reached there. Only a miss is definite:
 * a fault that it throws may be one that no run gets to.
 */
export function* findInHulls(network: Network, condition: Condition, context: QueryContext): Task<Answer> {
  const { zones } = context;
  const extrapolation = context.settings.lowerUpperBounds ? "lu+" : "max+";
  const graph = new ZoneGraph(network, { extrapolation, splitsDiagonals: false }, context);
  const target = new Predicate(condition.predicate, condition.holds, graph, context);
  const states = new StateStore(network.layout.stateWords, context);
  const hulls = new PagedInts(context);
  const isWaiting = new PagedInts(context);
  const waiting = new OrderedQueue(context.settings.order, context);
  const isEmpty = (set: Federation): boolean => zones.answer(zones.isEmpty(set));
  const widen = (reached: Federation): void => {
    if (isEmpty(reached)) return;
    const state = states.intern(network.words, 0);
    const old = hulls.get(state) as Stored;
    if (old !== EMPTY && zones.answer(zones.includes(old, reached))) return;
    hulls.set(state, zones.answer(zones.keep(zones.hull(zones.union(old, reached)))));
    if (!isWaiting.get(state)) waiting.push(state);
    isWaiting.set(state, 1);
  };

  widen(graph.initial());
  while (waiting.size > 0) {
    const state = waiting.take() as StateId;
    const hull = hulls.get(state) as Stored;
    isWaiting.set(state, 0);
    states.load(state, network);
    if (!isEmpty(target.within(hull))) return { holds: true, doubt: DOUBT };
    graph.source.update();
    graph.forEachMove(hull, (move) => {
      if (!move.fault) for (const piece of move.guard) widen(graph.successor(hull, piece));
      else if (!isEmpty(graph.where(hull, move.guard))) throw move.fault;
    });
    zones.discard();
    if (zones.wantsCollection) zones.collect(hulls.values() as Iterable<Stored>);
    context.stored = states.size;
    context.waiting = waiting.size;
    if (++context.explored % zones.batchSize === 0) yield;
  }
  return { holds: false };
}
