import type { WordRun } from "../analysis/bits.ts";

type Compiled<Result> = (selection: number) => Result;

const SLOT_BITS = 10;
const SLOTS = 1 << SLOT_BITS;
/** After this many misses, a memo that mostly misses steps aside. */
const TRIAL_MISSES = 1 << 16;
/** Comparing more words costs about as much as most guards do, and a table would be large. */
const MOST_WORDS = 256;
/** Each slot has a result for every selection. */
const MOST_SELECTIONS = 4096;

/**
 * Remembers recent results of code without side effects, by the bits of the state that it reads. A guard that loops
 * over a table is then run once for each content of the table, not once for each state.
 */
export function memoised<Result>(
  compute: Compiled<Result>,
  words: Int32Array,
  reads: readonly WordRun[],
): Compiled<Result> {
  const width = reads.reduce((sum, { first, end }) => sum + end - first, 0);
  if (width > MOST_WORDS) return compute;
  const read = reads.flatMap(({ first, end, mask }) =>
    Array.from({ length: end - first }, (_, at) => [first + at, mask]),
  );
  const positions = Int32Array.from(read, ([word]) => word);
  const masks = Int32Array.from(read, ([, mask]) => mask);
  let keys = new Int32Array(0);
  /** By slot, then selection. */
  let rows: (Result | undefined)[][] = [];
  let slot = 0;
  let calls = 0;
  let misses = 0;
  let isUseless = false;

  const matches = (): boolean => {
    let at = 0;
    while (at < width && keys[slot * width + at] === (words[positions[at]] & masks[at])) at++;
    return at === width;
  };
  const moveToSlot = (): void => {
    let hash = 0;
    for (let at = 0; at < width; at++) {
      hash = Math.imul(hash ^ (words[positions[at]] & masks[at]), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    slot = Math.imul(hash, 0x85ebca6b) >>> (32 - SLOT_BITS);
    if (matches()) return;
    for (let at = 0; at < width; at++) keys[slot * width + at] = words[positions[at]] & masks[at];
    rows[slot] = [];
  };

  return (selection) => {
    // Most edges are tried only a few times, and need no table.
    if (++calls < SLOTS || isUseless || selection >= MOST_SELECTIONS) return compute(selection);
    if (rows.length === 0) {
      keys = new Int32Array(SLOTS * width);
      rows = Array.from({ length: SLOTS }, () => []);
    }
    if (!matches()) moveToSlot();
    const known = rows[slot][selection];
    if (known !== undefined) return known;
    const result = compute(selection);
    rows[slot][selection] = result;
    isUseless = ++misses > TRIAL_MISSES && misses > 0.75 * calls;
    return result;
  };
}
