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

export function intersect(first: Matrix, second: Matrix): Matrix | undefined {
  if (areApart(first, second, AT_MOST_ZERO)) return undefined;
  let both: Matrix | undefined = first;
  for (const [i, j, bound] of minimalConstraints(second)) both &&= constrain(both, i, j, bound);
  return both;
}

/** The pieces do not overlap. */
export function subtract(matrix: Matrix, removed: Matrix): Matrix[] {
  if (areApart(matrix, removed, AT_MOST_ZERO)) return [matrix];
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
  const hull = first.map((bound, at) => Math.max(bound, second[at]));
  const isInSecond = ([i, j, bound]: Constraint): boolean =>
    contains(second, constrain(hull, j, i, 1 - bound) ?? second);
  return minimalConstraints(first).every(isInSecond) ? hull : undefined;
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

const minimal = new WeakMap<Matrix, readonly Constraint[]>();

/** The fewest constraints that define the zone, after Larsen, Larsson, Pettersson and Yi. */
export function minimalConstraints(matrix: Matrix): readonly Constraint[] {
  const known = minimal.get(matrix);
  if (known) return known;
  const dimension = dimensionOf(matrix);
  const at = (row: number, column: number): number => matrix[row * dimension + column];
  // Clocks at a fixed distance from each other form a class, which one cycle of constraints ties together.
  const classes: number[][] = [];
  for (let row = 0; row < dimension; row++) {
    const own = classes.find(([first]) => plus(at(first, row), at(row, first)) === AT_MOST_ZERO);
    if (own) own.push(row);
    else classes.push([row]);
  }
  const constraints: Constraint[] = [];
  for (const members of classes) {
    const [i] = members;
    for (const [j] of classes) {
      if (i === j || at(i, j) === Infinity) continue;
      const isImplied = classes.some(([via]) => via !== i && via !== j && plus(at(i, via), at(via, j)) <= at(i, j));
      if (!isImplied) constraints.push([i, j, at(i, j)]);
    }
    for (let member = 0; members.length > 1 && member < members.length; member++) {
      const [row, column] = [members[member], members[(member + 1) % members.length]];
      constraints.push([row, column, at(row, column)]);
    }
  }
  minimal.set(matrix, constraints);
  return constraints;
}
