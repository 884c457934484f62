import type { Expression } from "../language/checked.ts";
import { asFault, Fault } from "../language/faults.ts";
import { mentions } from "../language/walk.ts";
import { ALWAYS, and, type ClockFormula, type Conjunction, formulaOf, NEVER } from "../network/clock-formula.ts";
import type { Compiled } from "../network/compiler.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import type { Run } from "./run.ts";
import type { ZoneGraph } from "./zone-graph.ts";

/** A state formula of a query, or its negation. The network must have been built to observe the expression. */
export class Predicate {
  private readonly evaluate: Compiled<ClockFormula>;
  private readonly mentionsDeadlock: boolean;
  private readonly graph: ZoneGraph;
  private readonly run: Run;

  constructor(expression: Expression, holds: boolean, graph: ZoneGraph, run: Run) {
    this.evaluate = graph.network.compiler.formula(expression, holds);
    this.mentionsDeadlock = mentions(expression, "deadlock");
    this.graph = graph;
    this.run = run;
  }

  /** What the predicate asks of the clocks in the network's current state, supposing `deadlock` has this value. */
  formula(isDeadlocked: boolean): ClockFormula {
    this.graph.network.machine.isDeadlocked = isDeadlocked;
    try {
      return this.evaluate(0);
    } catch (error) {
      throw asFault(error).at("in the query");
    }
  }

  /** The valuations of `set` that satisfy it in the network's current state. Not for use during a visit. */
  within(set: Federation): Federation {
    const { graph } = this;
    const { zones } = this.run;
    const ifAlive = this.formula(false);
    const ifDeadlocked = this.mentionsDeadlock ? this.formula(true) : ifAlive;
    if (ifAlive === NEVER && ifDeadlocked === NEVER) return EMPTY;
    graph.source.fit();
    const stuck = ifAlive === ifDeadlocked ? EMPTY : deadlocked(set, graph, this.run);
    if (stuck === EMPTY) return graph.where(set, ifAlive);
    const alive = ifAlive === NEVER ? EMPTY : zones.subtract(graph.where(set, ifAlive), stuck);
    return zones.union(alive, graph.where(stuck, ifDeadlocked));
  }
}

/** The valuations of `set` from which no move is possible, now or after a delay. The source frame must be fitted. */
export function deadlocked(set: Federation, graph: ZoneGraph, { zones }: Run): Federation {
  const { network, source } = graph;
  const { stance } = network;
  stance.evaluate();
  const { delays } = stance;
  const invariant = stance.formula();
  const stopped = stance.stopped.filter((clock) => source.isRead(clock));
  const staying = network.staying();
  const universe = zones.universe(source.dimension);
  const barred = zones.subtract(universe, graph.where(universe, staying));
  const leadingInto = (conjunction: Conjunction): Federation => {
    const now = graph.where(universe, formulaOf(conjunction));
    if (!delays) return now;
    if (staying !== ALWAYS) return zones.union(now, zones.predT(now, barred));
    if (stopped.length === 0) return zones.past(now);
    const [frozen, running] = splitByRate(conjunction, stopped);
    return graph.where(zones.past(graph.where(universe, running)), frozen);
  };
  // Extrapolation by lower and upper bounds may have left the invariant, where nothing can move.
  let stuck = graph.where(set, invariant);
  network.forEachMove((move) => {
    if (stuck === EMPTY) return;
    const enabled = network.enabledness(move);
    if (enabled === ALWAYS) stuck = EMPTY;
    else for (const conjunction of and(enabled, invariant)) stuck = zones.subtract(stuck, leadingInto(conjunction));
    if (stuck === EMPTY) network.skipRemainingMoves();
  });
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
