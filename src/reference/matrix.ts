/** Difference bound matrices as in the textbooks, in doubles so that no sum overflows. No function changes its argument. */
import { AT_MOST_ZERO } from "./formula.ts";

/** Closed, not empty, and row-major. No bound is `Infinity`. */
export type Matrix = readonly number[];

/** The bound on row minus column. */
export type Constraint = readonly [row: number, column: number, bound: number];

export function dimensionOf(matrix: Matrix): number {
  return Math.sqrt(matrix.length);
}

function plus(first: number, second: number): number {
  return first + second - ((first | second) & 1);
}

function tabulate(dimension: number, boundAt: (row: number, column: number) => number): number[] {
  const bounds: number[] = [];
  for (let row = 0; row < dimension; row++) {
    for (let column = 0; column < dimension; column++)
      bounds.push(row === column ? AT_MOST_ZERO : boundAt(row, column));
  }
  return bounds;
}

/** Floyd and Warshall's closure, over the valuations without a negative clock. Undefined if there are none. */
export function close(dimension: number, boundAt: (row: number, column: number) => number): Matrix | undefined {
  const bounds = tabulate(dimension, (row, column) => Math.min(boundAt(row, column), row ? Infinity : AT_MOST_ZERO));
  for (let via = 0; via < dimension; via++) {
    for (let row = 0; row < dimension; row++) {
      const first = bounds[row * dimension + via];
      for (let column = 0; column < dimension && first < Infinity; column++) {
        const at = row * dimension + column;
        bounds[at] = Math.min(bounds[at], plus(first, bounds[via * dimension + column]));
      }
      if (bounds[row * dimension + row] < AT_MOST_ZERO) return undefined;
    }
  }
  return bounds;
}

export function constrain(matrix: Matrix, i: number, j: number, bound: number): Matrix | undefined {
  const dimension = dimensionOf(matrix);
  if (bound >= matrix[i * dimension + j]) return matrix;
  if (plus(bound, matrix[j * dimension + i]) < AT_MOST_ZERO) return undefined;
  const bounds = matrix.slice();
  for (let row = 0; row < dimension; row++) {
    const first = plus(matrix[row * dimension + i], bound);
    if (first >= matrix[row * dimension + j]) continue;
    for (let column = 0; column < dimension; column++) {
      const through = plus(first, matrix[j * dimension + column]);
      if (through < bounds[row * dimension + column]) bounds[row * dimension + column] = through;
    }
  }
  return bounds;
}

export function contains(outer: Matrix, inner: Matrix): boolean {
  for (let at = 0; at < outer.length; at++) if (inner[at] > outer[at]) return false;
  return true;
}

/** Whether some bound of one and the opposite bound of the other add up to less than `least`. */
function areApart(first: Matrix, second: Matrix, least: number): boolean {
  const dimension = dimensionOf(first);
  for (let row = 0; row < dimension; row++) {
    for (let column = 0; column < dimension; column++) {
      if (plus(first[row * dimension + column], second[column * dimension + row]) < least) return true;
    }
  }
  return false;
}

/** False only if the two are disjoint. */
export function mayMeet(first: Matrix, second: Matrix): boolean {
  return !areApart(first, second, AT_MOST_ZERO);
}

/** How many bounds of `removed` pass through the zone: the more, the more pieces their difference tends to have. */
export function cutsBy(matrix: Matrix, removed: Matrix): number {
  let cuts = 0;
  for (let at = 0; at < matrix.length; at++) if (removed[at] < matrix[at]) cuts++;
  return cuts;
}

export function intersect(first: Matrix, second: Matrix): Matrix | undefined {
  if (areApart(first, second, AT_MOST_ZERO)) return undefined;
  const dimension = dimensionOf(first);
  let both: Matrix | undefined = first;
  for (let at = 0; both && at < first.length; at++) {
    if (second[at] < both[at]) both = constrain(both, Math.floor(at / dimension), at % dimension, second[at]);
  }
  return both;
}

/** The pieces do not overlap. */
export function subtract(matrix: Matrix, removed: Matrix): Matrix[] {
  if (areApart(matrix, removed, AT_MOST_ZERO)) return [matrix];
  if (contains(removed, matrix)) return [];
  const pieces: Matrix[] = [];
  let rest: Matrix | undefined = matrix;
  for (const [i, j, bound] of minimalConstraints(removed)) {
    const outside = constrain(rest, j, i, 1 - bound);
    if (outside) pieces.push(outside);
    rest = constrain(rest, i, j, bound);
    if (!rest) return [matrix];
  }
  return pieces;
}

