import { ALWAYS, type ClockFormula, type Conjunction, NEVER } from "../network/clock-formula.ts";
import type { Move } from "../network/semantics/network.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import type { Confinement } from "./confinement.ts";
import {
  type EdgeSink,
  type FaultSink,
  IGNORE_FAULTS,
  type Marks,
  NO_MARKS,
  type SymbolicState,
  type TransitionSystem,
} from "./system.ts";
import type { ImmediateGraph } from "./zone-graph.ts";

/** The part of a zone graph in which a condition holds at every instant. */
export class RestrictedSystem implements TransitionSystem {
  readonly width: number;
  protected readonly graph: ImmediateGraph;
  protected readonly confinement: Confinement;
  // The expansion in progress.
  private zone: Federation = EMPTY;
  private sink: EdgeSink = { offer: () => {} };
  private faults = IGNORE_FAULTS;

  constructor(graph: ImmediateGraph, confinement: Confinement) {
    this.width = graph.network.layout.stateWords;
    this.graph = graph;
    this.confinement = confinement;
  }

  initial(sink: EdgeSink): void {
    this.startIn(this.graph.start(), sink);
  }

  /** Offers the zones of the runs that start in `set`, a set of the state that the graph is in. */
  startIn(set: Federation, sink: EdgeSink): void {
    const { graph, confinement } = this;
    graph.settle();
    const zone = confinement.successor(set, ALWAYS[0], confinement.after(set, ALWAYS));
    if (zone !== EMPTY) sink.offer(graph.network.words, zone, undefined, NO_MARKS);
  }

  successors({ words, offset, zone }: SymbolicState, sink: EdgeSink, faults: FaultSink): Marks {
    this.graph.load(words, offset);
    this.zone = zone;
    this.sink = sink;
    this.faults = faults;
    return this.expand(zone);
  }

  /** With the graph in the zone's state. `leaders` is as for `forEachMove`. */
  protected expand(zone: Federation, leaders?: Uint8Array): Marks {
    this.graph.forEachMove(zone, this.visit, undefined, leaders);
    return NO_MARKS;
  }

  /** During the visit of a valid move that the zone enables. `within` is what the condition asks of its target. */
  protected follow(move: Move, within: ClockFormula): void {
    for (const piece of move.guard) this.offer(move, piece, within, NO_MARKS);
  }

  protected offer(move: Move, guard: Conjunction, within: ClockFormula, marks: Marks): void {
    const reached = within === NEVER ? EMPTY : this.confinement.successor(this.zone, guard, within);
    if (reached !== EMPTY) this.sink.offer(this.graph.network.words, reached, move, marks);
  }

  private readonly visit = (move: Move): void => {
    const enabled = this.graph.where(this.zone, move.guard);
    if (enabled === EMPTY) return;
    if (move.fault) this.faults(enabled, move.fault);
    else this.follow(move, this.confinement.after(this.zone, move.guard));
  };
}
