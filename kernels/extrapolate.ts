// The extrapolations of Behrmann, Bouyer, Larsen and Pelánek. A negative constant stands for minus infinity.
// They only loosen a closed matrix, so a bound that they leave alone is still tight and is not closed again.
import { AT_MOST_ZERO, UNBOUNDED } from "./bound";
import { fillVectors, loadPivot, relax } from "./dbm";
import { dimension, rowBytes, rowOf, scratchList, scratchRow, setWord, word, zoneBytes } from "./layout";

// The kinds, as in src/zones/cpu/arguments.ts. Maximal bounds are LU bounds with `lower` equal to `upper`.
export const NO_EXTRAPOLATION: i32 = 0;
const EXTRA_LU: i32 = 1;

/** Closes a matrix in which only the rows in `scratchList` can be too loose. */
function closeRows(zone: usize, rows: i32): void {
  const list = scratchList;
  const clocks = dimension;
  for (let k = 0; k < clocks; k++) {
    const pivot = rowOf(zone, k);
    let loaded = false;
    for (let index = 0; index < rows; index++) {
      const row = <usize>word(list, index);
      const toPivot = word(row, k);
      if (toPivot === UNBOUNDED || row === pivot) continue;
      if (!loaded) loadPivot(pivot);
      loaded = true;
      relax(row, toPivot);
    }
  }
}

function extraLu(zone: usize, lower: usize, upper: usize): void {
  let looseRows = 0;
  for (let i = 0; i < dimension; i++) {
    const row = rowOf(zone, i);
    const constant = i === 0 ? 0 : word(lower, i);
    const ceiling = constant < 0 ? i32.MIN_VALUE : 2 * constant + 1;
    let loosened = false;
    for (let j = 0; j < dimension; j++) {
      const bound = word(row, j);
      if (i === j || bound === UNBOUNDED) continue;
      const limit = j === 0 ? 0 : word(upper, j);
      const floor = limit >= 0 ? -2 * limit : i === 0 ? AT_MOST_ZERO : UNBOUNDED;
      const loose = bound > ceiling ? UNBOUNDED : max(bound, floor);
      if (loose !== bound) loosened = true;
      setWord(row, j, loose);
    }
    if (loosened) setWord(scratchList, looseRows++, <i32>row);
  }
  if (looseRows) closeRows(zone, looseRows);
}

function extraLuPlus(zone: usize, lower: usize, upper: usize): void {
  const clocks = dimension;
  const bytes = rowBytes;
  const unbounded = i32x4.splat(UNBOUNDED);

  // A clock above its upper constant loses its column: `floors` is UNBOUNDED there, and below any bound elsewhere.
  const floors = scratchRow;
  fillVectors(floors, i32.MIN_VALUE, bytes);
  let lostColumns = false;
  for (let j = 1; j < clocks; j++) {
    if (-(word(zone, j) >> 1) <= word(upper, j)) continue;
    setWord(floors, j, UNBOUNDED);
    lostColumns = true;
  }

  let looseRows = 0;
  let row = zone;
  for (let i = 1; i < clocks; i++) {
    row += bytes;
    const constant = word(lower, i);
    if (-(word(zone, i) >> 1) > constant) {
      fillVectors(row, UNBOUNDED, bytes);
    } else {
      const ceiling = i32x4.splat(2 * constant + 1);
      let loosened = i32x4.splat(0);
      let at: usize = 0;
      do {
        const bounds = i32x4.max_s(v128.load(row + at), v128.load(floors + at));
        const raise = v128.and(i32x4.sub(unbounded, bounds), i32x4.gt_s(bounds, ceiling));
        loosened = v128.or(loosened, raise);
        v128.store(row + at, i32x4.add(bounds, raise));
        at += 16;
      } while (at < bytes);
      if (v128.any_true(loosened)) setWord(scratchList, looseRows++, <i32>row);
    }
    setWord(row, i, AT_MOST_ZERO);
  }

  if (lostColumns) {
    for (let j = 1; j < clocks; j++) {
      if (word(floors, j) === UNBOUNDED) setWord(zone, j, min(-2 * max(word(upper, j), -1), AT_MOST_ZERO));
    }
  }
  if (looseRows) closeRows(zone, looseRows);
  if (lostColumns) closeThroughZero(zone);
}

/** The only way into a lost column is from clock 0. */
function closeThroughZero(zone: usize): void {
  loadPivot(zone);
  const bytes = rowBytes;
  const end = zone + zoneBytes;
  for (let row = zone + bytes; row < end; row += bytes) {
    const toZero = word(row, 0);
    if (toZero !== UNBOUNDED) relax(row, toZero);
  }
}

// @inline
export function extrapolate(zone: usize, kind: i32, lower: usize, upper: usize): void {
  if (kind === EXTRA_LU) extraLu(zone, lower, upper);
  else if (kind !== NO_EXTRAPOLATION) extraLuPlus(zone, lower, upper);
}
