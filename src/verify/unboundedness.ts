import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { Expression } from "../language/checked.ts";
import { asFault, type Fault } from "../language/faults.ts";
import { expressionsOfModel, walk } from "../language/walk.ts";
import type { Network } from "../network/semantics/network.ts";
import { CycleSearch } from "../search/cycle-search.ts";
import { CoveringList } from "../search/lists/covering.ts";
import type { Finding } from "../search/search.ts";
import type { Abstraction } from "../zone-graph/abstraction.ts";
import { ObserverClock } from "../zone-graph/observer.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import type { SymbolicState } from "../zone-graph/system.ts";
import { ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import { CarrierProduct } from "./carrier-product.ts";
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
  context: ImmediateContext,
): Task<Unboundedness> {
  const observer = new ObserverClock(network, Math.max(1, largestConstant(network)));
  const whole = new ZoneGraph(network, abstraction, context, observer.free);
  const graph = new ZoneGraph(network, abstraction, context, observer.ticking);
  const product = new CarrierProduct(
    graph,
    observer,
    new Predicate(predicate, true, graph),
    clockReader(subject, network),
  );
  const cycles = new CycleSearch(product, context, { needsGoal: true });
  const carriers = ancestorsOf([subject], network);
  function* startsCycle(state: SymbolicState): Task<boolean> {
    for (const carrier of carriers) {
      product.startIn(state, carrier, cycles);
      if (yield* cycles.explore()) return true;
    }
    return false;
  }
  const system = new ZoneSystem(whole);
  let finding: Finding | undefined;
  let fault: Fault | undefined;
  try {
    finding = yield* findEntry(system, new CoveringList(system.width, context), startsCycle, context);
    fault = finding?.fault;
  } catch (error) {
    fault = asFault(error);
  }
  return { isUnbounded: finding !== undefined, usedStopwatch: whole.usedStopwatch || graph.usedStopwatch, fault };
}

/** The clocks whose value may end up in one of the subjects, those included. */
export function ancestorsOf(subjects: readonly Expression[], { model, layout }: Network): Set<number> {
  const copies: { into: number[]; from: Expression }[] = [];
  walk(expressionsOfModel(model), {
    expression: (each) => {
      if (each.kind === "reset" && each.from) copies.push({ into: layout.possibleClocks(each.clock), from: each.from });
      if (each.kind === "assign" && ["array", "struct"].includes(each.target.type.kind)) {
        copies.push({ into: layout.possibleClocks(each.target), from: each.value });
      }
    },
  });
  const ancestors = new Set(subjects.flatMap((subject) => layout.possibleClocks(subject)));
  for (const clock of ancestors) {
    for (const { into, from } of copies) {
      if (into.includes(clock)) for (const source of layout.possibleClocks(from)) ancestors.add(source);
    }
  }
  return ancestors;
}
