import fc from "fast-check";
import { Constraints } from "../../src/zones/constraints.ts";
import { EMPTY, type Federation, FREE, NO_CONSTANT, type Step, type Zones } from "../../src/zones/zones.ts";
import { type Matrix, range, restrict, type Triple, universe } from "./plain.ts";

const exactly = (length, item) => fc.array(item, { minLength: length, maxLength: length });
const clock = (dimension) => fc.nat(dimension - 1);

/** Small constants, so that bounds often coincide. A third are lower bounds and a third upper bounds. */
export function triples(dimension: number, maxLength: number): fc.Arbitrary<Triple[]> {
  const any = clock(dimension);
  const zero = fc.constant(0);
  const triple = fc.oneof(
    fc.tuple(zero, any, fc.integer({ min: -8, max: 1 })),
    fc.tuple(any, zero, fc.integer({ min: 1, max: 13 })),
    fc.tuple(any, any, fc.integer({ min: -4, max: 7 })),
  );
  return fc.array(triple, { maxLength, size: "max" }).map((list) => list.filter(([i, j]) => i !== j));
}

/** Never empty: a constraint that would empty it is skipped. Some constraints become equations. */
export function zone(dimension: number): fc.Arbitrary<Matrix> {
  return fc
    .tuple(triples(dimension, 2 * dimension), triples(dimension, 2), fc.nat(3))
    .map(([list, equations, odds]) => {
      const tight = equations.flatMap(([i, j, bound]): Triple[] => [
        [i, j, bound | 1],
        [j, i, 2 - (bound | 1)],
      ]);
      const all = odds === 0 ? [...tight, ...list] : list;
      return all.reduce((result, triple) => restrict(result, [triple])[0] ?? result, universe(dimension));
    });
}

export const set = (dimension: number, maxLength = 4) => fc.array(zone(dimension), { maxLength, size: "max" });

export function map(oldDimension: number, dimension: number) {
  const source = fc.oneof({ arbitrary: clock(oldDimension), weight: 6 }, fc.constant(0), fc.constant(FREE));
  const offsets = fc.oneof(exactly(dimension - 1, fc.constant(0)), exactly(dimension - 1, fc.nat(2)));
  return fc
    .tuple(exactly(dimension - 1, source), offsets)
    .map(([sources, offsets]) => ({ sources: [0, ...sources], offsets: [0, ...offsets] }));
}

export function extrapolation(dimension: number) {
  const constants = exactly(dimension - 1, fc.integer({ min: NO_CONSTANT, max: 6 })).map((rest) => [0, ...rest]);
  return fc.record({ kind: fc.constantFrom("none", "max", "max+", "lu", "lu+"), lower: constants, upper: constants });
}

export function step(oldDimension: number, dimension: number) {
  const rarely = (arbitrary) => fc.oneof({ arbitrary: fc.constant([]), weight: 3 }, arbitrary);
  return fc.record({
    guard: triples(oldDimension, 2),
    map: map(oldDimension, dimension),
    invariant: triples(dimension, 4),
    delays: fc.boolean(),
    stopped: rarely(fc.subarray(range(dimension).slice(1))),
    diagonals: rarely(triples(dimension, 5).map((list) => list.filter(([i, j]) => i > 0 && j > 0))),
    extrapolation: extrapolation(dimension),
  });
}

export const toConstraints = (list) => list.reduce((all, [i, j, bound]) => all.add(i, j, bound), new Constraints());

export const toMap = ({ sources, offsets }) => ({
  dimension: sources.length,
  sources: Int32Array.from(sources),
  offsets: Int32Array.from(offsets),
});

export const toExtrapolation = ({ kind, lower, upper }) => ({
  kind,
  lower: Int32Array.from(lower),
  upper: Int32Array.from(upper),
});

export const toStep = (plain): Step => ({
  ...plain,
  guard: toConstraints(plain.guard),
  map: toMap(plain.map),
  invariant: toConstraints(plain.invariant),
  diagonals: toConstraints(plain.diagonals),
  extrapolation: toExtrapolation(plain.extrapolation),
});

export const toFederation = (zones: Zones, plain: Matrix[]): Federation =>
  plain.reduce<Federation>((all, one) => zones.union(all, zones.close(one.length, Int32Array.from(one.flat()))), EMPTY);

export function toMatrix(flat: Int32Array): Matrix {
  const dimension = Math.sqrt(flat.length);
  return range(dimension).map((i) => [...flat.subarray(i * dimension, (i + 1) * dimension)]);
}

export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}
