// Operations on single zones of the working dimension. Those that return a bool answer "is it still non-empty?".
import { AT_MOST_ZERO, add, BOUND_LIMIT, checkBound, negated, TERM_LIMIT, UNBOUNDED } from "./bound";
import { spend } from "./fuel";
import {
  boundAt,
  dimension,
  isOwned,
  newZone,
  pivotRow,
  release,
  rowBytes,
  rowOf,
  setBound,
  setWord,
  word,
  zoneBytes,
} from "./layout";

// @inline
export function copyVectors(target: usize, source: usize, bytes: usize): void {
  let at: usize = 0;
  do {
    v128.store(target + at, v128.load(source + at));
    at += 16;
  } while (at < bytes);
}

// @inline
export function fillVectors(target: usize, bound: i32, bytes: usize): void {
  const bounds = i32x4.splat(bound);
  let at: usize = 0;
  do {
    v128.store(target + at, bounds);
    at += 16;
  } while (at < bytes);
}

export function copyOf(zone: usize): usize {
  const copy = newZone();
  copyVectors(copy, zone, zoneBytes);
  return copy;
}

// @inline
export function writable(zone: usize): usize {
  return isOwned(zone) ? zone : copyOf(zone);
}

/** How many values of a term `relax` can add to the pivot unchecked: none, if the pivot has a large bound. */
let smallTerms: u32 = 0;

/** Readies a row for `relax`. UNBOUNDED is raised so far that no term brings it back, which spares `relax` a test. */
// @inline
export function loadPivot(row: usize): void {
  spend(zoneBytes);
  const pivot = pivotRow;
  const bytes = rowBytes;
  const unbounded = i32x4.splat(UNBOUNDED);
  const limit = i32x4.splat(TERM_LIMIT);
  let largest = limit;
  let at: usize = 0;
  do {
    const bounds = v128.load(row + at);
    const infinite = i32x4.eq(bounds, unbounded);
    largest = i32x4.max_s(largest, v128.andnot(i32x4.abs(bounds), infinite));
    v128.store(pivot + at, i32x4.add(bounds, v128.and(infinite, limit)));
    at += 16;
  } while (at < bytes);
  smallTerms = v128.any_true(v128.xor(largest, limit)) ? 0 : 2 * TERM_LIMIT + 1;
}

/** `relax` for any terms. A sum that a row cannot hold is an overflow, unless it may be left out. */
function relaxWidely(row: usize, toPivot: i32, leavesOut: bool): void {
  for (let j = 0; j < dimension; j++) {
    const onward = word(pivotRow, j);
    if (onward >= UNBOUNDED) continue;
    const sum = <i64>toPivot + <i64>onward - <i64>((toPivot | onward) & 1);
    const direct = word(row, j);
    if (direct === UNBOUNDED ? leavesOut && sum > BOUND_LIMIT : sum >= direct) continue;
    checkBound(sum);
    setWord(row, j, <i32>sum);
  }
}

/** Lowers each bound of `row` to `toPivot` plus the pivot's. */
// @inline
export function relax(row: usize, toPivot: i32, leavesOut: bool = false): void {
  if (<u32>(toPivot + TERM_LIMIT) >= smallTerms) {
    relaxWidely(row, toPivot, leavesOut);
    return;
  }
  const pivot = pivotRow;
  const bytes = rowBytes;
  const strictness = i32x4.splat(toPivot | ~1);
  const constant = i32x4.splat(toPivot & ~1);
  let at: usize = 0;
  do {
    const through = i32x4.add(v128.and(v128.load(pivot + at), strictness), constant);
    v128.store(row + at, i32x4.min_s(v128.load(row + at), through));
    at += 16;
  } while (at < bytes);
}

/** Floyd and Warshall's closure, of any matrix with a diagonal of at most zero. */
export function close(zone: usize): bool {
  const clocks = dimension;
  for (let k = 0; k < clocks; k++) {
    if (boundAt(zone, k, k) < AT_MOST_ZERO) return false;
    loadPivot(rowOf(zone, k));
    for (let i = 0; i < clocks; i++) {
      const row = rowOf(zone, i);
      const toPivot = word(row, k);
      if (toPivot !== UNBOUNDED && i !== k) relax(row, toPivot);
    }
  }
  return true;
}

// @inline
export function violates(zone: usize, i: i32, j: i32, bound: i32): bool {
  return boundAt(zone, j, i) <= negated(bound);
}

/** Adds a constraint that cuts the zone in two. Only rows whose way to `j` gets shorter can change. */
export function tighten(zone: usize, i: i32, j: i32, bound: i32): void {
  loadPivot(rowOf(zone, j));
  const bytes = rowBytes;
  const end = zone + zoneBytes;
  for (let row = zone; row < end; row += bytes) {
    const toStart = word(row, i);
    const toPivot = add(toStart, bound);
    const direct = word(row, j);
    if (toStart !== UNBOUNDED && (toPivot < direct || direct === UNBOUNDED)) relax(row, toPivot);
  }
}

/** Consumes `zone` and returns its part within the constraint, or 0. It copies only if it has to. */
// @inline
export function constrain(zone: usize, i: i32, j: i32, bound: i32): usize {
  if (boundAt(zone, i, j) <= bound) return zone;
  if (violates(zone, i, j, bound)) {
    release(zone);
    return 0;
  }
  const result = writable(zone);
  tighten(result, i, j, bound);
  return result;
}

