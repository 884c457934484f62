// Bounds are encoded as in src/zones/bound.ts.
import { boundOverflowed } from "./host";

export const UNBOUNDED: i32 = 0x3ffffffe;
export const AT_MOST_ZERO: i32 = 1;

/** Each finite term of a sum is checked to be within this, so no sum wraps round or passes for `UNBOUNDED`. */
export const TERM_LIMIT: i32 = 0x1ffffff0;

// @inline
export function checkTerm(bound: i32): void {
  if (<u32>(bound + TERM_LIMIT) > <u32>(2 * TERM_LIMIT)) {
    boundOverflowed();
    unreachable();
  }
}

/** The sum of two finite bounds. */
// @inline
export function add(first: i32, second: i32): i32 {
  return first + second - ((first | second) & 1);
}

// @inline
export function negated(bound: i32): i32 {
  return 1 - bound;
}
