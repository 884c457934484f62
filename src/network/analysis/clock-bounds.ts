import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Expression, Process } from "../../language/checked.ts";
import { Fault } from "../../language/faults.ts";
import { hasPriorities, operandsOf } from "../../language/walk.ts";
import { atMost, below, MAX_CONSTANT } from "../../zones/bound.ts";
import { NO_CONSTANT } from "../../zones/zones.ts";
import { OPPOSITE } from "../clock-formula.ts";
import { type Bits, overlap } from "./bits.ts";
import { receivesBroadcast } from "./channels.ts";
import { ClockAssignments, type Copy } from "./clock-assignments.ts";
import type { Effects } from "./effects.ts";
import { Fallibility } from "./fallibility.ts";
import type { Layout } from "./layout.ts";
import type { Ranges } from "./ranges.ts";
import { type Comparison, isFunctionOfState, type VaryingBound, VaryingBounds } from "./varying-bounds.ts";

/** Whether a formula matters where it holds, where it fails, or both. */
export type Polarity = "holds" | "fails" | "both";

export interface VisibleExpression {
  readonly predicate: Expression;
  readonly polarity: Polarity;
  /** Set if its clocks are read only while this process is in this location. */
  readonly at?: { readonly process: number; readonly location: number };
}

/** The largest constants of the comparisons `x > lower` and `x < upper` still to come. */
interface Limits {
  lower: number;
  upper: number;
}

/** The bounds of one process, by location, in two parts. `fixed` has the same clocks as the whole. */
export interface SplitBounds {
  readonly fixed: readonly (readonly number[])[];
  readonly varying: readonly (readonly VaryingBound[])[];
}

/** By clock. */
type Bounds = Map<number, Limits>;

type Constraint = Expression & { kind: "clockConstraint" };

const SIDES = ["lower", "upper"] as const;
const MOST_DIFFERENCE_CONSTANTS = 1000;
const MOST_DIAGONALS = 1_000_000;
const MOST_ENTRIES = 5_000_000;
const BYTES_PER_ENTRY = 100;
const FLIPPED = { holds: "fails", fails: "holds", both: "both" } as const;

/**
 * The location-based clock bounds of Behrmann, Bouyer, Fleury and Larsen, as triples (clock, lower, upper).
 * A state's bounds are the maximum over its locations and the query; a clock with no bounds there is inactive.
 */
export class ClockBounds {
  /** By process, then location. */
  readonly atLocation: readonly (readonly number[][])[];
  readonly ofQuery: number[];
  /** The maximum over all of them. */
  readonly anywhere: number[];
  private readonly differences: Constraint[] = [];
  private readonly assignments: ClockAssignments;
  private readonly fallibility: Fallibility;
  /** A comparison with a negative constant needs no bound, unless a rate can take a clock below 0. */
  private readonly leastConstant: number;
  private readonly layout: Layout;
  private readonly ranges: Ranges;
  private readonly pace: Pace;
  private readonly reserve: (bytes: number) => void;
  private readonly model: CheckedModel;
  private readonly effects: Effects;
  /** The comparisons with expressions over variables, by the bounds of the location that makes them. */
  private readonly comparisons = new Map<Bounds, Omit<Comparison, "location">[]>();
  /** For each process that has some: those, and what its locations ask for apart from them. */
  private readonly unsplit = new Map<number, { comparisons: Comparison[]; rest: Bounds[] }>();
  private parts: (SplitBounds | undefined)[] | undefined;
  private entries = 0;

