import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Expression } from "../../language/checked.ts";
import { operandsOf, walk } from "../../language/walk.ts";
import { ALL_BITS, type Bits, intersection, NO_BITS, overlap, union } from "./bits.ts";
import { ByChannel, mayBroadcast } from "./channels.ts";
import type { Effects } from "./effects.ts";
import type { Layout } from "./layout.ts";

/** A comparison, in some location, of one clock with an expression over variables. */
export interface Comparison {
  readonly location: number;
  readonly clock: number;
  readonly bound: Expression;
  /** What the expression's largest value asks of the clock's bounds. */
  readonly lower: number;
  readonly upper: number;
}

/** Another process that may change a comparison's expression and leave the clock as it is. */
export interface Writer {
  readonly process: number;
  /** By location: whether it can do so from there, before it sets the clock. */
  readonly mayWrite: Uint8Array;
}

/** A comparison that still lies ahead. Unless a writer may write, its expression already has the value that counts. */
export interface VaryingBound extends Comparison {
  readonly writers: readonly Writer[];
}

/** An edge, as seen from its target. */
interface Arrival {
  readonly source: number;
  readonly changes: Bits;
  /** What every transition with this edge overwrites, before anything at the target is compared. */
  readonly writes: Bits;
}

/** These keep the cost in each state low. */
const MOST_WRITERS = 8;
const MOST_AT_LOCATION = 8;
/** In edges and processes looked at. The comparisons that are left then keep their largest values. */
const MOST_WORK = 1 << 20;

/** Whether an expression can be evaluated in any state: without the values of a select, and sure to end. */
export function isFunctionOfState(expression: Expression): boolean {
  const locals = new Set<Expression>();
  let isSafe = expression.type.kind === "int";
  walk([expression], {
    expression: (part) => {
      if (part.kind === "builtin" && part.name.startsWith("random")) isSafe = false;
      if (part.kind === "variable" && part.variable.storage === "local") locals.add(part);
    },
    statement: ({ kind }) => {
      if (kind === "loop") isSafe = false;
    },
  });
  const hasLocal = (part: Expression): boolean => locals.has(part) || operandsOf(part).some(hasLocal);
  return isSafe && !hasLocal(expression);
}

/**
 * Finds where the current value of a comparison's expression is a bound of its clock, after Jensen, Jensen and Larsen:
 * where no run can change that value and then get to the comparison, unless it sets the clock on the way.
 */
export class VaryingBounds {
  private readonly model: CheckedModel;
  private readonly effects: Effects;
  private readonly pace: Pace;
  /** By process, then target. */
  private readonly arrivals: readonly (readonly Arrival[][])[];
  private readonly changesOfProcess: readonly Bits[];
  private readonly changesOfHooks: Bits;
  private work = 0;

  constructor(model: CheckedModel, layout: Layout, effects: Effects, pace: Pace) {
    this.model = model;
    this.effects = effects;
    this.pace = pace;
    const receiverWrites = new ByChannel(layout, ALL_BITS, intersection);
    for (const { sync, updates } of model.processes.flatMap(({ edges }) => edges)) {
      if (sync && !sync.sends) receiverWrites.add(sync.channel, effects.of(updates).writes);
    }
    const writesOfPartner = ({ sync }: Edge): Bits =>
      sync?.sends && !mayBroadcast(sync.channel) ? receiverWrites.of(sync.channel) : NO_BITS;
    this.arrivals = model.processes.map(({ locations, edges }) => {
      const arrivals = locations.map((): Arrival[] => []);
      for (const edge of edges) {
        // The guards after a branch point read the clocks before the receiver sets them.
        const ofPartner = locations[edge.target].kind === "branch" ? NO_BITS : writesOfPartner(edge);
        const writes = union(effects.ofUpdates(edge).writes, ofPartner);
        arrivals[edge.target].push({ source: edge.source, changes: effects.of(edge.updates).changes, writes });
      }
      return arrivals;
    });
    this.changesOfProcess = this.arrivals.map((own) =>
      own.flat().reduce((all, { changes }) => union(all, changes), NO_BITS),
    );
    this.changesOfHooks = effects.of([...model.beforeUpdate, ...model.afterUpdate]).changes;
  }

  /** Carries the comparisons of a process against its edges. Those in `fixed` count there with their largest values. */
  spread(process: number, comparisons: readonly Comparison[]): { atLocation: VaryingBound[][]; fixed: Comparison[] } {
    const atLocation = this.model.processes[process].locations.map((): VaryingBound[] => []);
    const fixed: Comparison[] = [];
    for (const comparison of comparisons) {
      const reads = this.effects.of([comparison.bound]).reads;
      const clock = this.effects.clockBits(comparison.clock);
      const writers = this.writersOf(reads, clock, process);
      if (!writers) {
        fixed.push(comparison);
        continue;
      }
      const varying = { ...comparison, writers };
      const reached = this.backwards(process, [comparison.location], ({ source, changes, writes }) => {
        if (overlap(writes, clock)) return false;
        if (!overlap(changes, reads)) return true;
        fixed.push({ ...comparison, location: source });
        return false;
      });
      for (const location of reached) {
        if (atLocation[location].length < MOST_AT_LOCATION) atLocation[location].push(varying);
        else fixed.push({ ...comparison, location });
      }
    }
    return { atLocation, fixed };
  }

  /** Undefined if the variables could change at any time. */
  private writersOf(reads: Bits, clock: Bits, reader: number): Writer[] | undefined {
    if (this.work > MOST_WORK || overlap(this.changesOfHooks, reads)) return undefined;
    const keepsClock = ({ writes }: Arrival): boolean => !overlap(writes, clock);
    const writers: Writer[] = [];
    this.spend(this.arrivals.length);
    for (const [process, changed] of this.changesOfProcess.entries()) {
      if (process === reader || !overlap(changed, reads)) continue;
      const arrivals = this.arrivals[process].flat();
      this.spend(arrivals.length);
      const sources = arrivals
        .filter((each) => overlap(each.changes, reads) && keepsClock(each))
        .map(({ source }) => source);
      if (sources.length === 0) continue;
      const mayWrite = new Uint8Array(this.arrivals[process].length);
      for (const location of this.backwards(process, sources, keepsClock)) mayWrite[location] = 1;
      if (!mayWrite.includes(0) || writers.push({ process, mayWrite }) > MOST_WRITERS) return undefined;
    }
    return writers;
  }

  /** The locations from which a process gets to one of `targets` by edges that pass a test. */
  private backwards(process: number, targets: readonly number[], passes: (arrival: Arrival) => boolean): Set<number> {
    const reached = new Set(targets);
    for (const target of reached) {
      const arrivals = this.arrivals[process][target];
      this.spend(1 + arrivals.length);
      for (const arrival of arrivals) if (passes(arrival)) reached.add(arrival.source);
    }
    return reached;
  }

  private spend(work: number): void {
    this.work += work;
    this.pace(work);
  }
}
