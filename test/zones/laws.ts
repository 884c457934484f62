// What every back end must satisfy. Answers are read only after `run`, as the batch interface demands.
import fc from "fast-check";
import { expect, test } from "vitest";
import { UNBOUNDED } from "../../src/zones/bound.ts";
import { EMPTY, type Federation, type Zones } from "../../src/zones/zones.ts";
import * as any from "./arbitraries.ts";
import { toConstraints, toExtrapolation, toFederation, toMap, toMatrix, toStep } from "./arbitraries.ts";
import * as plain from "./plain.ts";
import { contains, type Matrix, range } from "./plain.ts";

/** Reads federations back, and checks that each is made of closed zones of which none is inside another. */
async function read(zones: Zones, ...sets: Federation[]): Promise<Matrix[][]> {
  const tickets = sets.map((set) => [zones.matrices(set), zones.isEmpty(set)] as const);
  await zones.run();
  return tickets.map(([matrices, isEmpty]) => {
    const set = zones.answer(matrices).map(toMatrix);
    expect(zones.answer(isEmpty)).toBe(set.length === 0);
    expect(String(set)).toBe(String(set.flatMap(plain.close)));
    expect(set.some((zone) => set.some((other) => other !== zone && plain.isInside(zone, other)))).toBe(false);
    return set;
  });
}

async function answers(zones: Zones, ...tickets) {
  await zones.run();
  return tickets.map((ticket) => zones.answer(ticket));
}

/** The zones that are inside no other, in a canonical form. */
function maximal(set: Matrix[]): string[] {
  const outermost = set.filter((zone) => set.every((it) => !plain.isInside(zone, it) || plain.isInside(it, zone)));
  return [...new Set(outermost.map(String))].sort();
}

/** Compares `result` with a definition, at points in and around it and the sets it came from. */
function expectPoints(result: Matrix[], around: Matrix[], definition: (point: number[]) => boolean) {
  const random = any.seededRandom(1);
  const near = [...around, ...result.slice(0, 12), ...around.slice(0, 1).map((zone) => plain.universe(zone.length))];
  const points = near.flatMap((zone) => range(8).map(() => plain.pointNear(zone, random)));
  expect(points.find((point) => contains(result, point) !== definition(point))).toBeUndefined();
}

/** The points on the diagonal through `point`, one in each stretch over which no constraint changes its truth. */
function diagonal(point: number[], direction: 1 | -1): number[][] {
  const limit = direction > 0 ? 32 : Math.min(32, ...point.slice(1));
  const crossings = point.slice(1).flatMap((value) => range(33).map((n) => n + ((((-direction * value) % 1) + 1) % 1)));
  const delays = [...new Set([0, ...crossings])].sort((a, b) => a - b).flatMap((delay) => [delay, delay + 1 / 16]);
  return delays
    .filter((delay) => delay <= limit)
    .map((delay) => point.map((value, clock) => (clock === 0 ? 0 : value + direction * delay)));
}

export interface LawOptions {
  /** Random cases for each law. */
  runs?: number;
  seed?: number;
}

