import type { Expression } from "../language/checked.ts";
import { mentions } from "../language/walk.ts";
import { ALWAYS, and, bounded, type ClockFormula, type Conjunction, NEVER, or } from "../network/clock-formula.ts";
import { type Invalid, VALID, whereInvalid } from "../network/semantics/stepwise-formula.ts";
import { UNBOUNDED } from "../zones/bound.ts";
import { EMPTY, type Federation, FREE } from "../zones/zones.ts";
import { Predicate } from "./predicate.ts";
import type { ImmediateGraph } from "./zone-graph.ts";
import type { ZoneScope } from "./zone-scope.ts";

/**
 * A condition that runs must keep at every instant. It is read in the current state of the graph's network, even during
 * a visit. `deadlock` depends on that state's own moves, and visits do not nest, so it is read on a twin of the graph.
 */
export class Confinement {
  private faults = VALID;
  private zone: Federation = EMPTY;
  private guard = ALWAYS;
  private readonly plain: Predicate;
  private readonly twin: { readonly graph: ImmediateGraph; readonly predicate: Predicate } | undefined;
  private readonly scope: ZoneScope;
  private readonly graph: ImmediateGraph;

  constructor(predicate: Expression, holds: boolean, graph: ImmediateGraph, newTwin: () => ImmediateGraph) {
    const twin = mentions(predicate, "deadlock") ? newTwin() : undefined;
    this.plain = new Predicate(predicate, holds, graph);
    this.twin = twin && { graph: twin, predicate: new Predicate(predicate, holds, twin) };
    this.scope = graph.newScope();
    this.graph = graph;
  }

  /**
   * What it asks of the clocks after a step from `zone` through `guard`, as for the graph's `successor`. An invalid
   * evaluation is thrown if a run gets to it while it keeps the condition.
   */
  after(zone: Federation, guard: ClockFormula): ClockFormula {
    this.zone = zone;
    this.guard = guard;
    const allowed = this.over(this.unconfined);
    if (this.faults === VALID) return allowed;
    const { graph, faults } = this;
    const passable = or(allowed, whereInvalid(faults));
    for (const piece of guard) {
      const reached = this.successor(zone, piece, passable);
      for (const { where, fault } of faults) if (graph.where(reached, where, graph.target) !== EMPTY) throw fault;
    }
    return allowed;
  }

  /** What it asks of the clocks, as far as a set of the current state is concerned. */
  over(setOf: () => Federation): ClockFormula {
    const { plain, twin } = this;
    const scope = this.scope.enter(setOf);
    const ifAlive = plain.formula(false, scope);
    this.faults = plain.faults;
    if (!twin || (ifAlive === plain.formula(true, scope) && plain.faults === this.faults)) return ifAlive;
    const { network, source } = twin.graph;
    const set = setOf();
    twin.graph.load(this.graph.network.words);
    // The spare clock may still be reset.
    const { dimension } = source;
    const sources = source.clocks
      .slice(0, dimension)
      .map((clock, slot) => (clock === network.layout.spareClock ? FREE : slot));
    const faults: Invalid[] = [];
    const holds = twin.predicate.within(
      this.graph.context.zones.image(set, { dimension, sources, offsets: new Int32Array(dimension) }),
      (part, fault) => part !== EMPTY && faults.push({ where: this.formulaOf(part, twin.graph), fault }),
    );
    this.faults = faults.length > 0 ? faults : VALID;
    return this.formulaOf(holds, twin.graph);
  }

  /** As the graph's. */
  successor(zone: Federation, guard: Conjunction, within: ClockFormula): Federation {
    const { graph } = this;
    const { delayCondition } = graph.network;
    if (within.length > 1 && delayCondition.delays && delayCondition.stopped.length > 0) {
      // With a stopwatch at work the graph is an over-approximation anyway, so a delay may jump the gaps.
      const reached = graph.successor(zone, guard);
      if (delayCondition.stopped.some((clock) => graph.target.isRead(clock)))
        return graph.where(reached, within, graph.target);
    }
    return graph.successorWithin(zone, guard, within);
  }

  private readonly unconfined = (): Federation => {
    const { graph, zone } = this;
    return this.guard.reduce(
      (all: Federation, piece) => graph.context.zones.union(all, graph.successor(zone, piece)),
      EMPTY,
    );
  };

  private formulaOf(set: Federation, { source: { clocks, dimension } }: ImmediateGraph): ClockFormula {
    const { zones } = this.graph.context;
    let formula = NEVER;
    for (const matrix of zones.reducedOf(zones.merge(set))) {
      let conjunction = ALWAYS;
      matrix.forEach((bound, at) => {
        if (bound === UNBOUNDED) return;
        conjunction = and(conjunction, bounded(clocks[Math.floor(at / dimension)], clocks[at % dimension], bound));
      });
      formula = or(formula, conjunction);
    }
    return formula;
  }
}
