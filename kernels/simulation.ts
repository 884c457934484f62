// The test of Herbreteau, Srivathsan and Walukiewicz for inclusion in the abstraction aLU. It takes quadratic time.
import { UNBOUNDED } from "./bound";
import { fillVectors } from "./dbm";
import { dimension, rowBytes, scratchRow, setWord, word } from "./layout";

/** Whether each valuation of `inner` is simulated by one of `outer`. A negative constant stands for minus infinity. */
export function isSimulated(inner: usize, outer: usize, lower: usize, upper: usize): bool {
  const clocks = dimension;
  const bytes = rowBytes;
  // The lower bound of each clock that can still be at or below its upper constant.
  const floors = scratchRow;
  fillVectors(floors, -UNBOUNDED, bytes);
  setWord(floors, 0, word(inner, 0));
  for (let x = 1; x < clocks; x++) {
    if (word(upper, x) >= 0 && word(inner, x) > -2 * word(upper, x)) setWord(floors, x, word(inner, x));
  }
  for (let y = 0; y < clocks; y++) {
    const constant = y === 0 ? 0 : word(lower, y);
    if (constant < 0) continue;
    const row = <usize>y * bytes;
    const lowering = i32x4.splat(2 * constant);
    for (let at: usize = 0; at < bytes; at += 16) {
      const theirs = v128.load(outer + row + at);
      const isTighter = i32x4.lt_s(theirs, v128.load(inner + row + at));
      const lowered = i32x4.sub(v128.and(theirs, i32x4.splat(~1)), lowering);
      if (v128.any_true(v128.and(isTighter, i32x4.lt_s(lowered, v128.load(floors + at))))) return false;
    }
  }
  return true;
}