  constructor(
    model: CheckedModel,
    layout: Layout,
    ranges: Ranges,
    effects: Effects,
    visible: readonly VisibleExpression[],
    pace: Pace,
    reserve: (bytes: number) => void,
  ) {
    this.reserve = reserve;
    this.model = model;
    this.effects = effects;
    this.layout = layout;
    this.ranges = ranges;
    this.pace = pace;
    this.fallibility = new Fallibility(ranges, pace);
    const mayRunBackwards = model.processes.some(({ locations }) =>
      locations.some(({ invariant }) => invariant && this.mayHaveNegativeRate(invariant)),
    );
    this.leastConstant = mayRunBackwards ? 0 : NO_CONSTANT;
    this.assignments = new ClockAssignments(model, layout, ranges, pace, this.keep);

    const query: Bounds = new Map();
    // Where a transition is disabled, one of lower priority may happen.
    const polarity = hasPriorities(model) ? "both" : "holds";
    const local = model.processes.map((process) => this.collectProcess(process, polarity));
    for (const { predicate, polarity, at } of visible)
      this.collect(predicate, polarity, at ? local[at.process][at.location] : query);

    this.raiseToLargest(query, query);
    const anywhere: Bounds = new Map();
    for (const bounds of [query, ...local.flat()]) {
      pace(bounds.size);
      for (const [clock, limits] of bounds) for (const side of SIDES) this.raise(anywhere, clock, side, limits[side]);
      this.raiseToLargest(anywhere, bounds);
    }
    // Any process may go on to read a copy, so the original takes the largest bounds that the copy has anywhere.
    const ofCopies = this.spreadThroughCopies(anywhere);
    const raiseOriginals = (updates: readonly Expression[], bounds: Bounds): void => {
      for (const copy of this.assignments.copiesIn(updates)) {
        const limits = ofCopies.get(copy);
        if (limits) this.raiseAll(bounds, copy.from, limits);
      }
    };
    raiseOriginals([...model.beforeUpdate, ...model.afterUpdate], query);
    this.atLocation = model.processes.map(({ edges }, process) => {
      for (const { source, updates } of edges) raiseOriginals(updates, local[process][source]);
      this.keepUnsplit(process, local[process]);
      for (const bounds of local[process]) this.raiseToLargest(bounds, bounds);
      this.spreadBackwards(edges, local[process]);
      return local[process].map((bounds) => this.triples(bounds));
    });
    this.ofQuery = this.triples(query);
    this.anywhere = this.triples(anywhere);
  }

  /** Raises the bounds of clocks where they are active, and leaves them inactive elsewhere. Call it before any search. */
  raiseTo(ceilings: ReadonlyMap<number, number>): void {
    for (const list of [this.ofQuery, this.anywhere, ...this.atLocation.flat()]) {
      for (let at = 0; at < list.length; at += 3) {
        const ceiling = ceilings.get(list[at]) ?? NO_CONSTANT;
        for (const side of [at + 1, at + 2]) list[side] = Math.max(list[side], ceiling);
      }
    }
  }

  /** By process; undefined for one whose bounds depend on its location alone. */
  split(): readonly (SplitBounds | undefined)[] {
    const { model, unsplit } = this;
    if (unsplit.size === 0 || this.entries > MOST_ENTRIES / 2) return this.parts ?? [];
    const analysis = new VaryingBounds(model, this.layout, this.effects, this.pace);
    const parts = model.processes.map(({ edges }, process) => {
      const { comparisons = [], rest = [] } = unsplit.get(process) ?? {};
      const { atLocation, fixed } = analysis.spread(process, comparisons);
      if (atLocation.every(({ length }) => length === 0)) return undefined;
      for (const comparison of fixed) this.raiseAll(rest[comparison.location], [comparison.clock], comparison);
      this.spreadBackwards(edges, rest);
      return { fixed: rest.map((bounds) => this.triples(bounds)), varying: atLocation };
    });
    unsplit.clear();
    this.parts = parts;
    return parts;
  }

  get hasDifferences(): boolean {
    return this.differences.length > 0;
  }

  /** Triples (i, j, bound) for every constraint between two clocks that a run can test, now or after copying clocks. */
  diagonals(): number[] {
    const { layout, assignments } = this;
    const found = new Map<string, [number, number, number]>();
    const add = (i: number, j: number, bound: number): void => {
      this.pace();
      const triple: [number, number, number] = i < j ? [i, j, bound] : [j, i, 1 - bound];
      if (i !== j) found.set(triple.join(), triple);
      if (found.size <= MOST_DIAGONALS) return;
      const reason = `clock differences can stand for more than ${MOST_DIAGONALS} constraints`;
      throw new Fault("unsupported", reason, this.differences[0].span);
    };
    for (const { clock, minus = clock, operator, bound, span } of this.differences) {
      const { min, max } = this.ranges.of(bound);
      if (max - min > MOST_DIFFERENCE_CONSTANTS) {
        const reason = `a clock difference is compared with more than ${MOST_DIFFERENCE_CONSTANTS} possible values`;
        throw new Fault("unsupported", `${reason}; declare a narrower range`, span);
      }
      // A comparison with any other constant is refused when a run gets to it.
      const [first, last] = [Math.max(min, -MAX_CONSTANT), Math.min(max, MAX_CONSTANT)];
      const subtracted = layout.possibleClocks(minus);
      for (const i of layout.possibleClocks(clock)) {
        for (const j of subtracted) {
          for (let constant = first; constant <= last; constant++) {
            if (operator !== "<" && operator !== ">=") add(i, j, atMost(constant));
            if (operator !== ">" && operator !== "<=") add(i, j, below(constant));
          }
        }
      }
    }
    const originalsOf = (clock: number): number[] =>
      assignments.copiesInto(clock).flatMap(({ from, offset }) => {
        if (!offset) return from;
        throw new Fault("unsupported", "adding to a clock that is in a clock difference is undecidable", offset.span);
      });
    for (const [i, j, bound] of found.values()) {
      for (const clock of originalsOf(i)) add(clock, j, bound);
      for (const clock of originalsOf(j)) add(i, clock, bound);
    }
    return [...found.values()].flat();
  }

