import type { Expression } from "../language/checked.ts";
import { asFault, Fault } from "../language/faults.ts";
import { mentions } from "../language/walk.ts";
import { ALWAYS, and, type ClockFormula, type Conjunction, formulaOf, NEVER } from "../network/clock-formula.ts";
import type { Compiled } from "../network/codegen/compiler.ts";
import { EVERYWHERE, type Scope } from "../network/scope.ts";
import type { Move } from "../network/semantics/network.ts";
import { isWide, StepwiseFormula, VALID } from "../network/semantics/stepwise-formula.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import type { Zones } from "../zones/zones.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import { timingOf } from "./delay.ts";
import type { FaultSink, SymbolicState } from "./system.ts";
import type { ZoneGraph } from "./zone-graph.ts";
import type { ZoneScope } from "./zone-scope.ts";

/** A state formula of a query, or its negation. The network must have been built to observe the expression. */
export class Predicate<Backend extends Zones = Zones> {
  /** Those of the last `formula`. */
  faults = VALID;
  /** Undefined for a wide one. */
  private readonly evaluate: Compiled<ClockFormula> | undefined;
  private stepwise: StepwiseFormula | undefined;
  private readonly expression: Expression;
  private readonly holds: boolean;
  private readonly mentionsDeadlock: boolean;
  private readonly scope: ZoneScope;
  private readonly graph: ZoneGraph<Backend>;

  constructor(expression: Expression, holds: boolean, graph: ZoneGraph<Backend>) {
    this.evaluate = isWide(expression, holds) ? undefined : graph.network.compiler.formula(expression, holds);
    this.expression = expression;
    this.holds = holds;
    this.mentionsDeadlock = mentions(expression, "deadlock");
    this.scope = graph.newScope();
    this.graph = graph;
  }

  /**
   * What the predicate asks of the clocks in the network's current state, supposing `deadlock` has this value. It is
   * right within the scope, and false where `faults` says that it is invalid.
   */
  formula(isDeadlocked: boolean, scope: Scope = EVERYWHERE): ClockFormula {
    const { machine, compiler } = this.graph.network;
    machine.isDeadlocked = isDeadlocked;
    this.faults = VALID;
    try {
      if (this.evaluate) return this.evaluate(0);
    } catch (error) {
      asFault(error);
    }
    this.stepwise ??= new StepwiseFormula(this.expression, this.holds, compiler);
    const { holds, faults } = this.stepwise.evaluate(0, scope);
    if (faults.length > 0) this.faults = faults.map(({ where, fault }) => ({ where, fault: fault.at("in the query") }));
    return holds;
  }

  /** The valuations of a symbolic state that satisfy it. */
  readonly test = ({ words, offset, zone }: SymbolicState, sink: FaultSink): Federation => {
    this.graph.network.load(words, offset);
    return this.within(zone, sink);
  };

  /** As `within`, where an invalid evaluation that counts is thrown. */
  valuationsIn(this: Predicate<ImmediateZones>, set: Federation): Federation {
    return this.within(set, throwIfMet);
  }

  /** The valuations of `set` that satisfy it in the network's current state. Not for use during a visit. */
  within(set: Federation, sink: FaultSink): Federation {
    const { graph } = this;
    const { zones } = graph.context;
    const scope = this.scope.enter(set);
    const ifAlive = this.formula(false, scope);
    const faultsIfAlive = this.faults;
    const ifDeadlocked = this.mentionsDeadlock ? this.formula(true, scope) : ifAlive;
    const { faults } = this;
    if (ifAlive === NEVER && ifDeadlocked === NEVER && faults === VALID && faultsIfAlive === VALID) return EMPTY;
    graph.source.update();
    const stuck = ifAlive === ifDeadlocked && faults === faultsIfAlive ? EMPTY : deadlocked(set, graph);
    const alive = (formula: ClockFormula): Federation => zones.subtract(graph.where(set, formula), stuck);
    for (const { where, fault } of faultsIfAlive) sink(alive(where), fault);
    if (stuck === EMPTY) return graph.where(set, ifAlive);
    for (const { where, fault } of faults) sink(graph.where(stuck, where), fault);
    return zones.union(alive(ifAlive), graph.where(stuck, ifDeadlocked));
  }
}

function throwIfMet(part: Federation, fault: Fault): void {
  if (part !== EMPTY) throw fault;
}

/** The valuations of `set` from which no move is possible, now or after a delay. `graph.source` must be up to date. */
export function deadlocked(set: Federation, graph: ZoneGraph): Federation {
  const { zones } = graph.context;
  const { network, source } = graph;
  const timing = timingOf(network.delayCondition, source);
  const { delays, invariant, stopped } = timing;
  const allowedDelays = network.allowedDelays();
  const universe = zones.universe(source.dimension);
  const barred = zones.subtract(universe, graph.where(universe, allowedDelays));
  const leadingInto = (conjunction: Conjunction): Federation => {
    const now = graph.where(universe, formulaOf(conjunction));
    if (!delays) return now;
    if (allowedDelays !== ALWAYS) return zones.union(now, zones.predT(now, barred));
    if (stopped.length === 0) return zones.past(now);
    const [frozen, running] = splitByRate(conjunction, stopped);
    return graph.where(zones.past(graph.where(universe, running)), frozen);
  };
  // Extrapolation by lower and upper bounds may have left the invariant, where nothing can move.
  let stuck = graph.where(set, invariant);
  const subtractEnabled = (move: Move): void => {
    if (stuck === EMPTY) return;
    const enabled = network.enabledness(move);
    if (enabled === ALWAYS) stuck = EMPTY;
    else for (const conjunction of and(enabled, invariant)) stuck = zones.subtract(stuck, leadingInto(conjunction));
    if (stuck === EMPTY) network.skipRemainingMoves();
  };
  graph.forEachMove(set, subtractEnabled, timing);
  return stuck;
}

/** The constraints on stopped clocks, which no delay can mend, and the rest. */
function splitByRate(conjunction: readonly number[], stopped: readonly number[]): [ClockFormula, ClockFormula] {
  const [frozen, running]: number[][] = [[], []];
  for (let at = 0; at < conjunction.length; at += 3) {
    const clocks = conjunction.slice(at, at + 2).filter((clock) => clock > 0);
    const count = clocks.filter((clock) => stopped.includes(clock)).length;
    if (count > 0 && count < clocks.length) {
      throw new Fault("unsupported", "deadlock depends on the difference between a running and a stopped clock");
    }
    (count > 0 ? frozen : running).push(...conjunction.slice(at, at + 3));
  }
  return [formulaOf(frozen), formulaOf(running)];
}
