import type { Compiled } from "./compiler.ts";

const SLOT_BITS = 10;
const SLOTS = 1 << SLOT_BITS;
/** After this many calls, a memo that mostly misses steps aside. */
const TRIAL_CALLS = 1 << 14;

/**
 * Remembers recent results of code without side effects, by the bits of the state that it reads. A guard that loops
 * over a table is then run once for each content of the table, not once for each state.
 */
export function memoised<Result>(compute: Compiled<Result>, words: Int32Array, reads: Int32Array): Compiled<Result> {
  const positions = Int32Array.from(reads.keys()).filter((word) => reads[word] !== 0);
  const masks = positions.map((word) => reads[word]);
  const width = positions.length + 1;
  let keys: Int32Array | undefined;
  const results: Result[] = [];
  let calls = 0;
  let hits = 0;
  return (selection) => {
    // Most edges are tried only a few times, and need no table.
    if (++calls < SLOTS / 4 || (calls > TRIAL_CALLS && hits < calls / 4)) return compute(selection);
    if (!keys) {
      keys = new Int32Array(SLOTS * width);
      results.length = SLOTS;
    }
    let hash = selection;
    for (let at = 0; at < masks.length; at++) {
      hash = Math.imul(hash ^ (words[positions[at]] & masks[at]), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    const slot = Math.imul(hash, 0x85ebca6b) >>> (32 - SLOT_BITS);
    const start = slot * width;
    let at = 0;
    while (at < masks.length && keys[start + at] === (words[positions[at]] & masks[at])) at++;
    if (at === masks.length && keys[start + at] === selection + 1) {
      hits++;
      return results[slot];
    }
    results[slot] = compute(selection);
    for (at = 0; at < masks.length; at++) keys[start + at] = words[positions[at]] & masks[at];
    keys[start + at] = selection + 1;
    return results[slot];
  };
}
