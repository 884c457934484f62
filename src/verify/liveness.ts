import type { QueryContext, Task } from "../context/context.ts";
import type { CheckedModel, Property } from "../language/checked.ts";
import { asFault } from "../language/faults.ts";
import { mentions, present } from "../language/walk.ts";
import type { Network } from "../network/semantics/network.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import { CycleSearch } from "../search/cycle-search.ts";
import { Search } from "../search/search.ts";
import { COARSE, coarseFirst } from "../zone-graph/abstraction.ts";
import { Confinement } from "../zone-graph/confinement.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { type Abstraction, networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { NeedsExactSearch } from "../zone-graph/zone-scope.ts";
import { EMPTY, NO_CONSTANT } from "../zones/zones.ts";
import { type Answer, answerOfFault, type Condition, needsPaths, STOPWATCH_DOUBT, type Witness } from "./answer.ts";
import { findEntry } from "./find-entry.ts";
import { RestrictedGraph, TICK } from "./maximal-runs.ts";

/** A maximal run that keeps `condition`: from the start, or from some reachable state that satisfies `trigger`. */
interface Sought {
  readonly condition: Condition;
  readonly trigger?: Condition;
}

/** Decides `E[] p` by looking for a run that keeps p, and `A<> q` and `p --> q` by looking for one that avoids q. */
export function* checkLiveness(model: CheckedModel, property: Property, context: QueryContext): Task<Answer> {
  const sought = soughtBy(property);
  const predicates = present(sought.condition, sought.trigger).map(({ predicate }) => predicate);
  const visible = predicates.map((predicate) => ({ predicate, polarity: "both" }) as const);
  const newNetwork = (): Network => networkFor(model, visible, context);
  let network: Network | undefined = newNetwork();
  const mayBeCoarse = !network.bounds.hasDifferences && !predicates.some((each) => mentions(each, "deadlock"));
  const found = yield* coarseFirst(mayBeCoarse, context, (abstraction) => {
    const unused = network ?? newNetwork();
    network = undefined;
    return findRun(unused, newNetwork, sought, abstraction, context);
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
  context: QueryContext,
): Task<Answer> {
  const graphOf = (network: Network, tick: number): ZoneGraph => {
    const extraBounds = context.settings.ignoreZeno ? [network.layout.spareClock, tick, NO_CONSTANT] : [];
    return new ZoneGraph(network, { ...abstraction, extraBounds }, context);
  };
  // Both graphs have the same frames, but the second leaves the ticking clock free.
  const [graph, whole] = [graphOf(network, TICK), graphOf(network, NO_CONSTANT)];
  const usedStopwatch = (): boolean => graph.usedStopwatch || whole.usedStopwatch;
  const keepsPaths = needsPaths(network.model, context);
  const confinement = new Confinement(
    condition.predicate,
    condition.holds,
    graph,
    () => graphOf(newNetwork(), TICK),
    context,
  );
  const confined = new RestrictedGraph(graph, confinement, keepsPaths, context);
  const cycles = new CycleSearch(confined.expand, false, context);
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
    return { holds: true, doubt, witness: context.settings.wantsWitness ? witness : undefined };
  };
  function* fromStart(): Task<Answer> {
    const start = confined.initial();
    return (yield* cycles.from(confined.current(), start)) ? foundAfter([]) : { holds: false };
  }
  function* fromTrigger({ predicate, holds }: Condition): Task<Answer> {
    const search = new Search(whole, context, { keepsPaths });
    const premise = new Predicate(predicate, holds, whole, context);
    const startsRun = (entry: number): Task<boolean> | undefined => {
      const triggered = premise.within(search.reached.enter(entry));
      if (triggered === EMPTY) return undefined;
      graph.source.update();
      const start = confined.delay(triggered);
      return start === EMPTY ? undefined : cycles.from(confined.current(), start);
    };
    const finding = yield* findEntry(search, startsRun, context);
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
