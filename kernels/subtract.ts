// Subtraction and exact inclusion, as one depth-first search. A piece is cut by the subtrahend that comes closest to
// covering it, and hands to its parts only the subtrahends that it meets.
import { negated } from "./bound";
import { constrain, copyOf, isApart, isInside, mirror, TRIPLE, tighten, violates } from "./dbm";
import { spendOnEach } from "./fuel";
import { boundAt, dimension, release, scratchMatrix, setWord, word, zoneBytes } from "./layout";
import { reallocate, temporary, trimTemporary } from "./memory";
import { minimalConstraints } from "./minimal";
import { height, push, reduce, releaseFrom, setSlot, slot, truncate } from "./stack";

/** What `search` does with the difference. */
export const DISJOINT: i32 = 0;
export const OVERLAPPING: i32 = 1;
/** Stop at its first piece, and keep nothing. */
export const WITNESS: i32 = 2;

// A subtrahend is a record of its zone and of the range of its minimal constraints, found when first needed.
const ZONE: i32 = 0;
const LIST: i32 = 1;
const LIST_END: i32 = 2;
const RECORD: usize = 12;

let mode: i32 = DISJOINT;

/** Replaces the zones on the stack from `from` up by their records. */
export function makeSubtrahends(from: i32): void {
  let record = temporary(RECORD * <usize>(height - from));
  for (let index = from; index < height; index++) {
    setWord(record, ZONE, <i32>slot(index));
    setWord(record, LIST, 0);
    setSlot(index, record);
    record += RECORD;
  }
}

// @inline
export function zoneOfSubtrahend(record: usize): usize {
  return <usize>word(record, ZONE);
}

function findConstraints(record: usize): void {
  const list = temporary(TRIPLE * <usize>(dimension * dimension));
  const end = minimalConstraints(zoneOfSubtrahend(record), list);
  trimTemporary(end);
  setWord(record, LIST, <i32>list);
  setWord(record, LIST_END, <i32>end);
}

/** How many bounds of `other` are tighter than those of `zone`. */
// @inline
function countCuts(zone: usize, other: usize, bytes: usize): i32 {
  let counts = i32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    counts = i32x4.sub(counts, i32x4.gt_s(v128.load(zone + at), v128.load(other + at)));
  }
  counts = i32x4.add(counts, v128.shuffle<i32>(counts, counts, 2, 3, 0, 1));
  return i32x4.extract_lane(counts, 0) + i32x4.extract_lane(counts, 1);
}

/** Pushes the subtrahends in slots [from, to) that may meet `zone`, the best last. False if one covers it. */
function pushRelevant(zone: usize, from: i32, to: i32): bool {
  const bytes = zoneBytes;
  const mirrored = scratchMatrix;
  spendOnEach(to - from, bytes);
  mirror(mirrored, zone);
  let best = -1;
  let fewestCuts = i32.MAX_VALUE;
  for (let index = from; index < to; index++) {
    const record = slot(index);
    const other = zoneOfSubtrahend(record);
    if (isApart(other, mirrored, bytes)) continue;
    const cuts = countCuts(zone, other, bytes);
    if (cuts === 0) return false;
    if (cuts < fewestCuts) {
      fewestCuts = cuts;
      best = height;
    }
    push(record);
  }
  if (best >= 0) {
    const record = slot(best);
    setSlot(best, slot(height - 1));
    setSlot(height - 1, record);
  }
  return true;
}

/**
 * Pushes the pieces of `zone` outside a subtrahend, or returns false if the two do not meet. The deepest cut comes
 * first, since it is the most likely to make others needless.
 */
function pushPieces(zone: usize, record: usize, overlapping: bool): bool {
  if (!word(record, LIST)) findConstraints(record);
  const list = <usize>word(record, LIST);
  const end = <usize>word(record, LIST_END);
  const first = height;
  const rest = copyOf(zone);
  while (true) {
    let deepest: usize = 0;
    let depth = 0;
    for (let at = list; at < end; at += TRIPLE) {
      const excess = boundAt(rest, word(at, 0), word(at, 1)) - word(at, 2);
      if (excess > depth) {
        depth = excess;
        deepest = at;
      }
    }
    if (!deepest) break;
    const i = word(deepest, 0);
    const j = word(deepest, 1);
    const bound = word(deepest, 2);
    if (violates(rest, i, j, bound)) {
      release(rest);
      releaseFrom(first);
      return false;
    }
    push(constrain(copyOf(overlapping ? zone : rest), j, i, negated(bound)));
    tighten(rest, i, j, bound);
  }
  release(rest);
  if (overlapping) reduce(first);
  return true;
}

/** Consumes `zone` and subtracts the subtrahends in slots [from, to). Returns whether anything is left. */
function search(zone: usize, from: i32, to: i32): bool {
  const base = height;
  if (from < to && !pushRelevant(zone, from, to)) {
    truncate(base);
    release(zone);
    return false;
  }
  for (let last = height - 1; last >= base; last--) {
    truncate(last);
    if (mode === WITNESS && last === base) break;
    // Only the last cut overlaps: an overlap made earlier would be searched twice.
    if (!pushPieces(zone, slot(last), mode === OVERLAPPING && last === base)) continue;
    release(zone);
    let anyLeft = false;
    for (let index = last, end = height; index < end; index++) {
      if (anyLeft && mode === WITNESS) release(slot(index));
      else if (search(slot(index), base, last)) anyLeft = true;
    }
    truncate(base);
    return anyLeft;
  }
  if (mode === WITNESS) release(zone);
  else keepPiece(zone);
  return true;
}

// The stack is busy with the search, so the pieces wait in a buffer of their own.
let found: usize = 0;
let foundCount: i32 = 0;
let foundCapacity: i32 = 0;

function keepPiece(zone: usize): void {
  if (foundCount === foundCapacity) {
    const doubled = max(256, 2 * foundCapacity);
    found = reallocate(found, 4 * <usize>foundCapacity, 4 * <usize>doubled);
    foundCapacity = doubled;
  }
  setWord(found, foundCount++, <i32>zone);
}

/** Consumes `zone` and pushes what is left of it without the subtrahends in slots [from, to). */
export function pushDifference(zone: usize, from: i32, to: i32, pieces: i32): void {
  mode = pieces;
  foundCount = 0;
  search(zone, from, to);
  for (let index = 0; index < foundCount; index++) push(<usize>word(found, index));
}

/** Consumes `zone` and tells whether the subtrahends in slots [from, to) cover it. */
export function isCovered(zone: usize, from: i32, to: i32): bool {
  const bytes = zoneBytes;
  spendOnEach(to - from, bytes);
  for (let index = from; index < to; index++) {
    if (!isInside(zone, zoneOfSubtrahend(slot(index)), bytes)) continue;
    release(zone);
    return true;
  }
  mode = WITNESS;
  return !search(zone, from, to);
}