/** A list of constraints is a range of these triples (i, j, bound). */
export const TRIPLE: usize = 12;

export function constrainAll(zone: usize, list: usize, end: usize): usize {
  let result = zone;
  for (let at = list; at < end && result; at += TRIPLE) {
    result = constrain(result, word(at, 0), word(at, 1), word(at, 2));
  }
  return result;
}

/** Consumes `zone` and returns its part within `other`, or 0. */
export function intersect(zone: usize, other: usize): usize {
  const clocks = dimension;
  let result = zone;
  for (let i = 0; i < clocks; i++) {
    const offset = <usize>i * rowBytes;
    for (let j = 0; j < clocks; j++) {
      const bound = word(other + offset, j);
      if (bound >= word(result + offset, j)) continue;
      result = constrain(result, i, j, bound);
      if (!result) return 0;
    }
  }
  return result;
}

// @inline
export function isInside(inner: usize, outer: usize, bytes: usize): bool {
  let at: usize = 0;
  do {
    if (v128.any_true(i32x4.gt_s(v128.load(inner + at), v128.load(outer + at)))) return false;
    at += 16;
  } while (at < bytes);
  return true;
}

/** Bit 0: `first` is inside `second`. Bit 1: the reverse. */
export function relate(first: usize, second: usize, bytes: usize): i32 {
  let at: usize = 0;
  do {
    const ours = v128.load(first + at);
    const theirs = v128.load(second + at);
    if (v128.any_true(i32x4.gt_s(ours, theirs))) return isInside(second, first, bytes) ? 2 : 0;
    at += 16;
  } while (at < bytes);
  return isInside(second, first, bytes) ? 3 : 1;
}

export function isUniverse(zone: usize): bool {
  for (let i = 0; i < dimension; i++) {
    for (let j = 0; j < dimension; j++) {
      if (boundAt(zone, i, j) !== (i === 0 || i === j ? AT_MOST_ZERO : UNBOUNDED)) return false;
    }
  }
  return true;
}

/** Grows `zone` to the smallest zone that also contains `other`. */
export function widen(zone: usize, other: usize): void {
  const bytes = zoneBytes;
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(zone + at, i32x4.max_s(v128.load(zone + at), v128.load(other + at)));
  }
}

export function future(zone: usize): void {
  for (let i = 1; i < dimension; i++) setBound(zone, i, 0, UNBOUNDED);
}

/** A clock's lower bound becomes what its differences with the other, non-negative, clocks imply. */
export function past(zone: usize): void {
  const bytes = rowBytes;
  const end = zone + zoneBytes;
  for (let column = zone; column < zone + bytes; column += 16) {
    let lowest = i32x4.splat(UNBOUNDED);
    for (let at = column + bytes; at < end; at += bytes) lowest = i32x4.min_s(lowest, v128.load(at));
    v128.store(column, lowest);
  }
  setWord(zone, 0, AT_MOST_ZERO);
}

/** Writes the transposed, negated matrix: a zone with a bound at or below the mirror's is disjoint from `zone`. */
export function mirror(target: usize, zone: usize): void {
  const bytes = rowBytes;
  const clocks = dimension;
  const one = i32x4.splat(1);
  const unbounded = i32x4.splat(UNBOUNDED);
  for (let i = 0; i < clocks; i += 4) {
    for (let j = 0; j < clocks; j += 4) {
      const from = rowOf(zone, i) + ((<usize>j) << 2);
      const a = v128.load(from);
      const b = i + 1 < clocks ? v128.load(from + bytes) : unbounded;
      const c = i + 2 < clocks ? v128.load(from + 2 * bytes) : unbounded;
      const d = i + 3 < clocks ? v128.load(from + 3 * bytes) : unbounded;
      const abLow = v128.shuffle<i32>(a, b, 0, 4, 1, 5);
      const cdLow = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
      const abHigh = v128.shuffle<i32>(a, b, 2, 6, 3, 7);
      const cdHigh = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
      const to = rowOf(target, j) + ((<usize>i) << 2);
      v128.store(to, i32x4.sub(one, v128.shuffle<i64>(abLow, cdLow, 0, 2)));
      if (j + 1 < clocks) v128.store(to + bytes, i32x4.sub(one, v128.shuffle<i64>(abLow, cdLow, 1, 3)));
      if (j + 2 < clocks) v128.store(to + 2 * bytes, i32x4.sub(one, v128.shuffle<i64>(abHigh, cdHigh, 0, 2)));
      if (j + 3 < clocks) v128.store(to + 3 * bytes, i32x4.sub(one, v128.shuffle<i64>(abHigh, cdHigh, 1, 3)));
    }
  }
}

/** Whether two opposite bounds separate `zone` from the mirrored one. Zones can be disjoint without that. */
// @inline
export function isApart(zone: usize, mirrored: usize, bytes: usize): bool {
  let at: usize = 0;
  do {
    if (!i32x4.all_true(i32x4.gt_s(v128.load(zone + at), v128.load(mirrored + at)))) return true;
    at += 16;
  } while (at < bytes);
  return false;
}
