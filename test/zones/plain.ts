// Zones by the textbook, as the reference for every back end. A zone is a closed matrix; a set is an array of them.
import { UNBOUNDED } from "../../src/zones/bound.ts";
import { FREE } from "../../src/zones/zones.ts";

export type Matrix = number[][];
export type Triple = [i: number, j: number, bound: number];
export type PlainMap = { sources: number[]; offsets: number[] };
export type PlainExtrapolation = { kind: "none" | "max" | "max+" | "lu" | "lu+"; lower: number[]; upper: number[] };

const sum = (a, b) => (a === UNBOUNDED || b === UNBOUNDED ? UNBOUNDED : a + b - ((a | b) & 1));
export const range = (length: number) => Array.from({ length }, (_, index) => index);
const build = (dimension, entry): Matrix => range(dimension).map((i) => range(dimension).map((j) => entry(i, j)));
export const universe = (dimension: number) => build(dimension, (i, j) => (i === 0 || i === j ? 1 : UNBOUNDED));
export const triplesOf = (zone: Matrix): Triple[] =>
  zone.flatMap((row, i) =>
    row.flatMap((bound, j): Triple[] => (i === j || bound === UNBOUNDED ? [] : [[i, j, bound]])),
  );

/** The closure, as a set of at most one zone. */
export function close(bounds: Matrix): Matrix[] {
  const size = bounds.length;
  const zone = build(size, (i, j) => (i === 0 || i === j ? Math.min(1, bounds[i][j]) : bounds[i][j]));
  for (let k = 0; k < size; k++) {
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) zone[i][j] = Math.min(zone[i][j], sum(zone[i][k], zone[k][j]));
      if (zone[i][i] < 1) return [];
    }
  }
  return [zone];
}

export function restrict(zone: Matrix, triples: Triple[]): Matrix[] {
  const bounds = zone.map((row) => [...row]);
  for (const [i, j, bound] of triples) bounds[i][j] = Math.min(bounds[i][j], bound);
  return close(bounds);
}

export const isInside = (inner: Matrix, outer: Matrix) =>
  inner.every((row, i) => row.every((bound, j) => bound <= outer[i][j]));

export function covers(outer: Matrix[], inner: Matrix[]): boolean {
  return inner.every((zone) => {
    if (outer.some((other) => isInside(zone, other))) return true;
    const met = outer.filter((other) => restrict(zone, triplesOf(other)).length > 0);
    if (met.length === 0) return false;
    let rest = zone;
    for (const [i, j, bound] of triplesOf(met[0])) {
      if (rest[i][j] <= bound) continue;
      if (!covers(met.slice(1), restrict(rest, [[j, i, 1 - bound]]))) return false;
      [rest] = restrict(rest, [[i, j, bound]]);
    }
    return true;
  });
}

export const hull = (set: Matrix[]) => build(set[0].length, (i, j) => Math.max(...set.map((zone) => zone[i][j])));

export function delay(zone: Matrix, stopped: number[]): Matrix {
  const still = (clock) => clock === 0 || stopped.includes(clock);
  return build(zone.length, (i, j) => (!still(i) && still(j) ? UNBOUNDED : zone[i][j]));
}

/** The old and the new clocks in one matrix, tied together by the map. */
function tie(oldDimension, { sources, offsets }: PlainMap, oldTriples, newTriples) {
  const at = (clock) => (clock === 0 ? 0 : oldDimension + clock - 1);
  const ties = sources.flatMap((source, clock): Triple[] =>
    source === FREE
      ? []
      : [
          [at(clock), source, 2 * offsets[clock] + 1],
          [source, at(clock), 1 - 2 * offsets[clock]],
        ],
  );
  const moved = newTriples.map(([i, j, bound]) => [at(i), at(j), bound]);
  return { at, both: restrict(universe(oldDimension + sources.length - 1), [...ties, ...oldTriples, ...moved]) };
}

export function image(zone: Matrix, map: PlainMap): Matrix[] {
  const { at, both } = tie(zone.length, map, triplesOf(zone), []);
  return both.map((tied) => build(map.sources.length, (i, j) => tied[at(i)][at(j)]));
}

export function preimage(zone: Matrix, map: PlainMap, dimension: number): Matrix[] {
  return tie(dimension, map, [], triplesOf(zone)).both.map((tied) => build(dimension, (i, j) => tied[i][j]));
}

export function extrapolate(zone: Matrix, { kind, lower, upper }: PlainExtrapolation): Matrix[] {
  if (kind === "none") return [zone];
  const constant = (constants, clock) => (clock === 0 ? 0 : constants[clock] < 0 ? -Infinity : constants[clock]);
  const L = (clock) => constant(kind.startsWith("lu") ? lower : upper, clock);
  const U = (clock) => constant(upper, clock);
  const c = (i, j) => zone[i][j] >> 1;
  const beyond = (clock) => Math.min(UNBOUNDED, -2 * U(clock)) + 0;
  const entry = (i, j) => {
    if (i === j || zone[i][j] === UNBOUNDED) return zone[i][j];
    if (c(i, j) > L(i)) return UNBOUNDED;
    if (!kind.endsWith("+")) return -c(i, j) > U(j) ? beyond(j) : zone[i][j];
    if (-c(0, i) > L(i)) return UNBOUNDED;
    if (-c(0, j) > U(j)) return i === 0 ? beyond(j) : UNBOUNDED;
    return zone[i][j];
  };
  return close(build(zone.length, (i, j) => entry(i, j) | 0));
}

export function step(start: Matrix, { guard, map, invariant, delays, stopped, diagonals, extrapolation }): Matrix[] {
  let pieces = restrict(start, guard)
    .flatMap((zone) => image(zone, map))
    .flatMap((zone) => restrict(zone, invariant))
    .flatMap((zone) => (delays ? restrict(delay(zone, stopped), invariant) : [zone]))
    .map((zone) => ({ zone, sides: [] }));
  for (const [i, j, bound] of diagonals) {
    const halves: Triple[] = [
      [i, j, bound],
      [j, i, 1 - bound],
    ];
    pieces = pieces.flatMap(({ zone, sides }) =>
      halves.flatMap((side) => restrict(zone, [side]).map((half) => ({ zone: half, sides: [...sides, side] }))),
    );
  }
  return pieces.flatMap(({ zone, sides }) => restrict(extrapolate(zone, extrapolation)[0], sides));
}

export function satisfies(point: number[], i: number, j: number, bound: number): boolean {
  const difference = point[i] - point[j];
  return bound === UNBOUNDED || difference < bound >> 1 || (difference === bound >> 1 && (bound & 1) === 1);
}

export const contains = (set: Matrix[], point: number[]) =>
  set.some((zone) => zone.every((row, i) => row.every((bound, j) => satisfies(point, i, j, bound))));

/** A point with coordinates in eighths that is in the zone or on its boundary, often at a corner. */
export function pointNear(zone: Matrix, random: () => number): number[] {
  const point = [0];
  for (let i = 1; i < zone.length; i++) {
    const low = Math.max(...point.map((value, j) => value - (zone[j][i] >> 1)));
    const high = Math.min(low + 4, ...point.map((value, j) => value + (zone[i][j] >> 1)));
    const share = Math.min(1, Math.max(0, 1.4 * random() - 0.2));
    point.push(low + Math.round(8 * share * (high - low)) / 8);
  }
  return point;
}
