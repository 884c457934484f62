import type { Move } from "../network/semantics/network.ts";
import { EMPTY } from "../zones/zones.ts";
import { CompiledSuccessors, type MoveDetail } from "./compiled-successors.ts";
import type { DeadlinePruning } from "./deadline-pruning.ts";
import { StepCache } from "./step-cache.ts";
import type { StubbornSets } from "./stubborn-sets.ts";
import {
  COMMITTED,
  type EdgeSink,
  type FaultSink,
  IGNORE_FAULTS,
  type Marks,
  NO_MARKS,
  type SymbolicState,
  type TransitionSystem,
} from "./system.ts";
import type { ZoneGraph } from "./zone-graph.ts";

/** The zone graph as a transition system. Stubborn sets may choose its moves, and a deadline may leave a state with none. */
export class ZoneSystem implements TransitionSystem {
  readonly width: number;
  readonly prefetch: TransitionSystem["prefetch"];
  private readonly graph: ZoneGraph;
  private readonly steps: StepCache;
  private readonly stubborn: StubbornSets | undefined;
  private readonly deadline: DeadlinePruning | undefined;
  private readonly compiled: CompiledSuccessors | undefined;
  private sink: EdgeSink = { offer: () => {} };
  private faults = IGNORE_FAULTS;

  constructor(graph: ZoneGraph, stubborn?: StubbornSets, detail: MoveDetail = "all", deadline?: DeadlinePruning) {
    const { network, context } = graph;
    this.graph = graph;
    this.stubborn = stubborn;
    this.deadline = deadline;
    this.width = network.layout.stateWords;
    this.steps = new StepCache(graph, context);
    this.compiled = CompiledSuccessors.of(graph, this.steps, this.follow, detail);
    // A zone prunes the moves only if the host has it.
    this.prefetch = network.needsScope && !context.isImmediate() ? (zones) => graph.copies.fetch(zones) : undefined;
  }

  initial(sink: EdgeSink): void {
    const zone = this.graph.initial();
    if (zone !== EMPTY) sink.offer(this.graph.network.words, zone, undefined, NO_MARKS);
  }

  successors({ words, offset, zone }: SymbolicState, sink: EdgeSink, faults: FaultSink): Marks {
    this.sink = sink;
    this.faults = faults;
    this.graph.network.load(words, offset);
    if (this.deadline?.isLate(zone)) return NO_MARKS;
    const leaders = this.stubborn?.leadersIn(zone);
    this.steps.enter(zone);
    if (!this.compiled?.offerTo(sink, leaders)) this.graph.forEachMove(zone, this.follow, undefined, leaders);
    return NO_MARKS;
  }

  private readonly follow = (move: Move): void => {
    const { guard, fault } = move;
    const { steps } = this;
    if (fault) {
      this.faults(steps.where(guard), fault);
      return;
    }
    const { words, delayCondition } = this.graph.network;
    for (let piece = 0; piece < guard.length; piece++) {
      const zone = steps.successor(guard[piece]);
      if (zone !== EMPTY) this.sink.offer(words, zone, move, delayCondition.isCommitted ? COMMITTED : NO_MARKS);
    }
  };
}
