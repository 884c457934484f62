import { ALWAYS, type Conjunction } from "../network/clock-formula.ts";
import type { ObserverClock } from "../zone-graph/observer.ts";
import type { Predicate } from "../zone-graph/predicate.ts";
import {
  ACCEPTING,
  type EdgeSink,
  GOAL,
  type Marks,
  NO_MARKS,
  type SymbolicState,
  type TransitionSystem,
} from "../zone-graph/system.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";

/**
 * Follows one clock value through copies. A state's last word is the clock that carries it. An edge is accepting if it
 * adds to the value, by an offset or a tick, and a state is a goal if the value is the subject's where a predicate holds.
 */
export class CarrierProduct implements TransitionSystem {
  readonly width: number;
  private readonly target: Int32Array;
  private readonly graph: ImmediateGraph;
  private readonly observer: ObserverClock;
  private readonly predicate: Predicate<ImmediateZones>;
  private readonly subjectClock: () => number;

  constructor(
    graph: ImmediateGraph,
    observer: ObserverClock,
    predicate: Predicate<ImmediateZones>,
    subjectClock: () => number,
  ) {
    this.width = graph.network.layout.stateWords + 1;
    this.target = new Int32Array(this.width);
    this.graph = graph;
    this.observer = observer;
    this.predicate = predicate;
    this.subjectClock = subjectClock;
  }

  /** A value can be picked up anywhere, so no state is initial in itself: use `startIn`. */
  initial(): void {}

  /** Starts to follow the value that a clock has in a state of the network. */
  startIn({ words, offset, zone }: SymbolicState, carrier: number, sink: EdgeSink): void {
    this.graph.load(words, offset);
    this.follow(zone, ALWAYS[0], carrier, NO_MARKS, sink);
  }

  successors({ words, offset, zone }: SymbolicState, sink: EdgeSink): Marks {
    const { graph } = this;
    const { resets } = graph.network.machine;
    const carrier = words[offset + this.width - 1];
    graph.load(words, offset);
    const isGoal = this.predicate.valuationsIn(zone) !== EMPTY && this.subjectClock() === carrier;
    graph.forEachMove(zone, ({ guard, fault }) => {
      if (fault) return;
      for (const heir of new Set([carrier, ...resets.assigned.subarray(0, resets.count)])) {
        if (resets.sources[heir] !== carrier) continue;
        for (const piece of guard)
          this.follow(zone, piece, heir, resets.offsets[heir] > 0 ? ACCEPTING : NO_MARKS, sink);
      }
    });
    graph.settle();
    this.follow(zone, this.observer.tick(ALWAYS[0]), carrier, ACCEPTING, sink);
    return isGoal ? GOAL : NO_MARKS;
  }

  private follow(zone: Federation, guard: Conjunction, carrier: number, marks: Marks, sink: EdgeSink): void {
    const { graph, target, width } = this;
    // Ticks measure the carrier's time.
    const reached = this.observer.inStepWith(carrier, () => graph.successor(zone, guard));
    if (reached === EMPTY) return;
    for (let word = 0; word < width - 1; word++) target[word] = graph.network.words[word];
    target[width - 1] = carrier;
    sink.offer(target, reached, undefined, marks);
  }
}
