import { type StateId, StateStore } from "../base/state-store.ts";
import type { QueryContext, Task } from "../context/context.ts";
import type { Expression } from "../language/checked.ts";
import { asFault, type Fault } from "../language/faults.ts";
import { expressionsOfModel, walk } from "../language/walk.ts";
import { ALWAYS, type Conjunction } from "../network/clock-formula.ts";
import type { Network } from "../network/semantics/network.ts";
import { CycleSearch, type EdgeSink, type Expander } from "../search/cycle-search.ts";
import { type Finding, Search } from "../search/search.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { type Abstraction, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { atMost } from "../zones/bound.ts";
import { EMPTY, type Federation, NO_CONSTANT } from "../zones/zones.ts";
import { findEntry } from "./find-entry.ts";
import { clockReader, largestConstant } from "./subject.ts";

export interface Unboundedness {
  readonly isUnbounded: boolean;
  readonly usedStopwatch: boolean;
  /** An invalid evaluation that ended the test. */
  readonly fault?: Fault;
}

/**
 * Decides whether a clock takes arbitrarily large values where a predicate holds. It follows one value, which copies may
 * pass from one carrier clock to another. That value is unbounded exactly if it can go round a cycle that adds to it,
 * by an offset or by a tick of time, and then reach the predicate in the subject. The value itself need not be in the
 * zones, so the graph is finite.
 */
export function* decideUnboundedness(
  network: Network,
  predicate: Expression,
  subject: Expression,
  abstraction: Abstraction,
  context: QueryContext,
): Task<Unboundedness> {
  const { machine, delayCondition, layout } = network;
  const { spareClock, stateWords } = layout;
  const { resets } = machine;
  const period = Math.max(1, largestConstant(network));
  const tick = [0, spareClock, atMost(-period)];
  const graphOf = (lower: number): ZoneGraph =>
    new ZoneGraph(network, { ...abstraction, extraBounds: [spareClock, lower, NO_CONSTANT] }, context);
  const [whole, graph] = [graphOf(NO_CONSTANT), graphOf(period)];
  const target = new Predicate(predicate, true, graph, context);
  const subjectClock = clockReader(subject, network);
  /** Discrete states, each followed by the carrier. */
  const states = new StateStore(stateWords + 1, context);
  const words = new Int32Array(stateWords + 1);
  const stateWith = (carrier: number): StateId => {
    for (let word = 0; word < stateWords; word++) words[word] = network.words[word];
    words[stateWords] = carrier;
    return states.intern(words, 0);
  };
  /** Ticks measure the carrier's time, so their clock stands still when it does. */
  const successor = (zone: Federation, guard: Conjunction, carrier: number): Federation => {
    const isStopped = delayCondition.stopped.includes(carrier);
    if (isStopped) machine.stopped.push(spareClock);
    const reached = graph.successor(zone, guard);
    if (isStopped) machine.stopped.pop();
    return reached;
  };
  const follow = (zone: Federation, guard: Conjunction, carrier: number, grows: boolean, sink: EdgeSink): void => {
    const reached = successor(zone, guard, carrier);
    if (reached !== EMPTY) sink(stateWith(carrier), reached, 0, grows);
  };

  const expand: Expander = (state, zone, sink) => {
    const carrier = states.wordsOf(state)[stateWords];
    states.load(state, network);
    const isGoal = target.within(zone) !== EMPTY && subjectClock() === carrier;
    graph.source.update();
    graph.forEachMove(zone, ({ guard, fault }) => {
      if (fault) return;
      for (const heir of new Set([carrier, ...resets.assigned.subarray(0, resets.count)])) {
        if (resets.sources[heir] !== carrier) continue;
        for (const piece of guard) follow(zone, piece, heir, resets.offsets[heir] > 0, sink);
      }
    });
    delayCondition.evaluate();
    resets.assign(spareClock, 0, 0);
    follow(zone, tick, carrier, true, sink);
    resets.clear();
    return isGoal ? "goal" : "plain";
  };

  const cycles = new CycleSearch(expand, true, context);
  const search = new Search(whole, context);
  const carriers = ancestorsOf(subject, network);
  function* startsCycle(entry: number): Task<boolean> {
    for (const carrier of carriers) {
      const zone = search.reached.enter(entry);
      graph.source.update();
      delayCondition.evaluate();
      const start = successor(zone, ALWAYS[0], carrier);
      if (yield* cycles.from(stateWith(carrier), start)) return true;
    }
    return false;
  }
  let finding: Finding | undefined;
  let fault: Fault | undefined;
  try {
    finding = yield* findEntry(search, startsCycle, context);
    fault = finding?.fault;
  } catch (error) {
    fault = asFault(error);
  }
  return { isUnbounded: finding !== undefined, usedStopwatch: whole.usedStopwatch || graph.usedStopwatch, fault };
}

/** The clocks whose value may end up in the subject, itself included. */
function ancestorsOf(subject: Expression, { model, layout }: Network): Set<number> {
  const copies: { into: number[]; from: Expression }[] = [];
  walk(expressionsOfModel(model), {
    expression: (each) => {
      if (each.kind === "reset" && each.from) copies.push({ into: layout.possibleClocks(each.clock), from: each.from });
      if (each.kind === "assign" && ["array", "struct"].includes(each.target.type.kind)) {
        copies.push({ into: layout.possibleClocks(each.target), from: each.value });
      }
    },
  });
  const ancestors = new Set(layout.possibleClocks(subject));
  for (const clock of ancestors) {
    for (const { into, from } of copies) {
      if (into.includes(clock)) for (const source of layout.possibleClocks(from)) ancestors.add(source);
    }
  }
  return ancestors;
}
