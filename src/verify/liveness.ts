import { Predicate } from "../explore/predicate.ts";
import type { Run, Task } from "../explore/run.ts";
import { Search } from "../explore/search.ts";
import { type Abstraction, networkFor, ZoneGraph } from "../explore/zone-graph.ts";
import type { CheckedModel, Property } from "../language/checked.ts";
import type { Fault } from "../language/faults.ts";
import { mentions, present } from "../language/walk.ts";
import type { Network } from "../network/network.ts";
import { EMPTY, NO_CONSTANT } from "../zones/zones.ts";
import { COARSE, EXACT, qualified } from "./abstractions.ts";
import { type Answer, type Condition, STOPWATCH_DOUBT, type Witness } from "./answer.ts";
import { confinementTo } from "./confinement.ts";
import { CycleSearch } from "./cycle-search.ts";
import { findEntry } from "./find-entry.ts";
import { ConfinedGraph, TICK } from "./maximal-runs.ts";

/** A maximal run that keeps `condition`: from the start, or from some reachable state that satisfies `trigger`. */
interface Sought {
  readonly condition: Condition;
  readonly trigger?: Condition;
}

interface Found {
  readonly witness: Witness;
  readonly fault?: Fault;
  readonly usedStopwatch: boolean;
}

/** Decides `E[] p` by looking for a run that keeps p, and `A<> q` and `p --> q` by looking for one that avoids q. */
export function* checkLiveness(model: CheckedModel, property: Property, run: Run): Task<Answer> {
  const sought = soughtBy(property);
  const predicates = present(sought.condition, sought.trigger).map(({ predicate }) => predicate);
  const observations = predicates.map((predicate) => ({ predicate, polarity: "both" }) as const);
  const newNetwork = (): Network => networkFor(model, observations, run);
  const network = newNetwork();
  const isCoarse =
    run.settings.lowerUpperBounds &&
    !run.restriction &&
    !network.bounds.hasDifferences &&
    !predicates.some((predicate) => mentions(predicate, "deadlock"));
  let found = yield* findRun(network, newNetwork, sought, isCoarse ? COARSE : EXACT, run);
  // Whatever a valuation of the coarse graph can do, a real one can; but the real one may not be stuck.
  if (isCoarse && found?.witness.ending.kind === "stuck") {
    run.restart();
    run.stored = 0;
    found = yield* findRun(network, newNetwork, sought, EXACT, run);
  }
  if (!found) return { holds: property.kind !== "E[]" };
  const { witness, fault, usedStopwatch } = found;
  return {
    holds: property.kind === "E[]",
    fault: fault && qualified(fault, usedStopwatch),
    doubt: usedStopwatch ? STOPWATCH_DOUBT : undefined,
    witness: run.settings.wantsWitness ? witness : undefined,
  };
}

function soughtBy(property: Property): Sought {
  if (property.kind === "leadsTo") {
    return {
      condition: { predicate: property.conclusion, holds: false },
      trigger: { predicate: property.premise, holds: true },
    };
  }
  if (property.kind !== "E[]" && property.kind !== "A<>") throw new Error(`${property.kind} is not a liveness query`);
  return { condition: { predicate: property.predicate, holds: property.kind === "E[]" } };
}

function* findRun(
  network: Network,
  newNetwork: () => Network,
  { condition, trigger }: Sought,
  abstraction: Abstraction,
  run: Run,
): Task<Found | undefined> {
  const graphOf = (network: Network, tick: number): ZoneGraph => {
    const extraBounds = run.settings.ignoreZeno ? [network.layout.spareClock, tick, NO_CONSTANT] : [];
    return new ZoneGraph(network, { ...abstraction, extraBounds }, run);
  };
  const graph = graphOf(network, TICK);
  const allowed = confinementTo(condition, graph, () => graphOf(newNetwork(), TICK), run);
  const confined = new ConfinedGraph(graph, allowed, run);
  const cycles = new CycleSearch(confined.expand, false, run);
  const foundAfter = (prefix: readonly number[], usedStopwatch: boolean): Found => {
    const { moves, loop = 0 } = cycles.path();
    const from = prefix.length;
    const ending = confined.ending ? { kind: confined.ending } : ({ kind: "loop", start: from + loop } as const);
    return {
      witness: { network, moves: [...prefix, ...moves], ending, keeps: { condition, from, trigger } },
      fault: confined.fault,
      usedStopwatch: usedStopwatch || graph.usedStopwatch,
    };
  };
  if (!trigger) {
    const start = confined.initial();
    return (yield* cycles.from(confined.current(), start)) ? foundAfter([], false) : undefined;
  }

  // Both graphs have the same frames, but this one leaves the ticking clock free.
  const whole = graphOf(network, NO_CONSTANT);
  const search = new Search(whole, run, { keepsPaths: run.settings.wantsWitness });
  const premise = new Predicate(trigger.predicate, trigger.holds, whole, run);
  const startsRun = (entry: number): Task<boolean> | undefined => {
    const triggered = premise.within(search.reached.enter(entry));
    if (triggered === EMPTY) return undefined;
    graph.source.fit();
    const start = confined.delay(triggered);
    return start === EMPTY ? undefined : cycles.from(confined.current(), start);
  };
  const finding = yield* findEntry(search, startsRun, run);
  if (!finding) return undefined;
  const moves = search.reached.pathTo(finding.entry) ?? [];
  const { usedStopwatch } = whole;
  if (!finding.fault) return foundAfter(moves, usedStopwatch);
  return { witness: { network, moves, ending: { kind: "fault" } }, fault: finding.fault, usedStopwatch };
}
