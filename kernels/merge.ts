// Joins zones whose union is convex.
import { UNBOUNDED } from "./bound";
import { copyOf, mirror, relate, widen, writable } from "./dbm";
import { spend, spendOnEach } from "./fuel";
import { boundAt, dimension, memberOf, release, rowOf, scratchMatrix, sizeOf, word, zoneBytes } from "./layout";
import { compact, height, push, releaseFrom, setSlot, slot, truncate } from "./stack";
import { isCovered, makeSubtrahends } from "./subtract";

/** Whether the hull has a point beyond bound (i, j) of `first` and beyond any one bound of `second`. */
function escapesBoth(first: usize, second: usize, i: i32, j: i32): bool {
  const clocks = dimension;
  spend(zoneBytes);
  const beyondFirst = 1 - boundAt(first, i, j);
  for (let k = 0; k < clocks; k++) {
    const firstRow = rowOf(first, k);
    const secondRow = rowOf(second, k);
    const back = max(word(firstRow, j), word(secondRow, j));
    for (let l = 0; l < clocks; l++) {
      if (word(secondRow, l) >= word(firstRow, l)) continue;
      const across = max(boundAt(first, i, l), boundAt(second, i, l));
      if (back === UNBOUNDED || across === UNBOUNDED) return true;
      // Each negated bound alone leaves a point of the hull, so only the cycle through both can be negative.
      const beyondSecond = 1 - word(secondRow, l);
      const length = (beyondFirst >> 1) + (across >> 1) + (beyondSecond >> 1) + (back >> 1);
      if (length + (beyondFirst & across & beyondSecond & back & 1) > 0) return true;
    }
  }
  return false;
}

/** Whether opposite bounds leave points between `zone` and the mirrored one, which is the quickest way not to merge. */
// @inline
function leavesGap(zone: usize, mirrored: usize): bool {
  const bytes = zoneBytes;
  let gaps = i32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    gaps = v128.or(gaps, i32x4.lt_s(v128.load(zone + at), v128.load(mirrored + at)));
  }
  return v128.any_true(gaps);
}

/** The exact test of Bagnara, Hill and Zaffanella, with strict bounds. It builds no zone. */
function isUnionConvex(first: usize, second: usize): bool {
  const clocks = dimension;
  for (let i = 0; i < clocks; i++) {
    for (let j = 0; j < clocks; j++) {
      if (boundAt(first, i, j) < boundAt(second, i, j) && escapesBoth(first, second, i, j)) return false;
    }
  }
  return true;
}

/** Joins pairs among the zones from `from` up, until none is left. A zone inside another is such a pair. */
export function mergePairs(from: i32): void {
  for (let index = from + 1; index < height; index++) {
    let zone = slot(index);
    spendOnEach(index - from, zoneBytes);
    mirror(scratchMatrix, zone);
    for (let earlier = index - 1; earlier >= from; earlier--) {
      const other = slot(earlier);
      if (!other || leavesGap(other, scratchMatrix) || !isUnionConvex(zone, other)) continue;
      setSlot(earlier, 0);
      if (relate(zone, other, zoneBytes) & 1) {
        release(zone);
        zone = other;
      } else {
        zone = writable(zone);
        widen(zone, other);
        release(other);
      }
      mirror(scratchMatrix, zone);
      earlier = index;
    }
    setSlot(index, zone);
  }
  compact(from);
}

export function hullOf(set: usize): usize {
  const hull = copyOf(memberOf(set, 0));
  for (let index = 1, size = sizeOf(set); index < size; index++) widen(hull, memberOf(set, index));
  return hull;
}

/** Replaces the zones from `from` up by `hull` if they fill it. */
export function mergeWhole(from: i32, hull: usize): void {
  const end = height;
  for (let index = from; index < end; index++) push(slot(index));
  makeSubtrahends(end);
  const filled = isCovered(copyOf(hull), end, height);
  truncate(end);
  if (filled) {
    releaseFrom(from);
    push(hull);
  } else {
    release(hull);
  }
}
