// The checked face of the batch interface. The kernels trust their arguments, so all that a user gives is tested here.
import { atMost, type Bound, below, constantOf, isStrict, MAX_CONSTANT, UNBOUNDED } from "./bound.ts";
import { Constraints } from "./constraints.ts";
import { type Federation, FREE, NO_CONSTANT, type Ticket, type Zones } from "./zones.ts";

/** `[i, j, "<=", c]` means `clock i - clock j <= c`. Clock 0 is always zero. */
export type Constraint = readonly [i: number, j: number, relation: "<" | "<=", constant: number];

/** The answer to a question. Reading `value` throws until the next `run` has settled. */
export interface Answer<Value> {
  readonly value: Value;
}

/** For each clock from 1 on, the largest constant that it is compared with, or -1 if there is none. */
export type ClockBounds =
  | { readonly kind: "max" | "max+"; readonly upper: readonly number[] }
  | { readonly kind: "lu" | "lu+"; readonly lower: readonly number[]; readonly upper: readonly number[] };

/** An immutable set of clock valuations: a union of zones. An operation queues a job and returns its result at once. */
export interface ZoneSet {
  /** The number of clocks, clock 0 included. */
  readonly dimension: number;
  restrict(...constraints: Constraint[]): ZoneSet;
  future(): ZoneSet;
  past(): ZoneSet;
  assign(clock: number, value: number): ZoneSet;
  copy(clock: number, source: number): ZoneSet;
  free(clock: number): ZoneSet;
  extrapolate(bounds: ClockBounds): ZoneSet;
  union(other: ZoneSet): ZoneSet;
  intersect(other: ZoneSet): ZoneSet;
  /** With `disjoint`, the pieces cut from any one zone do not overlap. */
  subtract(other: ZoneSet, options?: { readonly disjoint?: boolean }): ZoneSet;
  /** The same set, with zones joined where their union is convex. */
  merge(): ZoneSet;
  /** The smallest zone that contains the set. */
  hull(): ZoneSet;
  /** The valuations that can delay into this set without touching `bad`. */
  predT(bad: ZoneSet): ZoneSet;
  isEmpty(): Answer<boolean>;
  includes(other: ZoneSet): Answer<boolean>;
  /** The constraints of each zone: its shortest-path reduction, or with `all` every bound of its closed matrix. */
  constraints(options?: { readonly all?: boolean }): Answer<Constraint[][]>;
}

/** What a set needs of the pool that it lives in. */
export interface Owner {
  /** The back end, if it can take a job now. */
  readonly zones: Zones;
  /** Rises when the sets that were not retained are freed. */
  readonly generation: number;
  ask<Raw, Value>(ticket: Ticket<Raw>, convert: (raw: Raw) => Value): Answer<Value>;
}

export function checkRange(what: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`${what} must be a whole number from ${least} to ${most}, not ${value}`);
}

export class PooledSet implements ZoneSet {
  private generation: number;

  constructor(
    private readonly owner: Owner,
    readonly dimension: number,
    private federation: Federation,
  ) {
    this.generation = owner.generation;
  }

  /** The handle of a set that a user passed to `owner`. */
  static handle(owner: Owner, set: ZoneSet): Federation {
    if (!(set instanceof PooledSet) || set.owner !== owner) throw new TypeError("the set is not from this pool");
    if (set.generation !== owner.generation) throw new Error("the set was freed: pass it to retain() to keep it");
    return set.federation;
  }

  static renew(set: ZoneSet, federation: Federation): void {
    const pooled = set as PooledSet;
    pooled.federation = federation;
    pooled.generation = pooled.owner.generation;
  }

  restrict(...constraints: Constraint[]): ZoneSet {
    const all = new Constraints();
    for (const [i, j, relation, constant] of constraints) {
      if (relation !== "<" && relation !== "<=") throw new RangeError(`a relation is "<" or "<=", not ${relation}`);
      checkRange("a constant", constant, -MAX_CONSTANT, MAX_CONSTANT);
      all.add(this.clock(i, 0), this.clock(j, 0), relation === "<" ? below(constant) : atMost(constant));
    }
    return this.derive((zones, set) => zones.restrict(set, all));
  }

