import fc from "fast-check";
import { expect, test } from "vitest";
import { atMost, below, UNBOUNDED } from "../../src/zones/bound.ts";
import { CpuZones } from "../../src/zones/cpu/cpu-zones.ts";
import { RUNS } from "../properties/scale.ts";
import { toExtrapolation, toFederation } from "./arbitraries.ts";
import * as plain from "./plain.ts";

/** Thirds of a time unit reach every region of two clocks. */
const SCALE = 3;
const POINTS = plain.range(30).flatMap((x) => plain.range(30).map((y) => [0, x, y]));

const scaled = (zone) =>
  zone.map((row) => row.map((bound) => (bound === UNBOUNDED ? bound : SCALE * (bound & ~1) + (bound & 1))));

/** The definition: a clock may be smaller if it stays above its lower constant, and larger if it is above its upper. */
function isSimulated(inner, outer, { lower, upper }) {
  const [small, large] = [scaled(inner), scaled(outer)];
  const simulatorsOf = (point) =>
    [1, 2].flatMap((x) => [
      [0, x, point[x] > SCALE * lower[x] ? below(-SCALE * lower[x]) : atMost(-point[x])],
      ...(point[x] > SCALE * upper[x] ? [] : [[x, 0, atMost(point[x])]]),
    ]);
  return POINTS.every((point) => {
    const isInner = plain.triplesOf(small).every(([i, j, bound]) => atMost(point[i] - point[j]) <= bound);
    return !isInner || plain.restrict(large, simulatorsOf(point)).length > 0;
  });
}

test("a table with bounds refuses or evicts exactly the zones that another simulates", () => {
  const triple = fc.tuple(fc.nat(2), fc.nat(2), fc.integer({ min: -6, max: 7 })).filter(([i, j]) => i !== j);
  const zone = fc
    .array(triple, { minLength: 1, maxLength: 4 })
    .map((triples) => plain.restrict(plain.universe(3), triples)[0])
    .filter((matrix) => matrix !== undefined);
  const constants = fc.array(fc.integer({ min: -1, max: 3 }), { minLength: 2, maxLength: 2 }).map((two) => [0, ...two]);
  const zones = new CpuZones();
  let beyondInclusion = 0;
  const property = fc.property(zone, zone, constants, constants, (first, second, lower, upper) => {
    const bounds = { kind: "lu+", lower, upper };
    const table = zones.newTable(() => toExtrapolation(bounds));
    table.insert(0, toFederation(zones, [first]));
    const isAdded = zones.answer(table.insert(0, toFederation(zones, [second]))) === 1;
    // A larger zone replaces a smaller one, even if that simulates it.
    const replaces = plain.isInside(first, second) && !plain.isInside(second, first);
    expect(isAdded).toBe(replaces || !isSimulated(second, first, bounds));
    expect(table.isLive(0)).toBe(!isAdded || !isSimulated(first, second, bounds));
    if (!isAdded && !plain.isInside(second, first)) beyondInclusion++;
  });
  fc.assert(property, { numRuns: 300 * RUNS, seed: 1 });
  expect(beyondInclusion).toBeGreaterThan(15 * RUNS);
});
