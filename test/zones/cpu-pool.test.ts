import fc from "fast-check";
import { expect, test } from "vitest";
import { atMost, MAX_CONSTANT } from "../../src/zones/bound.ts";
import { CpuZones } from "../../src/zones/cpu/cpu-zones.ts";
import { PoolExhausted } from "../../src/zones/zones.ts";
import * as any from "./arbitraries.ts";
import { toConstraints, toFederation, toMap, toMatrix, toStep } from "./arbitraries.ts";
import * as plain from "./plain.ts";
import { range } from "./plain.ts";

const read = (zones, set) => zones.answer(zones.matrices(set)).map(toMatrix);
const keep = (zones, set) => zones.answer(zones.keep(set));
const upTo = (zones, dimension, constant) =>
  zones.restrict(zones.universe(dimension), toConstraints([[1, 0, atMost(constant)]]));
const stepWith = (dimension, fields) =>
  toStep({
    guard: [],
    map: { sources: range(dimension), offsets: range(dimension).fill(0) },
    invariant: [],
    delays: true,
    stopped: [],
    diagonals: [],
    extrapolation: { kind: "none", lower: [], upper: [] },
    ...fields,
  });

test.each([3, 6, 13])("crowded keys and large federations of dimension %i hold the maximal zones", (dimension) => {
  const zones = new CpuZones({ initialBytes: 0 });
  const table = zones.newTable();
  const size = (zone) => zone.flat().reduce((sum, bound) => sum + Math.min(bound, 50), 0);
  const random = fc.sample(fc.noBias(any.zone(dimension)), { numRuns: 400, seed: 7 });
  const small = random.sort((a, b) => size(a) - size(b)).slice(0, 200);
  let live = [];
  let count = 0;
  let largest = 0;
  for (const zone of [...small, ...small.slice(0, 50), ...random.slice(200).reverse()]) {
    const isNew = !live.some((it) => plain.isInside(zone, it.zone));
    if (isNew) live = [...live.filter((it) => !plain.isInside(it.zone, zone)), { zone, entry: count++ }];
    expect(zones.answer(table.insert(70_000, toFederation(zones, [zone])))).toBe(isNew ? 1 : 0);
    expect(range(count).filter((entry) => table.isLive(entry))).toEqual(live.map(({ entry }) => entry));
    largest = Math.max(largest, live.length);
    if (zone !== small.at(-1)) continue;
    zones.discard();
    zones.collect([]);
    const halves = [0, 1].map((parity) => small.filter((_, index) => index % 2 === parity));
    for (const set of [table.union(70_000), zones.union(...halves.map((half) => toFederation(zones, half)))]) {
      expect(read(zones, set).map(String).sort()).toEqual(live.map((it) => String(it.zone)).sort());
    }
  }
  expect(largest).toBeGreaterThan(16);
  expect(table.liveCount).toBe(live.length);
});

test("collection makes a bounded pool last, and without it the pool is exhausted", () => {
  const fill = (collects) => {
    const zones = new CpuZones({ initialBytes: 0, maxBytes: 2 << 20 });
    const root = keep(zones, upTo(zones, 9, 0));
    for (let constant = 1; constant < 10_000; constant++) {
      keep(zones, upTo(zones, 2 + (constant % 20), constant));
      zones.discard();
      if (collects && constant % 100 === 0 && zones.wantsCollection) zones.collect([root]);
    }
    return keep(zones, upTo(zones, 9, 0)) === root;
  };
  expect(fill(true)).toBe(true);
  expect(() => fill(false)).toThrow(PoolExhausted);
});

test("zones above 2 GiB work like any other", () => {
  const zones = new CpuZones({ initialBytes: 0 });
  const fresh = new CpuZones();
  // Argument blocks that are never written take addresses but no memory.
  for (const eighths of [8, 7, 6]) zones.pool.kernels.reserveArguments(eighths * 2 ** 27);
  const [good, bad] = fc.sample(fc.noBias(fc.array(any.zone(5), { minLength: 20, maxLength: 20 })), {
    numRuns: 2,
    seed: 3,
  });
  const [high, low] = [zones, fresh].map((it) => {
    const table = it.newTable();
    const [a, b] = [good, bad.slice(0, 3)].map((set) => keep(it, toFederation(it, set)));
    table.insert(0, it.subtractDisjoint(it.step(a, stepWith(5, { guard: [[1, 0, 9]] })), b));
    const kept = keep(it, it.merge(it.predT(a, b)));
    it.discard();
    it.collect([kept]);
    return { kept, sets: [read(it, kept), read(it, table.union(0))] };
  });
  expect(high.kept).toBeGreaterThan(2 ** 27);
  expect(high.sets).toEqual(low.sets);
});

test("a step works in dimension 1,025 and can leave it", () => {
  const zones = new CpuZones({ initialBytes: 0 });
  const large = keep(zones, zones.step(zones.origin(1025), stepWith(1025, { invariant: [[1024, 0, atMost(5)]] })));
  const projected = zones.image(large, toMap({ sources: [0, 700], offsets: [0, 0] }));
  expect(read(zones, projected)).toEqual(read(zones, upTo(zones, 2, 5)));
});

test("bounds that outgrow 32 bits throw instead of wrapping round", () => {
  const zones = new CpuZones();
  const run = (step) => range(40).reduce((set) => zones.step(set, step), zones.origin(3));
  const shifting = stepWith(3, { map: { sources: [0, 1, 2], offsets: [0, MAX_CONSTANT, 0] }, delays: false });
  const ticking = stepWith(3, {
    map: { sources: [0, 0, 2], offsets: [0, 0, 0] },
    invariant: [[1, 0, atMost(MAX_CONSTANT)]],
  });
  expect(() => run(shifting)).toThrow(RangeError);
  expect(() => run(ticking)).toThrow(RangeError);
  expect(read(zones, upTo(zones, 2, MAX_CONSTANT))[0][1][0]).toBe(atMost(MAX_CONSTANT));
});

test("operands that do not fit together are rejected", () => {
  const zones = new CpuZones();
  expect(() => zones.union(zones.origin(2), zones.origin(3))).toThrow("dimensions 2 and 3");
  expect(() => zones.origin(0)).toThrow(RangeError);
  expect(() => zones.close(2, new Int32Array(3))).toThrow("needs 4 bounds");
});
