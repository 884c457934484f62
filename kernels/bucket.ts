// The live entries of a table's key once they are many: an array that is scanned by sketch, newest first.
// A bucket is its length, its capacity, the address of its sketches and that of its (zone, entry) pairs.
import { isInside } from "./dbm";
import { dimensionsDiffer } from "./host";
import { setWord, shapeOf, word, zoneBytesOf } from "./layout";
import { allocate, free } from "./memory";
import { mayBeInside, sketchOf } from "./sketch";

const LENGTH: i32 = 0;
const CAPACITY: i32 = 1;
const SKETCHES: i32 = 2;
const PAIRS: i32 = 3;
const BYTES_PER_ENTRY: usize = 24;

export function newBucket(): usize {
  const bucket = allocate(16);
  v128.store(bucket, i32x4.splat(0));
  return bucket;
}

export function freeBucket(bucket: usize): void {
  free(<usize>word(bucket, SKETCHES), BYTES_PER_ENTRY * <usize>word(bucket, CAPACITY));
  free(bucket, 16);
}

function grow(bucket: usize): void {
  const length = <usize>word(bucket, LENGTH);
  const capacity = max<usize>(16, length + (length >> 1));
  const sketches = allocate(BYTES_PER_ENTRY * capacity);
  const pairs = sketches + 16 * capacity;
  if (length) {
    memory.copy(sketches, <usize>word(bucket, SKETCHES), 16 * length);
    memory.copy(pairs, <usize>word(bucket, PAIRS), 8 * length);
    free(<usize>word(bucket, SKETCHES), BYTES_PER_ENTRY * length);
  }
  setWord(bucket, CAPACITY, <i32>capacity);
  setWord(bucket, SKETCHES, <i32>sketches);
  setWord(bucket, PAIRS, <i32>pairs);
}

export function append(bucket: usize, zone: usize, entry: i32): void {
  const length = word(bucket, LENGTH);
  if (length === word(bucket, CAPACITY)) grow(bucket);
  v128.store(<usize>word(bucket, SKETCHES) + 16 * <usize>length, sketchOf(zone, zoneBytesOf(shapeOf(zone)), 0));
  setWord(<usize>word(bucket, PAIRS), 2 * length, <i32>zone);
  setWord(<usize>word(bucket, PAIRS), 2 * length + 1, entry);
  setWord(bucket, LENGTH, length + 1);
}

/** Whether an entry contains `zone`. */
export function covers(bucket: usize, zone: usize): bool {
  const bytes = zoneBytesOf(shapeOf(zone));
  return contains(bucket, zone, bytes, sketchOf(zone, bytes, 0));
}

// @inline
function contains(bucket: usize, zone: usize, bytes: usize, sketch: v128): bool {
  const sketches = <usize>word(bucket, SKETCHES);
  const pairs = <usize>word(bucket, PAIRS);
  for (let index = word(bucket, LENGTH) - 1; index >= 0; index--) {
    if (!mayBeInside(sketch, v128.load(sketches + 16 * <usize>index))) continue;
    if (isInside(zone, <usize>word(pairs, 2 * index), bytes)) return true;
  }
  return false;
}

/**
 * Returns -1 if an entry contains `zone`. Otherwise removes the entries inside it and counts them; their pairs are
 * left just past the end of the array.
 */
export function admit(bucket: usize, zone: usize): i32 {
  const sketches = <usize>word(bucket, SKETCHES);
  const pairs = <usize>word(bucket, PAIRS);
  const before = word(bucket, LENGTH);
  const clocks = shapeOf(<usize>word(pairs, 0));
  if (clocks !== shapeOf(zone)) dimensionsDiffer(clocks, shapeOf(zone));
  const bytes = zoneBytesOf(clocks);
  const sketch = sketchOf(zone, bytes, 0);
  if (contains(bucket, zone, bytes, sketch)) return -1;
  let length = before;
  for (let index = before - 1; index >= 0; index--) {
    if (!mayBeInside(v128.load(sketches + 16 * <usize>index), sketch)) continue;
    if (!isInside(<usize>word(pairs, 2 * index), zone, bytes)) continue;
    length--;
    const evicted = load<u64>(pairs + 8 * <usize>index);
    store<u64>(pairs + 8 * <usize>index, load<u64>(pairs + 8 * <usize>length));
    store<u64>(pairs + 8 * <usize>length, evicted);
    v128.store(sketches + 16 * <usize>index, v128.load(sketches + 16 * <usize>length));
  }
  setWord(bucket, LENGTH, length);
  return before - length;
}

export function lengthOf(bucket: usize): i32 {
  return word(bucket, LENGTH);
}

export function entryAt(bucket: usize, index: i32): i32 {
  return word(<usize>word(bucket, PAIRS), 2 * index + 1);
}