  private mayHaveNegativeRate(formula: Expression): boolean {
    this.pace();
    if (formula.kind === "rate") return this.ranges.of(formula.rate).min < 0;
    return formula.type.kind === "constraint" && operandsOf(formula).some((part) => this.mayHaveNegativeRate(part));
  }

  /** What each location itself compares: in its invariant, and in the guards of its edges. */
  private collectProcess({ locations, edges }: Process, polarity: Polarity): Bounds[] {
    // Where its guard fails, the receiver of a broadcast stays out, and the transition happens without it.
    // If it receives only after a branch point, that guard is on the edge before.
    const beforeReceiving = new Set(edges.filter(receivesBroadcast).map(({ source }) => source));
    const bounds = locations.map(({ invariant }) => {
      const own: Bounds = new Map();
      if (invariant) this.collect(invariant, polarity, own);
      return own;
    });
    for (const edge of edges) {
      const { guard, source, target } = edge;
      const decides = receivesBroadcast(edge) || (locations[target].kind === "branch" && beforeReceiving.has(target));
      if (guard) this.collect(guard, decides ? "both" : polarity, bounds[source]);
    }
    return bounds;
  }

  private collect(formula: Expression, polarity: Polarity, bounds: Bounds): void {
    this.pace();
    if (formula.type.kind !== "constraint") return;
    if (formula.kind === "clockConstraint") {
      this.collectConstraint(formula, polarity, bounds);
    } else if (formula.kind === "unary") {
      this.collect(formula.operand, FLIPPED[polarity], bounds);
    } else if (formula.kind === "binary" && (formula.operator === "&&" || formula.operator === "||")) {
      // The left side also decides which valuations get to an invalid evaluation on the right.
      const continuing = formula.operator === "&&" ? "holds" : "fails";
      const mayLeadToFault = polarity === FLIPPED[continuing] && !this.fallibility.isHarmless(formula.right);
      this.collect(formula.left, mayLeadToFault ? "both" : polarity, bounds);
      this.collect(formula.right, polarity, bounds);
    } else {
      operandsOf(formula).forEach((operand, position) => {
        this.collect(operand, formula.kind === "conditional" && position > 0 ? polarity : "both", bounds);
      });
    }
  }

  private collectConstraint(constraint: Constraint, polarity: Polarity, bounds: Bounds): void {
    const { min, max } = this.ranges.of(constraint.bound);
    const clocks = this.layout.possibleClocks(constraint.clock);
    if (constraint.minus) {
      // Once one of the two is reset, the difference is decided by comparing the other with a constant.
      const constant = Math.min(MAX_CONSTANT, Math.max(0, -min, max)) + this.assignments.largestValue;
      const subtracted = this.layout.possibleClocks(constraint.minus);
      this.raiseAll(bounds, [...clocks, ...subtracted], { lower: constant, upper: constant });
      if (clocks.length > 0 && subtracted.length > 0) this.differences.push(constraint);
      return;
    }
    const constant = Math.max(this.leastConstant, Math.min(MAX_CONSTANT, max));
    const { operator: written } = constraint;
    const operator = polarity === "both" ? "==" : polarity === "holds" ? written : OPPOSITE[written];
    const lower = operator.startsWith("<") ? NO_CONSTANT : constant;
    const upper = operator.startsWith(">") ? NO_CONSTANT : constant;
    const { bound } = constraint;
    if (clocks.length !== 1 || constant <= Math.max(0, min) || !isFunctionOfState(bound)) {
      this.raiseAll(bounds, clocks, { lower, upper });
      return;
    }
    // The clock is read, whatever the value.
    this.raiseAll(bounds, clocks, { lower: Math.min(0, lower), upper: Math.min(0, upper) });
    const comparisons = this.comparisons.get(bounds) ?? [];
    this.comparisons.set(bounds, comparisons);
    comparisons.push({ clock: clocks[0], bound, lower, upper });
  }

