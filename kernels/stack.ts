// A job builds its result on a stack of zones. A slot that holds 0 is a zone that was dropped.
import { isInside } from "./dbm";
import { spendOnEach } from "./fuel";
import { isOwned, memberOf, newArray, release, setWord, sizeOf, word, zoneBytes } from "./layout";
import { allocate, free, reallocate } from "./memory";
import { mayBeInside, SKETCH_VECTORS, setThresholds, sketchOf } from "./sketch";

/** Sketches pay once both sides of a comparison have this many zones. */
const SKETCH_FROM: i32 = 16;
const THRESHOLDS: usize = memory.data(16 * SKETCH_VECTORS, 16);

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

/** Fits the thresholds to the zones in slots [from, to), which has no gap. */
function sampleThresholds(from: i32, to: i32): void {
  for (let index = 0; index < SKETCH_VECTORS; index++) {
    const typical = slot(from + <i32>((<i64>(to - from) * ((13 * index) % SKETCH_VECTORS)) / SKETCH_VECTORS));
    setThresholds(THRESHOLDS, index, typical, zoneBytes);
  }
}

function dropInsideBySketch(from: i32, to: i32, outerFrom: i32, outerTo: i32): void {
  const bytes = zoneBytes;
  const room: usize = 16 * <usize>(outerTo - outerFrom);
  const sketches = allocate(room);
  sampleThresholds(from, to);
  for (let at: usize = 0; at < room; at += 16) {
    v128.store(sketches + at, sketchOf(slot(outerFrom + <i32>(at >> 4)), bytes, THRESHOLDS));
  }
  for (let index = from; index < to; index++) {
    spendOnEach(outerTo - outerFrom, bytes);
    const sketch = sketchOf(slot(index), bytes, THRESHOLDS);
    for (let at: usize = 0; at < room; at += 16) {
      if (!mayBeInside(sketch, v128.load(sketches + at))) continue;
      if (dropIfInside(index, outerFrom + <i32>(at >> 4), bytes)) break;
    }
  }
  free(sketches, room);
}

/** Compares each zone only with the maximal ones before it, the latest first, as those are the most like it. */
function reduceBySketch(from: i32): void {
  const bytes = zoneBytes;
  const room: usize = 16 * <usize>(height - from);
  const sketches = allocate(room);
  sampleThresholds(from, height);
  let kept = 0;
  for (let index = from; index < height; index++) {
    const zone = slot(index);
    const sketch = sketchOf(zone, bytes, THRESHOLDS);
    spendOnEach(kept, bytes);
    let other = kept - 1;
    for (; other >= 0; other--) {
      const theirs = v128.load(sketches + 16 * <usize>other);
      if (mayBeInside(sketch, theirs) && isInside(zone, slot(from + other), bytes)) break;
      if (!mayBeInside(theirs, sketch) || !isInside(slot(from + other), zone, bytes)) continue;
      release(slot(from + other));
      kept--;
      setSlot(from + other, slot(from + kept));
      v128.store(sketches + 16 * <usize>other, v128.load(sketches + 16 * <usize>kept));
    }
    if (other >= 0) {
      release(zone);
    } else {
      setSlot(from + kept, zone);
      v128.store(sketches + 16 * <usize>kept, sketch);
      kept++;
    }
  }
  height = from + kept;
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

function dropInsideByPairs(from: i32, to: i32, outerFrom: i32, outerTo: i32, ownedOnly: bool): void {
  const bytes = zoneBytes;
  for (let index = from; index < to; index++) {
    if (ownedOnly && !isOwned(slot(index))) continue;
    spendOnEach(outerTo - outerFrom, bytes);
    for (let other = outerFrom; other < outerTo; other++) if (dropIfInside(index, other, bytes)) break;
  }
}

/** Drops each zone in slots [from, to) that is inside one in the separate [outerFrom, outerTo). Neither may have a gap yet. */
export function dropInside(from: i32, to: i32, outerFrom: i32, outerTo: i32, ownedOnly: bool): void {
  if (min(to - from, outerTo - outerFrom) >= SKETCH_FROM) dropInsideBySketch(from, to, outerFrom, outerTo);
  else dropInsideByPairs(from, to, outerFrom, outerTo, ownedOnly);
}

function keepMaximal(from: i32, ownedOnly: bool): void {
  if (height - from >= SKETCH_FROM) {
    reduceBySketch(from);
  } else if (height - from >= 2) {
    dropInsideByPairs(from, height, from, height, ownedOnly);
    compact(from);
  }
}

/** Leaves no zone from `from` up inside another. There must be no gap. */
export function reduce(from: i32): void {
  keepMaximal(from, false);
}

/** `reduce` for the parts of a federation's zones: one that is still whole cannot be inside another. */
export function reduceParts(from: i32): void {
  for (let index = from; index < height; index++) {
    if (!isOwned(slot(index))) continue;
    keepMaximal(from, true);
    return;
  }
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
