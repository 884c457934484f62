import type { CheckedModel, Edge, Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { expressionsOfModel, operandsOf, present, walk } from "../language/walk.ts";
import { atMost, below, MAX_CONSTANT } from "../zones/bound.ts";
import { NO_CONSTANT } from "../zones/zones.ts";
import type { Effects } from "./effects.ts";
import { OPPOSITE } from "./emit-formula.ts";
import type { Layout } from "./layout.ts";
import { holdsClock } from "./leaves.ts";
import { hasPriorities } from "./priorities.ts";
import type { Ranges } from "./ranges.ts";

/** Whether a formula matters where it holds, where it fails, or both. */
export type Polarity = "holds" | "fails" | "both";

export interface Observation {
  readonly predicate: Expression;
  readonly polarity: Polarity;
}

/** For each clock, the largest constants of the comparisons `x > lower` and `x < upper` still to come. */
type Bounds = Map<number, { lower: number; upper: number }>;

interface Difference {
  readonly i: number;
  readonly j: number;
  readonly constraint: Expression & { kind: "clockConstraint" };
}

interface Copy {
  readonly into: readonly number[];
  readonly from: readonly number[];
  /** Set if the copy adds something. */
  readonly offset?: Expression;
}

const MOST_DIFFERENCE_CONSTANTS = 1000;
const FLIPPED = { holds: "fails", fails: "holds", both: "both" } as const;

function raise(bounds: Bounds, clock: number, lower: number, upper: number): boolean {
  const old = bounds.get(clock);
  if (old && old.lower >= lower && old.upper >= upper) return false;
  bounds.set(clock, { lower: Math.max(lower, old?.lower ?? lower), upper: Math.max(upper, old?.upper ?? upper) });
  return true;
}

function triples(bounds: Bounds): number[] {
  const sorted = [...bounds].sort(([first], [second]) => first - second);
  return sorted.flatMap(([clock, { lower, upper }]) => [clock, lower | 0, upper | 0]);
}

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
  private readonly differences: Difference[] = [];
  private readonly copies: Copy[];
  private readonly largestReset: number;
  private readonly layout: Layout;
  private readonly ranges: Ranges;

  constructor(
    model: CheckedModel,
    layout: Layout,
    ranges: Ranges,
    effects: Effects,
    observations: readonly Observation[],
  ) {
    this.layout = layout;
    this.ranges = ranges;
    this.copies = this.copiesIn(expressionsOfModel(model));
    let largestReset = 0;
    walk(expressionsOfModel(model), {
      expression: (expression) => {
        if (expression.kind === "reset") largestReset = Math.max(largestReset, ranges.of(expression.value).max);
      },
    });
    this.largestReset = largestReset;

    const query: Bounds = new Map();
    for (const { predicate, polarity } of observations) this.collect(predicate, polarity, query);
    // Failing one of these lets another transition happen, so they bound the clock from both sides.
    const invariantPolarity = hasPriorities(model) ? "both" : "holds";
    const polarityOf = ({ sync }: Edge): Polarity => {
      const mayAbstain = sync && !sync.sends && sync.channel.type.kind === "channel" && sync.channel.type.broadcast;
      return mayAbstain ? "both" : invariantPolarity;
    };
    const local = model.processes.map(({ locations, edges }) => {
      const bounds = locations.map((): Bounds => new Map());
      locations.forEach(({ invariant }, at) => {
        if (invariant) this.collect(invariant, invariantPolarity, bounds[at]);
      });
      for (const edge of edges) if (edge.guard) this.collect(edge.guard, polarityOf(edge), bounds[edge.source]);
      return bounds;
    });

    const flows = model.processes.flatMap(({ edges }, process) =>
      edges.map((edge) => ({
        source: local[process][edge.source],
        target: local[process][edge.target],
        writes: effects.ofUpdates(edge).writes,
        copies: this.copies.length > 0 ? this.copiesIn(edge.updates) : [],
      })),
    );
    flows.push({
      source: query,
      target: query,
      writes: 0n,
      copies: this.copiesIn([...model.beforeUpdate, ...model.afterUpdate]),
    });
    const anywhere: Bounds = new Map();
    for (let changed = true; changed; ) {
      changed = false;
      for (const bounds of [query, ...local.flat()]) {
        for (const [clock, { lower, upper }] of bounds) raise(anywhere, clock, lower, upper);
      }
      for (const { source, target, writes, copies } of flows) {
        for (const [clock, { lower, upper }] of target) {
          if ((writes & effects.clockBit(clock)) === 0n && raise(source, clock, lower, upper)) changed = true;
        }
        // Any process may go on to read the copy.
        for (const { into, from } of copies) {
          for (const { lower, upper } of present(...into.map((clock) => anywhere.get(clock)))) {
            for (const clock of from) if (raise(source, clock, lower, upper)) changed = true;
          }
        }
      }
    }
    this.atLocation = local.map((bounds) => bounds.map(triples));
    this.ofQuery = triples(query);
    this.anywhere = triples(anywhere);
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

  get hasDifferences(): boolean {
    return this.differences.length > 0;
  }

  /** Triples (i, j, bound) for every constraint between two clocks that a run can test, now or after copying clocks. */
  diagonals(): number[] {
    const found = new Map<string, [number, number, number]>();
    const add = (i: number, j: number, bound: number): void => {
      const triple: [number, number, number] = i < j ? [i, j, bound] : [j, i, 1 - bound];
      if (i !== j) found.set(triple.join(), triple);
    };
    for (const { i, j, constraint } of this.differences) {
      const { min, max } = this.ranges.of(constraint.bound);
      if (max - min > MOST_DIFFERENCE_CONSTANTS) {
        const reason = `a clock difference is compared with more than ${MOST_DIFFERENCE_CONSTANTS} possible values`;
        throw new Fault("unsupported", `${reason}; declare a narrower range`, constraint.span);
      }
      for (let constant = min; constant <= max; constant++) {
        if (constraint.operator !== "<" && constraint.operator !== ">=") add(i, j, atMost(constant));
        if (constraint.operator !== ">" && constraint.operator !== "<=") add(i, j, below(constant));
      }
    }
    for (const [i, j, bound] of found.values()) {
      for (const { into, from, offset } of this.copies) {
        if (!into.includes(i) && !into.includes(j)) continue;
        if (offset)
          throw new Fault("unsupported", "adding to a clock that is in a clock difference is undecidable", offset.span);
        for (const clock of from) add(into.includes(i) ? clock : i, j, bound);
        for (const clock of from) add(i, into.includes(j) ? clock : j, bound);
      }
    }
    return [...found.values()].flat();
  }

  private copiesIn(expressions: Iterable<Expression>): Copy[] {
    const copies: Copy[] = [];
    const add = (target: Expression, source: Expression, offset?: Expression): void => {
      const into = this.layout.possibleClocks(target);
      if (into.length > 0) copies.push({ into, from: this.layout.possibleClocks(source), offset });
    };
    walk(expressions, {
      expression: (expression) => {
        if (expression.kind === "reset" && expression.from) {
          const { clock, from, value } = expression;
          add(clock, from, value.kind === "literal" && value.value === 0 ? undefined : value);
        } else if (expression.kind === "assign" && holdsClock(expression.target.type)) {
          add(expression.target, expression.value);
        }
      },
    });
    return copies;
  }

  private collect(formula: Expression, polarity: Polarity, bounds: Bounds): void {
    if (formula.type.kind !== "constraint") return;
    if (formula.kind !== "clockConstraint") {
      const inner = formula.kind === "unary" ? FLIPPED[polarity] : polarity;
      for (const operand of operandsOf(formula)) this.collect(operand, inner, bounds);
      return;
    }
    const { min, max } = this.ranges.of(formula.bound);
    const clocks = this.layout.possibleClocks(formula.clock);
    if (formula.minus) {
      // Once one of the two is reset, the difference is decided by comparing the other with a constant.
      const constant = Math.min(MAX_CONSTANT, Math.ceil(Math.max(0, -min, max) + this.largestReset));
      const subtracted = this.layout.possibleClocks(formula.minus);
      for (const clock of [...clocks, ...subtracted]) raise(bounds, clock, constant, constant);
      for (const i of clocks) for (const j of subtracted) this.differences.push({ i, j, constraint: formula });
      return;
    }
    if (max < 0) return;
    const constant = Math.min(MAX_CONSTANT, Math.ceil(max));
    const operator = polarity === "both" ? "==" : polarity === "holds" ? formula.operator : OPPOSITE[formula.operator];
    const lower = operator.startsWith("<") ? NO_CONSTANT : constant;
    const upper = operator.startsWith(">") ? NO_CONSTANT : constant;
    for (const clock of clocks) raise(bounds, clock, lower, upper);
  }
}