  /** Raises bounds to the largest values in the comparisons that one location, or the query, makes with variables. */
  private raiseToLargest(bounds: Bounds, owner: Bounds): void {
    for (const comparison of this.comparisons.get(owner) ?? []) this.raiseAll(bounds, [comparison.clock], comparison);
  }

  private keepUnsplit(process: number, local: readonly Bounds[]): void {
    const comparisons = local.flatMap(
      (bounds, location) => this.comparisons.get(bounds)?.map((comparison) => ({ ...comparison, location })) ?? [],
    );
    if (comparisons.length === 0) return;
    const copyOf = (bounds: Bounds): Bounds => new Map([...bounds].map(([clock, limits]) => [clock, { ...limits }]));
    this.unsplit.set(process, { comparisons, rest: local.map(copyOf) });
  }

  private raise(bounds: Bounds, clock: number, side: keyof Limits, constant: number): boolean {
    const limits = bounds.get(clock) ?? { lower: NO_CONSTANT, upper: NO_CONSTANT };
    if (limits[side] >= constant) return false;
    if (!bounds.has(clock)) this.keep(1);
    limits[side] = constant;
    bounds.set(clock, limits);
    return true;
  }

  /** A clock that a variable or a reference picks may be any of thousands, in each of thousands of locations. */
  private readonly keep = (entries: number): void => {
    this.entries += entries;
    this.reserve(BYTES_PER_ENTRY * entries);
    if (this.entries <= MOST_ENTRIES) return;
    const reason = `the clocks that each location may read, and each assignment may copy, number more than ${MOST_ENTRIES}`;
    throw new Fault("unsupported", reason);
  };

  private raiseAll(bounds: Bounds, clocks: readonly number[], limits: Limits): void {
    this.pace(clocks.length);
    for (const clock of clocks) for (const side of SIDES) this.raise(bounds, clock, side, limits[side]);
  }

  /** Raises each clock to those that it may be copied into, and gives what each copy passes on. */
  private spreadThroughCopies(bounds: Bounds): Map<Copy, Limits> {
    const ofCopies = new Map<Copy, Limits>();
    for (const side of SIDES) {
      const seeds = [...bounds].map(([clock, limits]) => ({ clock, constant: limits[side] }));
      // With the largest constant first, nothing is raised twice.
      for (const { clock, constant } of seeds.sort((first, second) => second.constant - first.constant)) {
        const reached = [clock];
        for (const copy of this.copiesInto(reached)) {
          const limits = ofCopies.get(copy) ?? { lower: NO_CONSTANT, upper: NO_CONSTANT };
          if (limits[side] >= constant) continue;
          ofCopies.set(copy, { ...limits, [side]: constant });
          this.pace(copy.from.length);
          for (const original of copy.from) if (this.raise(bounds, original, side, constant)) reached.push(original);
        }
      }
    }
    return ofCopies;
  }

  /** The list may grow meanwhile. */
  private *copiesInto(clocks: readonly number[]): Iterable<Copy> {
    for (const clock of clocks) {
      const copies = this.assignments.copiesInto(clock);
      this.pace(1 + copies.length);
      yield* copies;
    }
  }

  /** Carries each bound against the edges of one process, as far as an edge that is sure to set the clock. */
  private spreadBackwards(edges: readonly Edge[], bounds: readonly Bounds[]): void {
    const { effects } = this;
    if (bounds.every(({ size }) => size === 0)) return;
    const incoming = bounds.map((): { source: number; writes: Bits }[] => []);
    for (const edge of edges)
      incoming[edge.target].push({ source: edge.source, writes: effects.ofUpdates(edge).writes });
    for (const side of SIDES) {
      const seeds = bounds.flatMap((own, location) => {
        this.pace(own.size);
        return [...own].map(([clock, limits]) => ({ location, clock, constant: limits[side] }));
      });
      for (const { location, clock, constant } of seeds.sort((first, second) => second.constant - first.constant)) {
        const bit = effects.clockBits(clock);
        const reached = [location];
        for (const target of reached) {
          this.pace(1 + incoming[target].length);
          for (const { source, writes } of incoming[target]) {
            if (!overlap(writes, bit) && this.raise(bounds[source], clock, side, constant)) reached.push(source);
          }
        }
      }
    }
  }

  private triples(bounds: Bounds): number[] {
    this.pace(1 + bounds.size);
    const sorted = [...bounds].sort(([first], [second]) => first - second);
    return sorted.flatMap(([clock, { lower, upper }]) => [clock, lower | 0, upper | 0]);
  }
}
