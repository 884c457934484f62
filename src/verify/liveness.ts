import { Confinement } from "../explore/confinement.ts";
import { Predicate } from "../explore/predicate.ts";
import type { Run, Task } from "../explore/run.ts";
import { Search } from "../explore/search.ts";
import { type Abstraction, networkFor, ZoneGraph } from "../explore/zone-graph.ts";
import { NeedsExactSearch } from "../explore/zone-scope.ts";
import type { CheckedModel, Property } from "../language/checked.ts";
import { asFault } from "../language/faults.ts";
import { mentions, present } from "../language/walk.ts";
import type { Network } from "../network/network.ts";
import type { MoveName } from "../network/synchroniser.ts";
import { EMPTY, NO_CONSTANT } from "../zones/zones.ts";
import { COARSE, coarseFirst } from "./abstractions.ts";
import { type Answer, answerOfFault, type Condition, needsPaths, STOPWATCH_DOUBT, type Witness } from "./answer.ts";
import { CycleSearch } from "./cycle-search.ts";
import { findEntry } from "./find-entry.ts";
import { ConfinedGraph, TICK } from "./maximal-runs.ts";

/** A maximal run that keeps `condition`: from the start, or from some reachable state that satisfies `trigger`. */
interface Sought {
  readonly condition: Condition;
  readonly trigger?: Condition;
}

/** Decides `E[] p` by looking for a run that keeps p, and `A<> q` and `p --> q` by looking for one that avoids q. */
export function* checkLiveness(model: CheckedModel, property: Property, run: Run): Task<Answer> {
  const sought = soughtBy(property);
  const predicates = present(sought.condition, sought.trigger).map(({ predicate }) => predicate);
  const observations = predicates.map((predicate) => ({ predicate, polarity: "both" }) as const);
  const newNetwork = (): Network => networkFor(model, observations, run);
  let network: Network | undefined = newNetwork();
  const mayBeCoarse = !network.bounds.hasDifferences && !predicates.some((each) => mentions(each, "deadlock"));
  const found = yield* coarseFirst(mayBeCoarse, run, (abstraction) => {
    const unused = network ?? newNetwork();
    network = undefined;
    return findRun(unused, newNetwork, sought, abstraction, run);
  });
  return { ...found, holds: found.holds === (property.kind === "E[]") };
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

/** `holds` says whether there is such a run. */
function* findRun(
  network: Network,
  newNetwork: () => Network,
  { condition, trigger }: Sought,
  abstraction: Abstraction,
  run: Run,
): Task<Answer> {
  const graphOf = (network: Network, tick: number): ZoneGraph => {
    const extraBounds = run.settings.ignoreZeno ? [network.layout.spareClock, tick, NO_CONSTANT] : [];
    return new ZoneGraph(network, { ...abstraction, extraBounds }, run);
  };
  // Both graphs have the same frames, but the second leaves the ticking clock free.
  const [graph, whole] = [graphOf(network, TICK), graphOf(network, NO_CONSTANT)];
  const usedStopwatch = (): boolean => graph.usedStopwatch || whole.usedStopwatch;
  const keepsPaths = needsPaths(network.model, run);
  const confinement = new Confinement(
    condition.predicate,
    condition.holds,
    graph,
    () => graphOf(newNetwork(), TICK),
    run,
  );
  const confined = new ConfinedGraph(graph, confinement, keepsPaths, run);
  const cycles = new CycleSearch(confined.expand, false, run);
  const foundAfter = (prefix: readonly MoveName[]): Answer => {
    // Whatever a valuation of the coarse graph can do, a real one can; but the real one may not be stuck.
    if (abstraction === COARSE && confined.ending === "stuck") throw new NeedsExactSearch();
    const { moves, loop = 0 } = cycles.path();
    const from = prefix.length;
    const witness: Witness | undefined = confined.moves && {
      network,
      moves: [...prefix, ...confined.moves.namesOf(moves)],
      ending: confined.ending ? { kind: confined.ending } : { kind: "loop", start: from + loop },
      keeps: { condition, from, trigger },
    };
    if (confined.fault) return answerOfFault(confined.fault, usedStopwatch(), witness);
    const doubt = usedStopwatch() ? STOPWATCH_DOUBT : undefined;
    return { holds: true, doubt, witness: run.settings.wantsWitness ? witness : undefined };
  };
  function* fromStart(): Task<Answer> {
    const start = confined.initial();
    return (yield* cycles.from(confined.current(), start)) ? foundAfter([]) : { holds: false };
  }
  function* fromTrigger({ predicate, holds }: Condition): Task<Answer> {
    const search = new Search(whole, run, { keepsPaths });
    const premise = new Predicate(predicate, holds, whole, run);
    const startsRun = (entry: number): Task<boolean> | undefined => {
      const triggered = premise.within(search.reached.enter(entry));
      if (triggered === EMPTY) return undefined;
      graph.source.fit();
      const start = confined.delay(triggered);
      return start === EMPTY ? undefined : cycles.from(confined.current(), start);
    };
    const finding = yield* findEntry(search, startsRun, run);
    if (!finding) return { holds: false };
    const moves = search.reached.pathTo(finding.entry);
    if (!finding.fault) return foundAfter(moves ?? []);
    return answerOfFault(finding.fault, whole.usedStopwatch, moves && { network, moves, ending: { kind: "fault" } });
  }

  try {
    return yield* trigger ? fromTrigger(trigger) : fromStart();
  } catch (error) {
    return answerOfFault(asFault(error), usedStopwatch());
  }
}
