// Holds each operation on the reference's federations to what it says of single points.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Federation } from "../../src/reference/federation.ts";
import { all, any, atom } from "../../src/reference/formula.ts";
import { Rational } from "../../src/reference/rational.ts";
import { Valuation } from "../../src/reference/valuation.ts";
import { RUNS } from "../properties/scale.ts";

const clock = fc.integer({ min: 0, max: 3 });
const atoms = fc.tuple(clock, clock, fc.integer({ min: -6, max: 9 })).map((triple) => atom(...triple));
const formulas = fc.array(fc.array(atoms, { maxLength: 4 }).map(all), { minLength: 1, maxLength: 3 }).map(any);
const quarters = fc.integer({ min: 0, max: 20 }).map((count) => new Rational(BigInt(count), 4n));
const points = fc.tuple(quarters, quarters, quarters).map((values) => new Valuation([Rational.ZERO, ...values]));
const resets = fc
  .array(fc.tuple(fc.integer({ min: 1, max: 3 }), fc.record({ source: clock, offset: fc.nat(2) })), { maxLength: 2 })
  .map((entries) => new Map(entries));

const setOf = (formula) => Federation.UNIVERSE.where(formula);
const has = (set, point) => point.satisfies(set.toFormula());
const MOMENT = new Rational(1n, 64n);

function law(title, check) {
  test(title, () => {
    const outcomes = new Set();
    const holds = fc.property(formulas, formulas, resets, fc.array(points, { minLength: 8 }), (a, b, map, sample) => {
      for (const point of sample) {
        const [actual, expected] = check(a, b, point, map);
        expect(actual).toBe(expected);
        outcomes.add(actual);
      }
    });
    fc.assert(holds, { seed: Number(process.env.PROPERTY_SEED ?? 1), numRuns: 60 * RUNS });
    expect(outcomes.size).toBe(2);
  });
}

law("union", (a, b, p) => [has(setOf(a).or(setOf(b)).simplified(), p), p.satisfies(a) || p.satisfies(b)]);
law("intersection", (a, b, p) => [has(setOf(a).and(setOf(b)), p), p.satisfies(a) && p.satisfies(b)]);
law("subtraction", (a, b, p) => [has(setOf(a).minus(setOf(b)).simplified(), p), p.satisfies(a) && !p.satisfies(b)]);
law("inclusion", (a, b) => [setOf(a).includes(setOf(b)), setOf(b).minus(setOf(a)).isEmpty]);
law("soon", (a, _, p) => [has(setOf(a).soon(), p), p.delayed(MOMENT).satisfies(a)]);
law("preimage", (a, _, p, map) => [has(Federation.UNIVERSE.before(map, setOf(a)), p), p.after(map).satisfies(a)]);

law("image", (a, b, _, map) => [
  setOf(a).after(map, [0, 1, 2, 3]).and(setOf(b)).isEmpty,
  setOf(a).before(map, setOf(b)).isEmpty,
]);

law("future", (a, b) => [
  setOf(a).including([1, 2, 3]).future().and(setOf(b)).isEmpty,
  setOf(a).and(setOf(b).past()).isEmpty,
]);

law("Pred_t", (good, bad, p) => {
  const first = p
    .instants([good, bad])
    .map((delay) => p.delayed(delay))
    .find((later) => later.satisfies(any([good, bad])));
  return [has(setOf(good).pastAvoiding(setOf(bad)), p), first !== undefined && !first.satisfies(bad)];
});
