// A job builds its result on a stack of zones. A slot that holds 0 is a zone that was dropped.
import { copyVectors, isInside } from "./dbm";
import { spendOnEach } from "./fuel";
import { isOwned, memberOf, newArray, release, scratchMatrix, setWord, sizeOf, word, zoneBytes } from "./layout";
import { allocate, free, reallocate } from "./memory";
import { mayBeInside, sketchOf } from "./sketch";

/** Sketches pay once both sides of a comparison have this many zones. */
const SKETCH_FROM: i32 = 16;

let slots: usize = 0;
let capacity: i32 = 0;
export let height: i32 = 0;

function grow(): void {
  const doubled = max(256, 2 * capacity);
  slots = reallocate(slots, 4 * <usize>capacity, 4 * <usize>doubled);
  capacity = doubled;
}

// @inline
export function slot(index: i32): usize {
  return <usize>word(slots, index);
}

// @inline
export function setSlot(index: i32, zone: usize): void {
  setWord(slots, index, <i32>zone);
}

/** Pushes the zone unless it is empty. */
// @inline
export function push(zone: usize): void {
  if (zone) {
    if (height === capacity) grow();
    setSlot(height++, zone);
  }
}

export function pushAll(set: usize): void {
  for (let index = 0, size = sizeOf(set); index < size; index++) push(memberOf(set, index));
}

// @inline
export function truncate(newHeight: i32): void {
  height = newHeight;
}

export function releaseFrom(from: i32): void {
  for (let index = from; index < height; index++) release(slot(index));
  height = from;
}

/** Closes the gaps from `from` up. */
export function compact(from: i32): void {
  let kept = from;
  for (let index = from; index < height; index++) {
    const zone = slot(index);
    if (zone) setSlot(kept++, zone);
  }
  height = kept;
}

function dropInsideBySketch(from: i32, to: i32, outerFrom: i32, outerTo: i32, ownedOnly: bool): void {
  const bytes = zoneBytes;
  const room: usize = 16 * <usize>(outerTo - outerFrom);
  const sketches = allocate(room);
  const reference = scratchMatrix;
  let typical: usize = 0;
  for (let index = from; index < to && !typical; index++) typical = slot(index);
  if (typical) copyVectors(reference, typical, bytes);
  for (let other = outerFrom; other < outerTo; other++) {
    const outer = slot(other);
    v128.store(sketches + 16 * <usize>(other - outerFrom), outer ? sketchOf(outer, bytes, reference) : i32x4.splat(0));
  }
  for (let index = from; index < to; index++) {
    const zone = slot(index);
    if (!zone || (ownedOnly && !isOwned(zone))) continue;
    spendOnEach(outerTo - outerFrom, bytes);
    const sketch = sketchOf(zone, bytes, reference);
    for (let at: usize = 0; at < room; at += 16) {
      if (!mayBeInside(sketch, v128.load(sketches + at))) continue;
      if (dropIfInside(index, outerFrom + <i32>(at >> 4), bytes)) break;
    }
  }
  free(sketches, room);
}

// @inline
function dropIfInside(index: i32, other: i32, bytes: usize): bool {
  const outer = slot(other);
  if (other === index || !outer || !isInside(slot(index), outer, bytes)) return false;
  release(slot(index));
  setSlot(index, 0);
  return true;
}

/** Drops each zone in slots [from, to) that is inside another in [outerFrom, outerTo). Leaves gaps. */
export function dropInside(from: i32, to: i32, outerFrom: i32, outerTo: i32, ownedOnly: bool): void {
  if (min(to - from, outerTo - outerFrom) >= SKETCH_FROM) {
    dropInsideBySketch(from, to, outerFrom, outerTo, ownedOnly);
    return;
  }
  const bytes = zoneBytes;
  for (let index = from; index < to; index++) {
    const zone = slot(index);
    if (!zone || (ownedOnly && !isOwned(zone))) continue;
    spendOnEach(outerTo - outerFrom, bytes);
    for (let other = outerFrom; other < outerTo; other++) if (dropIfInside(index, other, bytes)) break;
  }
}

/** Leaves no zone from `from` up inside another. */
export function reduce(from: i32): void {
  if (height - from < 2) return;
  dropInside(from, height, from, height, false);
  compact(from);
}

/** `reduce` for the parts of a federation's zones: one that is still whole cannot be inside another. */
export function reduceParts(from: i32): void {
  if (height - from < 2) return;
  dropInside(from, height, from, height, true);
  compact(from);
}

/** Pops the zones from `from` up, as a set. Returns `original` instead if that has just the same zones. */
export function popSet(from: i32, original: usize): usize {
  const size = height - from;
  height = from;
  if (size < 2) return size ? slot(from) : 0;
  let same = size === sizeOf(original);
  for (let index = 0; same && index < size; index++) same = slot(from + index) === memberOf(original, index);
  if (same) return original;
  const array = newArray(size);
  for (let index = 0; index < size; index++) setWord(array, index, <i32>slot(from + index));
  return array;
}
