import { EFFORT_OF_STEP } from "../context/counts.ts";
import type { TimeGroups } from "../network/analysis/time-groups.ts";
import { ALWAYS, type Conjunction } from "../network/clock-formula.ts";
import type { SyncVector } from "../network/semantics/synchroniser.ts";
import { AT_MOST_ZERO, type Bound } from "../zones/bound.ts";
import { Constraints } from "../zones/constraints.ts";
import { BoundOverflow, EMPTY, type Federation, FREE, type Step } from "../zones/zones.ts";
import { ActiveClocks } from "./active-clocks.ts";
import type { SymbolicState } from "./system.ts";
import type { ImmediateGraph } from "./zone-graph.ts";

/** The slot of a group's reference clock, in a local zone over these clocks. */
function referenceOf(group: number, { dimension }: ActiveClocks): number {
  return group === 0 ? 0 : dimension + group - 1;
}

/** Adds a conjunction over clock numbers, with the clocks read at the time of a reference clock. */
function addAt(reference: number, conjunction: Conjunction, { slots }: ActiveClocks, into: Constraints): void {
  for (let at = 0; at < conjunction.length; at += 3) {
    const i = conjunction[at] === 0 ? reference : slots[conjunction[at]];
    const j = conjunction[at + 1] === 0 ? reference : slots[conjunction[at + 1]];
    if (i === FREE || j === FREE) throw new Error("a constraint reads a clock that was taken for inactive");
    into.add(i, j, conjunction[at + 2] as Bound);
  }
}

/** Local zones are never extrapolated, so their bounds may grow for ever. */
function emptyIfTooLarge(error: unknown): Federation {
  if (error instanceof BoundOverflow) return EMPTY;
  throw error;
}

/**
 * The local-time semantics of Bengtsson, Jonsson, Lilius and Yi: each group delays by itself, and a move waits until the
 * groups that it touches are at the same time. Moves that commute then give the same zone in either order. A local run
 * whose groups agree on the time at both ends is a real run, once its moves are sorted by time. A zone whose bounds
 * outgrow their 32 bits is given as `EMPTY`.
 */
export class LocalSteps {
  private readonly graph: ImmediateGraph;
  private readonly groups: TimeGroups;
  private readonly source: ActiveClocks;
  private readonly target: ActiveClocks;
  private readonly step: Step;

  constructor(graph: ImmediateGraph, groups: TimeGroups) {
    const { network, source } = graph;
    const size = network.layout.clockNames.length + groups.count;
    this.graph = graph;
    this.groups = groups;
    this.source = new ActiveClocks(network, source.kind, source.everywhere);
    this.target = graph.target;
    this.step = {
      guard: new Constraints(),
      map: { dimension: 1, sources: new Int32Array(size), offsets: new Int32Array(size) },
      invariant: new Constraints(),
      delays: true,
      stopped: [],
      diagonals: new Constraints(),
      extrapolation: { kind: "none", lower: source.lower, upper: source.upper },
    };
  }

  /** Takes a state as the source of the next steps. */
  enter({ words, offset }: SymbolicState): void {
    this.graph.network.load(words, offset);
    this.source.update();
  }

  /** Right after `enter`: the local zone that delays lead to from an ordinary zone. */
  lifted(zone: Federation): Federation {
    const { source, step, groups } = this;
    const { map } = step;
    this.graph.network.delayCondition.evaluate();
    step.guard.clear();
    map.dimension = source.dimension + groups.count - 1;
    for (let slot = 0; slot < map.dimension; slot++) {
      map.sources[slot] = slot < source.dimension ? slot : 0;
      map.offsets[slot] = 0;
    }
    return this.take(zone, source);
  }

  /** During a visit: the successor of a local zone through one conjunction of the move's guard. */
  successor(local: Federation, { edges, count }: SyncVector, guard: Conjunction): Federation {
    const { source, target, step, groups } = this;
    const { map } = step;
    const { machine, symmetry } = this.graph.network;
    const { sources, offsets } = machine.resets;
    const now = referenceOf(groups.ofProcess[edges[0].process], source);
    step.guard.clear();
    addAt(now, guard, source, step.guard);
    for (let at = 0; at < count; at++) {
      for (const group of groups.ofEdge[edges[at].process][edges[at].index]) {
        const reference = referenceOf(group, source);
        if (reference !== now) step.guard.add(now, reference, AT_MOST_ZERO).add(reference, now, AT_MOST_ZERO);
      }
    }
    target.update();
    map.dimension = target.dimension + groups.count - 1;
    for (let slot = 1; slot < target.dimension; slot++) {
      const clock = target.clocks[slot];
      map.sources[slot] = sources[clock] === 0 ? now : source.slots[sources[clock]];
      map.offsets[slot] = offsets[clock];
    }
    for (let group = 0; group < groups.count; group++) {
      const image = symmetry?.isIdentity === false ? groups.ofCell[symmetry.imageOf(groups.someCell[group])] : group;
      map.sources[referenceOf(image, target)] = referenceOf(group, source);
      map.offsets[referenceOf(image, target)] = 0;
    }
    return this.take(local, target);
  }

  /** The extrapolated ordinary zone in which the groups of the last successor agree on the time. */
  synchronised(local: Federation): Federation {
    try {
      return this.graph.context.zones.synchronised(local, this.target.dimension, this.target);
    } catch (error) {
      return emptyIfTooLarge(error);
    }
  }

  /** Completes the step with the delay of the network's current state, and takes it. */
  private take(zone: Federation, clocks: ActiveClocks): Federation {
    const { step } = this;
    const { ofProcess } = this.groups;
    const { network, context } = this.graph;
    const { delayCondition } = network;
    step.invariant.clear();
    for (let process = 0; process < ofProcess.length; process++) {
      const invariant = delayCondition.invariantOf(process) ?? ALWAYS[0];
      addAt(referenceOf(ofProcess[process], clocks), invariant, clocks, step.invariant);
    }
    if (step.stopped.length > 0) step.stopped.length = 0;
    if (!delayCondition.delays)
      for (const process of delayCondition.urgentProcesses())
        step.stopped.push(referenceOf(ofProcess[process], clocks));
    context.counts.effort += 2 * EFFORT_OF_STEP;
    try {
      return context.zones.localStep(zone, step, clocks.dimension);
    } catch (error) {
      return emptyIfTooLarge(error);
    }
  }
}