/** The union of the two, if that is convex. */
export function convexUnion(first: Matrix, second: Matrix): Matrix | undefined {
  if (areApart(first, second, AT_MOST_ZERO - 1)) return undefined;
  const dimension = dimensionOf(first);
  const hull = (at: number): number => Math.max(first[at], second[at]);
  // What the hull has beyond each bound of the first must lie in the second.
  for (let at = 0; at < first.length; at++) {
    if (first[at] >= second[at]) continue;
    const [i, j] = [Math.floor(at / dimension), at % dimension];
    for (let row = 0; row < dimension; row++) {
      const toBound = plus(hull(row * dimension + j), 1 - first[at]);
      for (let column = 0; column < dimension; column++) {
        const allowed = second[row * dimension + column];
        if (first[row * dimension + column] > allowed && plus(toBound, hull(i * dimension + column)) > allowed)
          return undefined;
      }
    }
  }
  return first.map((_, at) => hull(at));
}

/** Row `n` of the result is the old row `sources[n]` plus `offsets[n]`, or any value if its source is negative. */
export function rearrange(matrix: Matrix, sources: readonly number[], offsets?: readonly number[]): Matrix {
  const dimension = dimensionOf(matrix);
  return tabulate(sources.length, (row, column) => {
    if (sources[row] < 0) return Infinity;
    const shift = offsets ? 2 * (offsets[row] - (sources[column] < 0 ? 0 : offsets[column])) : 0;
    return matrix[sources[row] * dimension + Math.max(0, sources[column])] + shift;
  });
}

/** Exact if all rows run, and otherwise the smallest zone around what delays reach. Row 0 never runs. */
export function future(matrix: Matrix, runs: readonly boolean[]): Matrix {
  const dimension = runs.length;
  return tabulate(dimension, (row, column) =>
    runs[row] && !runs[column] ? Infinity : matrix[row * dimension + column],
  );
}

export function past(matrix: Matrix): Matrix {
  const dimension = dimensionOf(matrix);
  const bounds = matrix.slice();
  for (let column = 1; column < dimension; column++) {
    bounds[column] = AT_MOST_ZERO;
    for (let row = 1; row < dimension; row++)
      bounds[column] = Math.min(bounds[column], matrix[row * dimension + column]);
  }
  return bounds;
}

/** Whether the clock of a row can have any value, whatever the others have. */
export function isFree(matrix: Matrix, row: number): boolean {
  const dimension = dimensionOf(matrix);
  for (let other = 0; other < dimension; other++) {
    if (other === row) continue;
    if (matrix[row * dimension + other] < Infinity) return false;
    if (matrix[other * dimension + row] < matrix[other * dimension]) return false;
  }
  return true;
}

/** The fewest constraints that define the zone, after Larsen, Larsson, Pettersson and Yi. */
export function minimalConstraints(matrix: Matrix): Constraint[] {
  const dimension = dimensionOf(matrix);
  const constraints: Constraint[] = [];
  // Clocks at a fixed distance from each other form a class, which one cycle of constraints ties together.
  const firsts: number[] = [];
  const lasts: number[] = [];
  for (let row = 0; row < dimension; row++) {
    let own = 0;
    const toRow = (from: number): number => matrix[from * dimension + row];
    while (own < firsts.length && plus(toRow(firsts[own]), matrix[row * dimension + firsts[own]]) > AT_MOST_ZERO) own++;
    if (own === firsts.length) firsts.push(row);
    else constraints.push([lasts[own], row, toRow(lasts[own])]);
    lasts[own] = row;
  }
  for (let own = 0; own < firsts.length; own++) {
    const i = firsts[own];
    if (lasts[own] !== i) constraints.push([lasts[own], i, matrix[lasts[own] * dimension + i]]);
    for (const j of firsts) {
      const bound = matrix[i * dimension + j];
      let isNeeded = i !== j && bound < Infinity;
      for (let at = 0; isNeeded && at < firsts.length; at++) {
        const via = firsts[at];
        isNeeded = via === i || via === j || plus(matrix[i * dimension + via], matrix[via * dimension + j]) > bound;
      }
      if (isNeeded) constraints.push([i, j, bound]);
    }
  }
  return constraints;
}
