import type { Constraints } from "./constraints.ts";

/**
 * A set of clock valuations, as a union of closed, non-empty DBMs of one dimension, none inside another.
 * A zone is a federation of one DBM. Federations of different dimensions share a pool but never an operation.
 */
export type Federation = number & { readonly brand: "Federation" };

/** A federation that outlives `discard`. DBMs are interned, so equal zones have equal handles. */
export type Stored = Federation & { readonly stored: true };

/** The empty set of any dimension. An empty result that was not kept need not equal it: ask `isEmpty`. */
export const EMPTY = 0 as Stored;

/** The answer to a question, which can be read once the batch has run and until `discard`. */
export type Ticket<Answer> = number & { readonly answer: Answer };

/** As a source in a `ClockMap`: the clock takes any non-negative value. */
export const FREE = -1;

/**
 * A simultaneous assignment, which may change the dimension: new clock i becomes old clock `sources[i]` plus
 * `offsets[i]`. A reset has source 0, a copy another clock and a shift the clock itself; a clock that is nobody's source
 * is projected away. Entry 0 of both arrays is 0, and no offset is negative.
 */
export interface ClockMap {
  dimension: number;
  readonly sources: Int32Array;
  readonly offsets: Int32Array;
}

/** As an extrapolation bound: the clock is never compared in that direction. */
export const NO_CONSTANT = -1;

/** "max" and "max+" read `upper` alone. The "+" forms are Extra+ of Behrmann, Bouyer, Larsen and Pelánek. */
export interface Extrapolation {
  kind: "none" | "max" | "max+" | "lu" | "lu+";
  readonly lower: Int32Array;
  readonly upper: Int32Array;
}

/** One symbolic successor, applied in the order of its fields. All after `map` speak of the new clocks. */
export interface Step {
  readonly guard: Constraints;
  readonly map: ClockMap;
  /** Holds before and after the delay. */
  readonly invariant: Constraints;
  delays: boolean;
  /** The clocks that stand still during the delay, which makes the result an over-approximation. */
  readonly stopped: number[];
  /** The result is split along each of these, and extrapolation moves no piece across one. */
  readonly diagonals: Constraints;
  readonly extrapolation: Extrapolation;
}

/** Bit 0: the first zone is inside the second. Bit 1: the second is inside the first. */
export type Relation = 0 | 1 | 2 | 3;

/**
 * The passed list: for each key, zones of which none is inside another. Keys are small, dense integers.
 * Entries are numbered from 0 in the order of the jobs that added them. Their zones are roots for `collect`.
 */
export interface ZoneTable {
  /** Adds each zone that no live entry of `key` contains, evicts the entries inside it, and counts those added. */
  insert(key: number, zones: Federation): Ticket<number>;
  /** The union of the live entries of `key`, after the insertions queued so far. */
  union(key: number): Federation;
  /** This and the next two describe the table as of the last run. */
  isLive(entry: number): boolean;
  /** The zone of a live entry. */
  zoneOf(entry: number): Stored;
  /** Notes that a live entry has left the waiting list. This and the next two are hints, which a table may ignore. */
  markPassed(entry: number): void;
  /** Whether a live entry evicted one that was marked as passed. */
  hasOvertaken(entry: number): boolean;
  /** Whether the zone of a live entry has clocks, and no constraint on them. */
  isUnconstrained(entry: number): boolean;
  readonly liveCount: number;
}

/**
 * The batch interface, through which the algorithms reach a back end.
 *
 * An operation queues a job and returns a temporary that later jobs can use at once. Arguments are copied, so the
 * caller may reuse them. Nothing can be read until `run` has settled, so a back end is free to compute each job
 * immediately or to send thousands to a device together.
 */
export interface Zones {
  /** How many states an algorithm should expand between two runs. */
  readonly batchSize: number;

  /** The valuation with every clock at zero. The dimension counts clock 0. */
  origin(dimension: number): Federation;
  universe(dimension: number): Federation;
  /** The closure of a row-major matrix of bounds; empty if they contradict each other. */
  close(dimension: number, bounds: Int32Array): Federation;

  restrict(set: Federation, constraints: Constraints): Federation;
  future(set: Federation): Federation;
  past(set: Federation): Federation;
  image(set: Federation, map: ClockMap): Federation;
  /** The valuations of `dimension` that `map` can take into `set`. */
  preimage(set: Federation, map: ClockMap, dimension: number): Federation;
  extrapolate(set: Federation, extrapolation: Extrapolation): Federation;
  step(set: Federation, step: Step): Federation;

  union(first: Federation, second: Federation): Federation;
  intersect(first: Federation, second: Federation): Federation;
  /** The zones of the result may overlap. */
  subtract(first: Federation, second: Federation): Federation;
  /** The pieces cut from any one zone of `first` do not overlap. */
  subtractDisjoint(first: Federation, second: Federation): Federation;
  /** The same set, with zones joined wherever their union is convex. */
  merge(set: Federation): Federation;
  /** The smallest zone that contains `set`. */
  hull(set: Federation): Federation;
  /** The valuations that can delay into `good` without touching `bad`, first and last instant included. */
  predT(good: Federation, bad: Federation): Federation;

  isEmpty(set: Federation): Ticket<boolean>;
  /** Exact inclusion of `inner` in `outer`. */
  includes(outer: Federation, inner: Federation): Ticket<boolean>;
  /** For two federations of one zone each. */
  relation(first: Federation, second: Federation): Ticket<Relation>;
  /** An empty set is kept as `EMPTY`. */
  keep(set: Federation): Ticket<Stored>;
  /** The row-major matrix of each zone. */
  matrices(set: Federation): Ticket<Int32Array[]>;
  /** Like `matrices`, after shortest-path reduction: each redundant bound, the diagonal too, is `UNBOUNDED`. */
  reduced(set: Federation): Ticket<Int32Array[]>;

  newTable(): ZoneTable;
  /** Its zones stop being roots. */
  dropTable(table: ZoneTable): void;

  /** Finishes the queued jobs. A back end that has nothing to wait for returns no promise. */
  run(): Promise<void> | undefined;
  answer<Answer>(ticket: Ticket<Answer>): Answer;
  /** Ends the life of all temporaries and tickets. */
  discard(): void;

  /** Whether enough has been kept since the last `collect` to make another worthwhile. */
  readonly wantsCollection: boolean;
  /** Frees every stored federation that is not a root. Call it right after `discard`. Roots keep their handles. */
  collect(roots: Iterable<Stored>): void;
  /** How many times `collect` has run. A handle that was no root means nothing once this has changed. */
  readonly collections: number;
  /** The memory in use, in bytes. */
  readonly bytes: number;
}

/** A zone needs a bound that its 32 bits cannot hold. */
export class BoundOverflow extends RangeError {
  override readonly message = "a zone needs a clock bound above 536,870,000, which 32 bits cannot hold";
}

/** The pool cannot grow any further. */
export class PoolExhausted extends Error {}