/** Registers the laws as tests. `makeZones` is called once for each. */
export function zoneLaws(makeZones: () => Zones | Promise<Zones>, { runs = 100, seed = 2026 }: LawOptions = {}) {
  const small = fc.constantFrom(1, 2, 3, 3, 3, 4, 4, 5, 6);
  const wide = fc.integer({ min: 1, max: 13 });

  function law(name, dimensions, inputs, check) {
    test(name, { timeout: 600_000 }, async () => {
      const zones = await makeZones();
      const cases = fc
        .tuple(dimensions, dimensions)
        .chain(([dimension, other]) => fc.tuple(...inputs(dimension, other)));
      const property = fc.asyncProperty(fc.noBias(cases), async (values) => {
        await zones.run();
        zones.discard();
        await check(zones, ...values);
      });
      await fc.assert(property, { numRuns: runs, seed });
    });
  }

  /** An operation that acts on each zone alone gives exactly the reference's zones. */
  function zonewise(name, inputs, operation, reference) {
    law(name, wide, inputs, async (zones, set, ...rest) => {
      const operand = toFederation(zones, set);
      const [before, result] = await read(zones, operand, operation(zones, operand, ...rest));
      expect(maximal(before)).toEqual(maximal(set));
      expect(maximal(result)).toEqual(maximal(before.flatMap((zone) => reference(zone, ...rest))));
    });
  }

  law(
    "origin, universe and close",
    wide,
    (n) => [fc.constant(n), any.triples(n, 2 * n)],
    async (zones, n, triples) => {
      const bounds = range(n).map(() => range(n).map(() => UNBOUNDED as number));
      for (const [i, j, bound] of triples) bounds[i][j] = bound;
      const closed = zones.close(n, Int32Array.from(bounds.flat()));
      expect(await read(zones, zones.origin(n), zones.universe(n), closed)).toEqual([
        [bounds.map((row) => row.map(() => 1))],
        [plain.universe(n)],
        plain.close(bounds),
      ]);
    },
  );

  zonewise(
    "restrict",
    (n) => [any.set(n), any.triples(n, 3)],
    (zones, set, triples) => zones.restrict(set, toConstraints(triples)),
    plain.restrict,
  );
  zonewise(
    "image",
    (n, m) => [any.set(n, 3), any.map(n, m)],
    (zones, set, map) => zones.image(set, toMap(map)),
    plain.image,
  );
  zonewise(
    "preimage",
    (n, m) => [any.set(m, 3), any.map(n, m), fc.constant(n)],
    (zones, set, map, n) => zones.preimage(set, toMap(map), n),
    plain.preimage,
  );
  zonewise(
    "extrapolate",
    (n) => [any.set(n, 3), any.extrapolation(n)],
    (zones, set, extrapolation) => zones.extrapolate(set, toExtrapolation(extrapolation)),
    plain.extrapolate,
  );
  for (const [name, sets] of [
    ["a zone", (n) => fc.tuple(any.zone(n))],
    ["a federation", any.set],
  ] as const) {
    zonewise(
      `the fused step of ${name} is its plain composition`,
      (n, m) => [sets(n), any.step(n, m)],
      (zones, set, step) => zones.step(set, toStep(step)),
      plain.step,
    );
  }

  law(
    "future and past hold the points that a delay connects",
    small,
    (n) => [any.set(n, 3)],
    async (zones, set) => {
      const operand = toFederation(zones, set);
      const [future, past] = await read(zones, zones.future(operand), zones.past(operand));
      expectPoints(future, set, (point) => diagonal(point, -1).some((it) => contains(set, it)));
      expectPoints(past, set, (point) => diagonal(point, 1).some((it) => contains(set, it)));
    },
  );

  law(
    "restrict and preimage hold the points of their definitions",
    small,
    (n, m) => [any.set(m), any.triples(m, 3), any.map(n, m), fc.constant(n)],
    async (zones, set, triples, { sources, offsets }, n) => {
      const map = { sources: sources.map((source) => Math.max(source, 0)), offsets };
      const operand = toFederation(zones, set);
      const restricted = zones.restrict(operand, toConstraints(triples));
      const [part, before] = await read(zones, restricted, zones.preimage(operand, toMap(map), n));
      const holds = (point) => triples.every(([i, j, bound]) => plain.satisfies(point, i, j, bound));
      expectPoints(part, set, (point) => contains(set, point) && holds(point));
      const moved = (point) => map.sources.map((source, clock) => point[source] + offsets[clock]);
      expectPoints(before, [plain.universe(n)], (point) => contains(set, moved(point)));
    },
  );

  law(
    "union, intersection and subtraction hold the points of their definitions",
    small,
    (n) => [any.set(n), any.set(n)],
    async (zones, a, b) => {
      const operands = [toFederation(zones, a), toFederation(zones, b)];
      const operations = ["union", "intersect", "subtract", "subtractDisjoint"];
      const [either, both, ...differences] = await read(zones, ...operations.map((name) => zones[name](...operands)));
      expectPoints(either, [...a, ...b], (point) => contains(a, point) || contains(b, point));
      expectPoints(both, [...a, ...b], (point) => contains(a, point) && contains(b, point));
      for (const difference of differences) {
        expectPoints(difference, [...a, ...b], (point) => contains(a, point) && !contains(b, point));
        expect(plain.covers([...b, ...difference], a)).toBe(true);
      }
    },
  );

  law(
    "subtractDisjoint cuts a zone into pieces that do not overlap",
    small,
    (n) => [any.zone(n), any.set(n, 3)],
    async (zones, zone, b) => {
      const [pieces] = await read(zones, zones.subtractDisjoint(toFederation(zones, [zone]), toFederation(zones, b)));
      const overlap = (one, other) => one !== other && plain.restrict(one, plain.triplesOf(other)).length > 0;
      expect(pieces.some((one) => [...pieces, ...b].some((other) => overlap(one, other)))).toBe(false);
    },
  );

  law(
    "inclusion is exact, and relation compares zones",
    small,
    (n) => [any.set(n, 6), any.set(n, 2), any.zone(n), any.zone(n)],
    async (zones, a, b, one, other) => {
      const [outer, inner, first, second] = [a, b, [one], [other]].map((set) => toFederation(zones, set));
      expect(await answers(zones, zones.includes(outer, inner), zones.relation(first, second))).toEqual([
        plain.covers(a, b),
        (plain.isInside(one, other) ? 1 : 0) | (plain.isInside(other, one) ? 2 : 0),
      ]);
    },
  );

  law(
    "sets form a Boolean algebra",
    fc.integer({ min: 1, max: 9 }),
    (n) => [any.set(n, 3), any.set(n, 2), any.set(n, 2)],
    async (zones, ...sets) => {
      const [a, b, c] = sets.map((set) => toFederation(zones, set));
      const equations = [
        [zones.union(zones.subtract(a, b), zones.intersect(a, b)), a],
        [zones.subtract(a, zones.union(b, c)), zones.subtractDisjoint(zones.subtract(a, b), c)],
        [zones.subtract(a, zones.subtractDisjoint(a, b)), zones.intersect(b, a)],
        [zones.intersect(a, zones.union(b, c)), zones.union(zones.intersect(a, b), zones.intersect(a, c))],
        [zones.intersect(zones.subtract(a, b), b), EMPTY],
        [zones.predT(a, EMPTY), zones.past(a)],
        [zones.predT(zones.union(a, b), c), zones.union(zones.predT(a, c), zones.predT(b, c))],
      ];
      const tickets = equations.flatMap(([left, right]) => [zones.includes(left, right), zones.includes(right, left)]);
      expect(await answers(zones, ...tickets)).toEqual(tickets.map(() => true));
    },
  );

  law(
    "predT holds the points that reach good before bad",
    small,
    (n) => [any.set(n, 2), any.set(n, 3)],
    async (zones, good, bad) => {
      const [goal, danger] = [good, bad].map((set) => toFederation(zones, set));
      const [result, ...pasts] = await read(zones, zones.predT(goal, danger), zones.past(goal), zones.past(danger));
      expectPoints(result, [...good, ...bad, ...pasts.flat()], (point) => {
        const first = diagonal(point, 1).find((it) => contains(good, it) || contains(bad, it));
        return first !== undefined && !contains(bad, first);
      });
    },
  );

  law(
    "predT is the formula of Cassez, David, Fleury, Larsen and Lime",
    small,
    (n) => [any.zone(n), any.set(n, 3)],
    async (zones, goodZone, bad) => {
      const good = toFederation(zones, [goodZone]);
      const expected = bad.reduce((all, badZone) => {
        const one = toFederation(zones, [badZone]);
        const missing = zones.subtract(zones.past(good), zones.past(one));
        const earlier = zones.past(zones.subtract(zones.intersect(good, zones.past(one)), one));
        return zones.intersect(all, zones.union(missing, earlier));
      }, zones.past(good));
      const result = zones.predT(good, toFederation(zones, bad));
      const tickets = [zones.includes(result, expected), zones.includes(expected, result)];
      expect(await answers(zones, ...tickets)).toEqual([true, true]);
    },
  );

  law(
    "merge keeps the set and leaves no convex union, and hull is the least zone around it",
    small,
    (n) => [any.set(n, 3), any.set(n, 2)],
    async (zones, a, b) => {
      const [whole, knife] = [a, b].map((set) => toFederation(zones, set));
      const cut = zones.union(zones.subtractDisjoint(whole, knife), zones.intersect(whole, knife));
      const [merged, hull] = await read(zones, zones.merge(cut), zones.hull(cut));
      expect([plain.covers(merged, a), plain.covers(a, merged)]).toEqual([true, true]);
      expect(hull).toEqual(a.length === 0 ? [] : [plain.hull(a)]);
      const pairs = merged.flatMap((one, index) => merged.slice(0, index).map((other) => [one, other]));
      const groups = merged.length > 2 ? [...pairs, merged] : pairs;
      expect(groups.find((group) => plain.covers(group, [plain.hull(group)]))).toBeUndefined();
    },
  );

  law(
    "reduced keeps just the bounds that are needed",
    fc.integer({ min: 1, max: 9 }),
    (n) => [any.zone(n)],
    async (zones, zone) => {
      const [[flat]] = await answers(zones, zones.reduced(toFederation(zones, [zone])));
      const reduced = toMatrix(flat);
      expect(reduced.every((row, i) => row[i] === UNBOUNDED)).toBe(true);
      expect(plain.close(reduced)).toEqual([zone]);
      // Without the implicit bounds of row 0, a needed bound is one that no path of the others implies.
      const triples = plain.triplesOf(reduced);
      const isImplied = (triple) => {
        const shifted = triples.filter((it) => it !== triple).map(([i, j, bound]) => [i + 1, j + 1, bound]);
        const [rest] = plain.restrict(plain.universe(zone.length + 1), shifted);
        return rest[triple[0] + 1][triple[1] + 1] <= triple[2];
      };
      expect(triples.find(isImplied)).toBeUndefined();
    },
  );

  law(
    "keep interns zones, and roots survive discard and collect",
    wide,
    (n, m) => [any.zone(n), any.set(m), any.set(n)],
    async (zones, zone, set, garbage) => {
      const keep = (...sets) => answers(zones, ...sets.map((it) => zones.keep(toFederation(zones, it))));
      const [one, same, many, none] = await keep([zone], [zone], set, [], garbage);
      expect([same, none]).toEqual([one, EMPTY]);
      zones.discard();
      zones.collect([one, many, none]);
      expect((await keep(garbage, [zone]))[1]).toBe(one);
      expect((await read(zones, one, many)).map(maximal)).toEqual([maximal([zone]), maximal(set)]);
    },
  );

  law(
    "a table is a list of maximal zones for each key",
    small,
    (n) => [fc.array(fc.array(fc.tuple(fc.nat(2), any.set(n, 2)), { maxLength: 8 }), { maxLength: 4 })],
    async (zones, batches) => {
      const table = zones.newTable();
      const entries = [];
      const live = (key) => entries.filter((entry) => entry.key === key && entry.live);
      for (const batch of batches) {
        const jobs = batch.map(([key, set]) => {
          const operand = toFederation(zones, set);
          return { key, operand, added: table.insert(key, operand), union: table.union(key) };
        });
        const sets = await read(zones, ...jobs.flatMap(({ operand, union }) => [operand, union]));
        jobs.forEach(({ key, added }, index) => {
          const fresh = sets[2 * index].filter((zone) => !live(key).some((it) => plain.isInside(zone, it.zone)));
          for (const entry of live(key)) entry.live = !fresh.some((zone) => plain.isInside(entry.zone, zone));
          entries.push(...fresh.map((zone) => ({ key, zone, live: true })));
          expect(zones.answer(added)).toBe(fresh.length);
          expect(maximal(sets[2 * index + 1])).toEqual(maximal(live(key).map(({ zone }) => zone)));
        });
        zones.discard();
        zones.collect([]);
        expect(entries.map((_, entry) => table.isLive(entry))).toEqual(entries.map((entry) => entry.live));
        const survivors = range(entries.length).filter((entry) => entries[entry].live);
        expect(table.liveCount).toBe(survivors.length);
        const stored = await read(zones, ...survivors.map((entry) => table.zoneOf(entry)));
        expect(stored).toEqual(survivors.map((entry) => [entries[entry].zone]));
      }
    },
  );
}
