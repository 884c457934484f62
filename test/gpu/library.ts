import { afterAll, beforeAll, expect, test } from "vitest";
import { openZones, type ZonePool } from "../../src/api/zones.ts";

export function libraryTests(backend) {
  let pool: ZonePool;
  beforeAll(async () => {
    pool = await openZones({ backend });
  });
  afterAll(() => pool.close());
  const between = (least, most) => pool.universe(2).restrict([0, 1, "<=", -least], [1, 0, "<=", most]);

  test("answers questions after a run", async () => {
    const safe = between(5, 6).predT(between(2, 3)).constraints();
    const covered = between(0, 2).union(between(2, 4)).includes(between(1, 3));
    const absurd = pool.universe(2).restrict([1, 1, "<", 0]).isEmpty();
    expect(() => safe.value).toThrow("await run()");
    await pool.run();
    expect(safe.value.map(String)).toEqual(["0,1,<,-3,1,0,<=,6"]);
    expect([covered.value, absurd.value]).toEqual([true, true]);
  });

  test("assigns, copies, frees and extrapolates", async () => {
    const set = pool.origin(4).assign(1, 7).copy(2, 1).free(3);
    const exact = pool.universe(4).restrict([1, 0, "<=", 7], [0, 2, "<=", -7], [2, 1, "<=", 0]);
    const answers = [set.includes(exact), exact.includes(set)];
    const wide = between(7, 7)
      .extrapolate({ kind: "max", upper: [4] })
      .constraints({ all: true });
    await pool.run();
    expect(answers.map(({ value }) => value)).toEqual([true, true]);
    expect(wide.value).toEqual([[[0, 1, "<", -4]]]);
  });

  test("frees the sets that are not retained", async () => {
    const [kept, dropped] = [between(1, 2), between(3, 4)];
    await pool.retain([kept]);
    expect(() => dropped.future()).toThrow("was freed");
    const same = between(1, 2).subtract(kept).isEmpty();
    await pool.run();
    expect(same.value).toBe(true);
  });

  test("rejects bad arguments before they reach a kernel", async () => {
    const set = pool.origin(3);
    expect(() => pool.origin(257)).toThrow("from 1 to 256");
    expect(() => set.restrict([3, 0, "<", 1])).toThrow("a clock must be");
    expect(() => set.restrict([1, 0, ">", 1])).toThrow("a relation is");
    expect(() => set.assign(0, 1)).toThrow("a clock must be");
    expect(() => set.extrapolate({ kind: "max", upper: [1] })).toThrow("expected 2");
    expect(() => set.union(pool.origin(2))).toThrow("different dimensions");
    const foreign = (await openZones()).origin(3);
    expect(() => set.union(foreign)).toThrow("not from this pool");
    const running = pool.run();
    expect(() => set.future()).toThrow("is running");
    await running;
  });
}
