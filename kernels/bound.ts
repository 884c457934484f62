// Bounds are encoded as in src/zones/bound.ts.
import { boundOverflowed } from "./host";

export const UNBOUNDED: i32 = 0x3ffffffe;
export const AT_MOST_ZERO: i32 = 1;

/** The largest magnitude of a finite bound in a matrix. */
export const BOUND_LIMIT: i32 = 0x3fffffe0;

/** A sum of two terms within this needs no check. */
export const TERM_LIMIT: i32 = BOUND_LIMIT / 2;

// @inline
export function checkBound(bound: i64): void {
  if (abs(bound) > BOUND_LIMIT) {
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
