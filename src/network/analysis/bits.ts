/**
 * An immutable set of bit positions, as a binary tree over a number of 32-bit words that is a power of two. A number is
 * the mask of each word below it, and is NO_BITS or ALL_BITS unless it stands for one word. Operations share what they
 * leave unchanged, so a huge array costs as little as a single variable, and `===` tells whether a union has grown.
 */
export type Bits = number | { readonly low: Bits; readonly high: Bits };

export const NO_BITS: Bits = 0;
export const ALL_BITS: Bits = -1;

function lowOf(bits: Bits): Bits {
  return typeof bits === "number" ? bits : bits.low;
}

function highOf(bits: Bits): Bits {
  return typeof bits === "number" ? bits : bits.high;
}

/** Is `like` itself if that has these halves. */
function joined(low: Bits, high: Bits, like: Bits = NO_BITS): Bits {
  if (low === high && (low === NO_BITS || low === ALL_BITS)) return low;
  return typeof like !== "number" && like.low === low && like.high === high ? like : { low, high };
}

/** The positions from `start` up to `end`, in a tree over `words` words. */
export function bitRange(start: number, end: number, words: number): Bits {
  const size = 32 * words;
  if (start >= end || end <= 0 || start >= size) return NO_BITS;
  if (start <= 0 && end >= size) return ALL_BITS;
  if (words === 1) return (-1 << Math.max(start, 0)) & (-1 >>> (32 - Math.min(end, 32)));
  const half = size / 2;
  return joined(bitRange(start, end, words / 2), bitRange(start - half, end - half, words / 2));
}

export function union(a: Bits, b: Bits): Bits {
  if (a === b || b === NO_BITS || a === ALL_BITS) return a;
  if (a === NO_BITS || b === ALL_BITS) return b;
  if (typeof a === "number" && typeof b === "number") return a | b;
  return joined(union(lowOf(a), lowOf(b)), union(highOf(a), highOf(b)), a);
}

export function intersection(a: Bits, b: Bits): Bits {
  if (a === b || a === NO_BITS || b === ALL_BITS) return a;
  if (b === NO_BITS || a === ALL_BITS) return b;
  if (typeof a === "number" && typeof b === "number") return a & b;
  return joined(intersection(lowOf(a), lowOf(b)), intersection(highOf(a), highOf(b)), a);
}

export function difference(a: Bits, b: Bits): Bits {
  if (a === NO_BITS || b === NO_BITS) return a;
  if (a === b || b === ALL_BITS) return NO_BITS;
  if (typeof a === "number" && typeof b === "number") return a & ~b;
  return joined(difference(lowOf(a), lowOf(b)), difference(highOf(a), highOf(b)), a);
}

export function overlap(a: Bits, b: Bits): boolean {
  if (a === NO_BITS || b === NO_BITS) return false;
  if (a === b || a === ALL_BITS || b === ALL_BITS) return true;
  if (typeof a === "number" && typeof b === "number") return (a & b) !== 0;
  return overlap(lowOf(a), lowOf(b)) || overlap(highOf(a), highOf(b));
}

export function isSubset(a: Bits, b: Bits): boolean {
  if (a === b || a === NO_BITS || b === ALL_BITS) return true;
  if (typeof a === "number" && typeof b === "number") return (a & ~b) === 0;
  return b !== NO_BITS && isSubset(lowOf(a), lowOf(b)) && isSubset(highOf(a), highOf(b));
}

/** Successive words that have the same mask. */
export interface WordRun {
  readonly first: number;
  readonly end: number;
  readonly mask: number;
}

/** The words that are not empty, in order. */
export function runsOf(bits: Bits, words: number, first = 0, runs: WordRun[] = []): WordRun[] {
  if (typeof bits !== "number") {
    runsOf(bits.low, words / 2, first, runs);
    runsOf(bits.high, words / 2, first + words / 2, runs);
  } else if (bits !== NO_BITS) {
    runs.push({ first, end: first + words, mask: bits });
  }
  return runs;
}