  future(): ZoneSet {
    return this.derive((zones, set) => zones.future(set));
  }

  past(): ZoneSet {
    return this.derive((zones, set) => zones.past(set));
  }

  assign(clock: number, value: number): ZoneSet {
    return this.update(clock, 0, checkRange("a clock's value", value, 0, MAX_CONSTANT));
  }

  copy(clock: number, source: number): ZoneSet {
    return this.update(clock, this.clock(source, 0), 0);
  }

  free(clock: number): ZoneSet {
    return this.update(clock, FREE, 0);
  }

  extrapolate(bounds: ClockBounds): ZoneSet {
    const { kind } = bounds;
    if (!["max", "max+", "lu", "lu+"].includes(kind)) throw new RangeError(`there is no extrapolation "${kind}"`);
    const upper = this.perClock(bounds.upper);
    const lower = bounds.kind === "lu" || bounds.kind === "lu+" ? this.perClock(bounds.lower) : upper;
    return this.derive((zones, set) => zones.extrapolate(set, { kind, lower, upper }));
  }

  union(other: ZoneSet): ZoneSet {
    return this.derive((zones, set) => zones.union(set, this.peer(other)));
  }

  intersect(other: ZoneSet): ZoneSet {
    return this.derive((zones, set) => zones.intersect(set, this.peer(other)));
  }

  subtract(other: ZoneSet, { disjoint = false }: { readonly disjoint?: boolean } = {}): ZoneSet {
    return this.derive((zones, set) => zones[disjoint ? "subtractDisjoint" : "subtract"](set, this.peer(other)));
  }

  merge(): ZoneSet {
    return this.derive((zones, set) => zones.merge(set));
  }

  hull(): ZoneSet {
    return this.derive((zones, set) => zones.hull(set));
  }

  predT(bad: ZoneSet): ZoneSet {
    return this.derive((zones, set) => zones.predT(set, this.peer(bad)));
  }

  isEmpty(): Answer<boolean> {
    return this.owner.ask(this.owner.zones.isEmpty(this.peer(this)), Boolean);
  }

  includes(other: ZoneSet): Answer<boolean> {
    return this.owner.ask(this.owner.zones.includes(this.peer(this), this.peer(other)), Boolean);
  }

  constraints({ all = false }: { readonly all?: boolean } = {}): Answer<Constraint[][]> {
    const ticket = this.owner.zones[all ? "matrices" : "reduced"](this.peer(this));
    return this.owner.ask(ticket, (matrices) => matrices.map((matrix) => constraintsOf(matrix, this.dimension)));
  }

  private derive(operation: (zones: Zones, set: Federation) => Federation): ZoneSet {
    return new PooledSet(this.owner, this.dimension, operation(this.owner.zones, this.peer(this)));
  }

  private peer(other: ZoneSet): Federation {
    const handle = PooledSet.handle(this.owner, other);
    if (other.dimension === this.dimension) return handle;
    throw new RangeError(`the sets have different dimensions, ${this.dimension} and ${other.dimension}`);
  }

  private update(clock: number, source: number, offset: number): ZoneSet {
    const { dimension } = this;
    const map = { dimension, sources: new Int32Array(dimension).map((_, i) => i), offsets: new Int32Array(dimension) };
    map.sources[this.clock(clock, 1)] = source;
    map.offsets[clock] = offset;
    return this.derive((zones, set) => zones.image(set, map));
  }

  private clock(clock: number, least: number): number {
    return checkRange("a clock", clock, least, this.dimension - 1);
  }

  private perClock(constants: readonly number[]): Int32Array {
    if (constants.length !== this.dimension - 1) throw new RangeError(`expected ${this.dimension - 1} clock bounds`);
    return Int32Array.of(0, ...constants.map((bound) => checkRange("a clock bound", bound, NO_CONSTANT, MAX_CONSTANT)));
  }
}

function constraintsOf(matrix: Int32Array, dimension: number): Constraint[] {
  return [...matrix].flatMap((word, position): Constraint[] => {
    const [i, j, bound] = [Math.floor(position / dimension), position % dimension, word as Bound];
    return i === j || bound === UNBOUNDED ? [] : [[i, j, isStrict(bound) ? "<" : "<=", constantOf(bound)]];
  });
}
