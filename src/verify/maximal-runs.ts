import { type StateId, StateStore } from "../base/state-store.ts";
import type { QueryContext } from "../context/context.ts";
import type { Fault } from "../language/faults.ts";
import { ALWAYS, bounded, type ClockFormula, type Conjunction, NEVER, or } from "../network/clock-formula.ts";
import type { Move } from "../network/semantics/network.ts";
import type { EdgeSink, Expander } from "../search/cycle-search.ts";
import type { Confinement } from "../zone-graph/confinement.ts";
import { MoveNames } from "../zone-graph/move-names.ts";
import { deadlocked } from "../zone-graph/predicate.ts";
import type { ZoneGraph } from "../zone-graph/zone-graph.ts";
import { atMost, type Bound, below, constantOf, isStrict } from "../zones/bound.ts";
import { Constraints } from "../zones/constraints.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";

/** When Zeno runs are ignored, a move makes progress only if this much time has passed since the last one that did. */
export const TICK = 1;

/**
 * The part of a zone graph in which a condition holds at every instant. Its maximal runs are the cycles with progress,
 * and the paths to a valuation that can delay for ever or is stuck. It needs the CPU back end.
 */
export class RestrictedGraph {
  readonly states: StateStore;
  /** Numbers the edges, if a witness is wanted. */
  readonly moves: MoveNames | undefined;
  /** Why the last node was an end. */
  ending: "endlessDelay" | "stuck" | "fault" | undefined;
  fault: Fault | undefined;
  private readonly graph: ZoneGraph;
  private readonly confinement: Confinement;
  private readonly tick: Conjunction | undefined;
  private readonly scratch = new Constraints();
  private readonly context: QueryContext;

  // The expansion in progress.
  private zone: Federation = EMPTY;
  private sink: EdgeSink = () => {};
  /** The valuations of the zone that are not yet known to have a move ahead. */
  private doubtful: Federation = EMPTY;
  private waitsFreely = false;

  constructor(graph: ZoneGraph, confinement: Confinement, keepsPaths: boolean, context: QueryContext) {
    const { stateWords, spareClock } = graph.network.layout;
    this.graph = graph;
    this.confinement = confinement;
    this.moves = keepsPaths ? new MoveNames(context) : undefined;
    this.context = context;
    this.states = new StateStore(stateWords, context);
    this.tick = context.settings.ignoreZeno ? [0, spareClock, atMost(-TICK)] : undefined;
  }

  /** The network's current state. */
  current(): StateId {
    return this.states.intern(this.graph.network.words, 0);
  }

  /** Puts the network in its initial state, and gives the zones of the runs that start there. */
  initial(): Federation {
    return this.delay(this.graph.start());
  }

  /** The zones of the runs that start in `set`. The source frame must be fitted to the network's current state. */
  delay(set: Federation): Federation {
    this.graph.network.delayCondition.evaluate();
    return this.confinement.successor(set, ALWAYS[0], this.confinement.after(set, ALWAYS));
  }

  readonly expand: Expander = (state, zone, sink) => {
    const { network, source } = this.graph;
    const { delayCondition } = network;
    this.states.load(state, network);
    source.update();
    delayCondition.evaluate();
    // Extrapolation by lower and upper bounds may have left the invariant.
    const { words, length } = delayCondition.invariant;
    const valid = this.context.zones.restrict(zone, source.translate(words, length, this.scratch));
    if (this.delaysForEver(valid)) {
      this.ending = "endlessDelay";
      return "end";
    }
    this.zone = zone;
    this.sink = sink;
    this.doubtful = this.tick ? EMPTY : valid;
    this.waitsFreely =
      delayCondition.delays && delayCondition.stopped.length === 0 && network.allowedDelays() === ALWAYS;
    this.graph.forEachMove(zone, this.follow);
    if (this.fault) this.ending = "fault";
    else if (this.doubtful !== EMPTY && this.getsStuck(this.doubtful)) this.ending = "stuck";
    return this.ending ? "end" : "plain";
  };

  private readonly follow = (move: Move): void => {
    const { graph, zone, tick, confinement } = this;
    const { network } = graph;
    const { zones } = this.context;
    if (graph.where(zone, move.guard) === EMPTY) return;
    if (move.fault) {
      this.fault ??= move.fault;
      return;
    }
    if (this.doubtful !== EMPTY) {
      const enabled = graph.where(this.doubtful, network.enabledness(move));
      this.doubtful = zones.subtract(this.doubtful, this.waitsFreely ? zones.past(enabled) : enabled);
    }
    const within = confinement.after(zone, move.guard);
    if (within === NEVER) return;
    for (const piece of move.guard) this.emit(move, confinement.successor(zone, piece, within), !tick);
    if (!tick) return;
    network.machine.resets.assign(network.layout.spareClock, 0, 0);
    for (const piece of move.guard) this.emit(move, confinement.successor(zone, [...piece, ...tick], within), true);
  };

  private emit({ vector }: Move, reached: Federation, progresses: boolean): void {
    if (reached !== EMPTY) this.sink(this.current(), reached, this.moves?.numberOf(vector) ?? 0, progresses);
  }

  /** Nothing changes for a valuation whose running clocks have passed all their constants. */
  private delaysForEver(set: Federation): boolean {
    const { graph, scratch } = this;
    const { network, source } = graph;
    if (!network.delayCondition.delays) return false;
    scratch.clear();
    for (let slot = 1; slot < source.dimension; slot++) {
      const largest = Math.max(source.lower[slot], source.upper[slot]);
      if (largest >= 0 && !network.delayCondition.stopped.includes(source.clocks[slot]))
        scratch.add(0, slot, below(-largest));
    }
    const late = this.context.zones.restrict(set, scratch);
    return late !== EMPTY && graph.where(late, network.allowedDelays()) !== EMPTY;
  }

  /** A deadlocked run must still wait for as long as it can, and keep the condition meanwhile. */
  private getsStuck(set: Federation): boolean {
    const { graph } = this;
    const { network, source } = graph;
    const { zones } = this.context;
    const dead = deadlocked(set, graph, this.context);
    if (dead === EMPTY) return false;
    network.delayCondition.evaluate();
    if (!network.delayCondition.delays) return true;
    if (network.delayCondition.stopped.some((clock) => source.isRead(clock)))
      return graph.where(dead, this.brink()) !== EMPTY;
    const { words, length } = network.delayCondition.invariant;
    const ahead = zones.restrict(zones.future(dead), source.translate(words, length, this.scratch));
    const outside = zones.subtract(
      ahead,
      graph.where(
        ahead,
        this.confinement.over(() => ahead),
      ),
    );
    const barred = zones.subtract(ahead, graph.where(ahead, network.allowedDelays()));
    return zones.subtract(dead, zones.predT(outside, barred)) !== EMPTY;
  }

  /** Where the invariant has run out, or does so within one time unit if it is strict. */
  private brink(): ClockFormula {
    const { invariant, stopped } = this.graph.network.delayCondition;
    const runs = (clock: number): boolean => clock > 0 && !stopped.includes(clock);
    let brink = NEVER;
    for (let at = 0; at < invariant.length; at += 3) {
      const [i, j, bound] = [invariant.words[at], invariant.words[at + 1], invariant.words[at + 2] as Bound];
      const near = isStrict(bound) ? below(1 - constantOf(bound)) : atMost(-constantOf(bound));
      if (runs(i) && !runs(j)) brink = or(brink, bounded(j, i, near));
    }
    return brink;
  }
}
