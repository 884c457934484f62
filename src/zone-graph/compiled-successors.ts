import { copyWords } from "../base/words.ts";
import { CompiledMoves, canBeCompiled, LABEL, TARGET } from "../network/compiled/compiled-moves.ts";
import { Move, type MoveVisitor } from "../network/semantics/network.ts";
import { EMPTY } from "../zones/zones.ts";
import type { StepCache } from "./step-cache.ts";
import type { Change, StepKey } from "./step-key.ts";
import { COMMITTED, type EdgeSink, type Marks, NO_MARKS } from "./system.ts";
import type { ZoneGraph } from "./zone-graph.ts";

/**
 * What a sink reads of the move that comes with an offer. Only one that reads "all" may look at the network meanwhile,
 * or one that does so for the offers that it does not say it `ignores`.
 */
export type MoveDetail = "nothing" | "vector" | "all" | "all if new";

/** What the moves with one label do to the clocks, if their guard is convex. */
interface Timing {
  readonly change: Change;
  readonly marks: Marks;
}

/** Compiling takes about as long as expanding this many states, and this many more for each edge. */
const STATES_BEFORE_COMPILING = 512;
const STATES_FOR_AN_EDGE = 4;
/** A state on which the code gives up costs about as much as this many others save. */
const COST_OF_GIVING_UP = 8;
const CREDIT = 1 << 10;

/**
 * The successors of a symbolic state, from the compiled moves and the step cache alone. A move whose step is not in the
 * cache is fired by the network, like any other.
 */
export class CompiledSuccessors {
  private moves: CompiledMoves | undefined;
  private statesUntilCompiling: number;
  private credit = CREDIT;
  /** By label, once the network has fired such a move. */
  private readonly timings: (Timing | undefined)[] = [];
  private readonly target: Int32Array;
  private readonly move = new Move();
  /** The move that the network is firing. */
  private position = 0;

  /** `follow` offers what the network fires. */
  static of(
    graph: ZoneGraph,
    steps: StepCache,
    follow: MoveVisitor,
    detail: MoveDetail,
  ): CompiledSuccessors | undefined {
    const { network, context } = graph;
    const isPlain = !network.localisation && !network.supervisor;
    if (!steps.key || !isPlain || detail === "all" || !context.settings.compiledMoves) return undefined;
    return new CompiledSuccessors(graph, steps, steps.key, follow, detail);
  }

  private constructor(
    private readonly graph: ZoneGraph,
    private readonly steps: StepCache,
    private readonly key: StepKey,
    private readonly follow: MoveVisitor,
    private readonly detail: MoveDetail,
  ) {
    const { network, context } = graph;
    const edges = network.model.processes.reduce((sum, process) => sum + process.edges.length, 0);
    this.target = new Int32Array(network.layout.stateWords);
    this.statesUntilCompiling =
      context.settings.uncompiledStates ?? STATES_BEFORE_COMPILING + STATES_FOR_AN_EDGE * edges;
  }

  /** The network and the cache must have entered the state. False if its moves are left to the caller. */
  offerTo(sink: EdgeSink, leaders: Uint8Array | undefined): boolean {
    if (this.statesUntilCompiling >= 0 && this.statesUntilCompiling-- === 0) this.compile();
    const { moves, timings, steps, target, move, detail } = this;
    // Without the cache the network would fire each move a second time.
    if (!moves || !steps.isInUse) return false;
    const { network } = this.graph;
    const { words } = moves;
    const end = moves.expand(network.words, 0, leaders);
    for (let at = moves.first; at < end; at = moves.after(at)) {
      const timing = timings[words[at + LABEL]];
      const zone = timing && steps.remembered(timing.change);
      if (zone === undefined) {
        this.position = at;
        network.fireAlone(moves.readVector(at, move.vector), moves.guardOf(at), timing ? this.follow : this.learn);
      } else if (zone !== EMPTY) {
        copyWords(target, 0, words, at + TARGET, target.length);
        if (detail !== "all if new") {
          if (detail === "vector") moves.readVector(at, move.vector);
          sink.offer(target, zone, move, (timing as Timing).marks);
        } else if (!sink.ignores?.(target, zone)) {
          network.fireAlone(moves.readVector(at, move.vector), moves.guardOf(at), this.follow);
        }
      }
    }
    this.credit = Math.min(CREDIT, this.credit + (end < 0 ? -COST_OF_GIVING_UP : 1));
    if (this.credit < 0) this.moves = undefined;
    return end >= 0;
  }

  private compile(): void {
    const { key } = this;
    const { network, context } = this.graph;
    if (network.symmetry || !canBeCompiled(network.model)) return;
    this.moves = CompiledMoves.of(
      network,
      ({ process, edge }) => key.timingOf(process, edge.source, edge.target),
      context.budget,
    );
  }

  private readonly learn = (move: Move): void => {
    const { timings, position } = this;
    const { words } = this.moves as CompiledMoves;
    const { delayCondition, words: fired } = this.graph.network;
    const label = words[position + LABEL];
    while (timings.length <= label) timings.push(undefined);
    if (!move.fault && move.guard.length === 1) {
      for (let word = 0; word < this.target.length; word++)
        if (fired[word] !== words[position + TARGET + word]) throw new Error("a compiled move has a wrong target");
      const change = this.steps.changeBy(move.guard[0]);
      timings[label] = change && { change, marks: delayCondition.isCommitted ? COMMITTED : NO_MARKS };
    }
    this.follow(move);
  };
}
