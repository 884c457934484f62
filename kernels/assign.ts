// Simultaneous assignments, given as the `sources` and `offsets` of a ClockMap. `offsets` is 0 if all are zero.
import { AT_MOST_ZERO, checkBound, UNBOUNDED } from "./bound";
import { constrain, fillVectors } from "./dbm";
import { boundAt, dimension, newZone, rowBytes, rowOf, setBound, setWord, word } from "./layout";

export const FREE: i32 = -1;

/** Where in a source row column `j` is found. A free clock is at least zero, so it reads clock 0's column. */
// @inline
function sourceColumn(sources: usize, j: i32, clocks: i32): usize {
  return j < clocks ? (<usize>max(word(sources, j), 0)) << 2 : 0;
}

function shift(zone: usize, sources: usize, offsets: usize): void {
  for (let k = 1; k < dimension; k++) {
    const offset = word(offsets, k) << 1;
    if (offset === 0 || word(sources, k) === FREE) continue;
    for (let other = 0; other < dimension; other++) {
      if (other === k) continue;
      shiftBound(zone, k, other, offset);
      shiftBound(zone, other, k, -offset);
    }
  }
}

function shiftBound(zone: usize, i: i32, j: i32, offset: i32): void {
  const bound = boundAt(zone, i, j);
  if (bound === UNBOUNDED) return;
  checkBound(<i64>bound + offset);
  setBound(zone, i, j, bound + offset);
}

/** A new zone of the working dimension: the image of `source`, whose rows are `sourceRowBytes` long. */
export function image(source: usize, sourceRowBytes: usize, sources: usize, offsets: usize): usize {
  const zone = newZone();
  const clocks = dimension;
  const bytes = rowBytes;
  let anyFree = 0;
  for (let j = 0; j < clocks; j += 4) {
    const first = source + sourceColumn(sources, j, clocks);
    const second = source + sourceColumn(sources, j + 1, clocks);
    const third = source + sourceColumn(sources, j + 2, clocks);
    const fourth = source + sourceColumn(sources, j + 3, clocks);
    const isPadding = i32x4.gt_s(i32x4(1, 2, 3, 4), i32x4.splat(clocks - j));
    const floor = v128.bitselect(i32x4.splat(UNBOUNDED), i32x4.splat(i32.MIN_VALUE), isPadding);
    let to = zone + ((<usize>j) << 2);
    for (let i = 0; i < clocks; i++) {
      const clock = word(sources, i);
      anyFree |= clock;
      const row = <usize>max(clock, 0) * sourceRowBytes;
      let bounds = v128.load32_zero(first + row);
      bounds = v128.load32_lane(second + row, bounds, 1);
      bounds = v128.load32_lane(third + row, bounds, 2);
      bounds = v128.load32_lane(fourth + row, bounds, 3);
      v128.store(to, i32x4.max_s(bounds, floor));
      to += bytes;
    }
  }
  if (anyFree < 0) {
    for (let i = 1; i < clocks; i++) {
      if (word(sources, i) !== FREE) continue;
      fillVectors(rowOf(zone, i), UNBOUNDED, bytes);
      setBound(zone, i, i, AT_MOST_ZERO);
    }
  }
  if (offsets) shift(zone, sources, offsets);
  return zone;
}

/** Writes the map that takes each of `oldClocks` back from the first new clock that it was assigned to. */
export function invert(sources: usize, offsets: usize, oldClocks: i32, backSources: usize, backOffsets: usize): void {
  for (let old = 0; old < oldClocks; old++) {
    setWord(backSources, old, FREE);
    setWord(backOffsets, old, 0);
  }
  for (let i = dimension - 1; i >= 0; i--) {
    const old = word(sources, i);
    if (old === FREE) continue;
    setWord(backSources, old, i);
    if (offsets) setWord(backOffsets, old, -word(offsets, i));
  }
}

/** Consumes `zone` and returns the part of it that the map can produce, or 0. */
export function constrainToRange(zone: usize, sources: usize, offsets: usize, backSources: usize): usize {
  let result = zone;
  for (let i = 1; i < dimension && result; i++) {
    const old = word(sources, i);
    if (old === FREE) continue;
    const first = word(backSources, old);
    const offset = offsets ? word(offsets, i) : 0;
    if (first === i) {
      result = constrain(result, 0, i, AT_MOST_ZERO - 2 * offset);
    } else {
      const lead = offsets ? offset - word(offsets, first) : 0;
      result = constrain(result, i, first, AT_MOST_ZERO + 2 * lead);
      if (result) result = constrain(result, first, i, AT_MOST_ZERO - 2 * lead);
    }
  }
  return result;
}
