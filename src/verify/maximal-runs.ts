import { ALWAYS, bounded, type ClockFormula, NEVER, or } from "../network/clock-formula.ts";
import type { Move } from "../network/semantics/network.ts";
import type { Confinement } from "../zone-graph/confinement.ts";
import type { ObserverClock } from "../zone-graph/observer.ts";
import { deadlocked } from "../zone-graph/predicate.ts";
import { RestrictedSystem } from "../zone-graph/restricted-system.ts";
import type { StubbornSets } from "../zone-graph/stubborn-sets.ts";
import type { Marks } from "../zone-graph/system.ts";
import { ACCEPTING, FINAL, NO_MARKS } from "../zone-graph/system.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import { atMost, type Bound, below, constantOf, isStrict } from "../zones/bound.ts";
import { Constraints } from "../zones/constraints.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";

/**
 * The runs that keep a condition. The maximal ones are the accepting cycles, and the paths to a final state: one with a
 * valuation that can delay for ever or is stuck.
 */
export class MaximalRuns extends RestrictedSystem {
  /** Why the last state was final. */
  ending: "endlessDelay" | "stuck" | undefined;
  private readonly observer: ObserverClock | undefined;
  private readonly stubborn: StubbornSets | undefined;
  private readonly scratch = new Constraints();
  /** The valuations of the zone being expanded that are not yet known to have a move ahead. */
  private doubtful: Federation = EMPTY;
  private waitsFreely = false;

  /** With an observer clock only the runs in which time diverges count: an edge is accepting if the clock ticks on it. */
  constructor(
    graph: ImmediateGraph,
    confinement: Confinement,
    observer: ObserverClock | undefined,
    stubborn: StubbornSets | undefined,
  ) {
    super(graph, confinement);
    this.stubborn = stubborn;
    this.observer = observer;
  }

  protected override expand(zone: Federation): Marks {
    const { network, source, context } = this.graph;
    const { delays, stopped, invariant } = network.delayCondition;
    // Extrapolation by lower and upper bounds may have left the invariant.
    const valid = context.zones.restrict(zone, source.translate(invariant.words, invariant.length, this.scratch));
    if (this.delaysForEver(valid)) {
      this.ending = "endlessDelay";
      return FINAL;
    }
    this.doubtful = this.observer ? EMPTY : valid;
    this.waitsFreely = delays && stopped.length === 0 && network.allowedDelays() === ALWAYS;
    super.expand(zone, this.stubborn?.leadersIn(zone));
    if (this.doubtful !== EMPTY && this.getsStuck(this.doubtful)) this.ending = "stuck";
    return this.ending ? FINAL : NO_MARKS;
  }

  protected override follow(move: Move, within: ClockFormula): void {
    const { graph, observer } = this;
    const { zones } = graph.context;
    if (this.doubtful !== EMPTY) {
      const enabled = graph.where(this.doubtful, graph.network.enabledness(move));
      this.doubtful = zones.subtract(this.doubtful, this.waitsFreely ? zones.past(enabled) : enabled);
    }
    for (const piece of move.guard) this.offer(move, piece, within, observer ? NO_MARKS : ACCEPTING);
    if (observer) for (const piece of move.guard) this.offer(move, observer.tick(piece), within, ACCEPTING);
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
    const late = graph.context.zones.restrict(set, scratch);
    return late !== EMPTY && graph.where(late, network.allowedDelays()) !== EMPTY;
  }

  /** A deadlocked run must still wait for as long as it can, and keep the condition meanwhile. */
  private getsStuck(set: Federation): boolean {
    const { graph } = this;
    const { network, source } = graph;
    const { zones } = graph.context;
    const dead = deadlocked(set, graph);
    if (dead === EMPTY) return false;
    graph.settle();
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
