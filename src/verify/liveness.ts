import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel, Property } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { asFault } from "../language/faults.ts";
import { present } from "../language/walk.ts";
import type { VisibleExpression } from "../network/analysis/clock-bounds.ts";
import type { Network } from "../network/semantics/network.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import { CycleSearch } from "../search/cycle-search.ts";
import { CoveringList } from "../search/lists/covering.ts";
import type { Abstraction } from "../zone-graph/abstraction.ts";
import { coarseIfSound, NeedsExactSearch } from "../zone-graph/abstraction.ts";
import { Confinement } from "../zone-graph/confinement.ts";
import { ObserverClock } from "../zone-graph/observer.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { StubbornSets } from "../zone-graph/stubborn-sets.ts";
import type { SymbolicState } from "../zone-graph/system.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import { EMPTY } from "../zones/zones.ts";
import { type Answer, answerOfFault, needsPaths, STOPWATCH_DOUBT, symmetryIn, type Witness } from "./answer.ts";
import { findEntry } from "./find-entry.ts";
import { MaximalRuns } from "./maximal-runs.ts";

/** When Zeno runs are ignored, a cycle counts only if this much time passes on it again and again. */
const TICK = 1;

/** A maximal run that keeps `condition`: from the start, or from some reachable state that satisfies `trigger`. */
interface Sought {
  readonly condition: Condition;
  readonly trigger?: Condition;
}

/** Decides `E[] p` by looking for a run that keeps p, and `A<> q` and `p --> q` by looking for one that avoids q. */
export function* checkLiveness(model: CheckedModel, property: Property, context: ImmediateContext): Task<Answer> {
  const sought = soughtBy(property);
  const found = yield* searchRuns(model, visibleIn(sought), context, (network, newNetwork, abstraction) =>
    findRun(network, newNetwork, sought, abstraction, context),
  );
  return { ...found, holds: found.holds === (property.kind === "E[]") };
}

/** Gives a search for maximal runs a fresh network, under each abstraction that it has to try. */
export function searchRuns(
  model: CheckedModel,
  visible: readonly VisibleExpression[],
  context: ImmediateContext,
  search: (network: Network, newNetwork: () => Network, abstraction: Abstraction) => Task<Answer>,
): Task<Answer> {
  const predicates = visible.map(({ predicate }) => predicate);
  const newNetwork = (): Network => networkFor(model, visible, context, symmetryIn(context));
  let network: Network | undefined = newNetwork();
  return coarseIfSound(network, predicates, context, (abstraction) => {
    const unused = network ?? newNetwork();
    network = undefined;
    return search(unused, newNetwork, abstraction);
  });
}

/** Undefined if Zeno runs count. */
export function divergenceObserver(network: Network, { settings }: ImmediateContext): ObserverClock | undefined {
  return settings.ignoreZeno ? new ObserverClock(network, TICK) : undefined;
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

function visibleIn({ condition, trigger }: Sought): VisibleExpression[] {
  return present(condition, trigger).map(({ predicate }) => ({ predicate, polarity: "both" }));
}

/** `holds` says whether there is such a run. */
function* findRun(
  network: Network,
  newNetwork: () => Network,
  { condition, trigger }: Sought,
  abstraction: Abstraction,
  context: ImmediateContext,
): Task<Answer> {
  const observer = divergenceObserver(network, context);
  const graph = new ZoneGraph(network, abstraction, context, observer?.ticking);
  const whole = new ZoneGraph(network, abstraction, context, observer?.free);
  const newTwin = (): ImmediateGraph => new ZoneGraph(newNetwork(), abstraction, context, observer?.ticking);
  const confinement = new Confinement(condition.predicate, condition.holds, graph, newTwin);
  const runs = new MaximalRuns(graph, confinement, observer, StubbornSets.of(graph, visibleIn({ condition }), "runs"));
  const keepsPaths = needsPaths(network.model, context);
  const cycles = new CycleSearch(runs, context, { keepsPaths });
  const usedStopwatch = (): boolean => graph.usedStopwatch || whole.usedStopwatch;
  const foundAfter = (prefix: readonly MoveName[]): Answer => {
    const { fault } = cycles;
    const kind = fault ? "fault" : runs.ending;
    // Whatever a valuation of the coarse graph can do, a real one can; but the real one may not be stuck.
    if (abstraction.isCoarse && kind === "stuck") throw new NeedsExactSearch();
    const path = cycles.path();
    const from = prefix.length;
    const witness: Witness | undefined = path && {
      network,
      moves: [...prefix, ...path.moves],
      ending: kind ? { kind } : { kind: "loop", start: from + (path.loop ?? 0) },
      keeps: { condition, from, trigger },
    };
    if (fault) return answerOfFault(fault, usedStopwatch(), witness);
    const doubt = usedStopwatch() ? STOPWATCH_DOUBT : undefined;
    return { holds: true, doubt, witness: context.settings.wantsWitness ? witness : undefined };
  };
  function* fromStart(): Task<Answer> {
    runs.initial(cycles);
    return (yield* cycles.explore()) ? foundAfter([]) : { holds: false };
  }
  function* fromTrigger({ predicate, holds }: Condition): Task<Answer> {
    const list = new CoveringList(runs.width, context, { keepsPaths });
    const premise = new Predicate(predicate, holds, whole);
    const startsRun = ({ words, offset, zone }: SymbolicState): Task<boolean> | undefined => {
      network.load(words, offset);
      const triggered = premise.valuationsIn(zone);
      if (triggered === EMPTY) return undefined;
      runs.startIn(triggered, cycles);
      return cycles.explore();
    };
    const stubborn = StubbornSets.of(whole, visibleIn({ condition, trigger }), "runs");
    const system = new ZoneSystem(whole, stubborn, keepsPaths ? "vector" : "nothing");
    const finding = yield* findEntry(system, list, startsRun, context);
    if (!finding) return { holds: false };
    const moves = list.pathTo(finding.entry);
    if (!finding.fault) return foundAfter(moves ?? []);
    return answerOfFault(finding.fault, whole.usedStopwatch, moves && { network, moves, ending: { kind: "fault" } });
  }
  try {
    return yield* trigger ? fromTrigger(trigger) : fromStart();
  } catch (error) {
    return answerOfFault(asFault(error), usedStopwatch());
  }
}
