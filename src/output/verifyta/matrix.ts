/** A trace's zones as full matrices, from which each of verifyta's formats picks its own constraints. */
import type { TraceConstraint } from "../../traces/format.ts";

/** `< c` is `2c`, `<= c` is `2c + 1`, and no bound is Infinity. Doubles, since exact zones may outgrow 32 bits. */
export type Matrix = number[][];

export const AT_MOST_ZERO = 1;

export function constantOf(bound: number): number {
  return Math.floor(bound / 2);
}

export function isStrict(bound: number): boolean {
  return bound % 2 !== 1 && bound % 2 !== -1;
}

function sum(a: number, b: number): number {
  return a + b - (isStrict(a) && isStrict(b) ? 0 : 1);
}

/** The tightest bounds over `clocks`, whose first is the reference. Other clocks of the zone are projected away. */
export function matrixOf(zone: readonly TraceConstraint[], clocks: readonly string[]): Matrix {
  const names = [...new Set([...clocks, ...zone.flatMap(({ clock, minus }) => [clock ?? [], minus ?? []].flat())])];
  const matrix = names.map((_, i) => names.map((_, j) => (i === 0 || i === j ? AT_MOST_ZERO : Infinity)));
  for (const { clock = clocks[0], minus = clocks[0], bound, strict } of zone) {
    matrix[names.indexOf(clock)][names.indexOf(minus)] = 2 * bound + (strict ? 0 : 1);
  }
  matrix.forEach((via, k) => {
    for (const row of matrix) {
      if (row[k] === Infinity) continue;
      for (let j = 0; j < row.length; j++) if (via[j] < Infinity) row[j] = Math.min(row[j], sum(row[k], via[j]));
    }
  });
  return matrix.slice(0, clocks.length).map((row) => row.slice(0, clocks.length));
}

/** The fewest entries that imply the rest: a cycle through each class of clocks at fixed distances, and links between. */
export function minimalEntries(matrix: Matrix): [number, number][] {
  const clocks = [...matrix.keys()];
  const leaderOf = clocks.map((i) => clocks.findIndex((j) => sum(matrix[i][j], matrix[j][i]) === AT_MOST_ZERO));
  const leaders = clocks.filter((i) => leaderOf[i] === i);
  const isLink = (i: number, j: number): boolean =>
    leaderOf[i] === i &&
    leaderOf[j] === j &&
    matrix[i][j] < Infinity &&
    !leaders.some((k) => k !== i && k !== j && sum(matrix[i][k], matrix[k][j]) <= matrix[i][j]);
  return clocks.flatMap((i) => {
    const next = clocks.find((j) => j > i && leaderOf[j] === leaderOf[i]) ?? leaderOf[i];
    return clocks.filter((j) => j !== i && (j === next || isLink(i, j))).map((j): [number, number] => [i, j]);
  });
}
