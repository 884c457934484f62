import { readFileSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { Budget, Stopped } from "../../src/base/budget.ts";
import { CompiledMoves } from "../../src/network/compiled/compiled-moves.ts";
import { Network } from "../../src/network/semantics/network.ts";
import { loadModel } from "../small.ts";

const ALONE = { symmetry: false, localTime: false, partialOrder: false, slicing: false };
const AT_ONCE = { uncompiledStates: 0, uncachedStates: 0 };

afterEach(() => vi.restoreAllMocks());

/** Gives the result, which must not depend on the compiled code, and how often that listed moves and gave up. */
async function bothWays(text, query, { tuning = AT_ONCE, constants = {}, ...options } = {}) {
  const expand = vi.spyOn(CompiledMoves.prototype, "expand").mockClear();
  const results = [];
  for (const compiledMoves of [false, true]) {
    const model = loadModel(text, { constants });
    model.tuning = { ...model.tuning, ...tuning };
    const reductions = { ...ALONE, compiledMoves };
    const { stats, ...rest } = await model.verify(query, { threads: 1, reductions, ...options });
    results.push({ ...rest, stored: stats.stored, explored: stats.explored });
  }
  expect(results[1]).toEqual(results[0]);
  const givenUp = expand.mock.results.filter(({ value }) => value < 0).length;
  return { ...results[1], givenUp, listed: expand.mock.calls.length - givenUp };
}

const bundled = (name) => readFileSync(`uppaal-models/${name}.xml`);
const counter = (declarations, update) => `
  int[0,300] n; clock x; ${declarations}
  process P() { state A { x <= 2 }; init A; trans A -> A { guard x >= 1 && n < 300; assign x = 0, n++, ${update}; }; }
  system P;`;

test.each(["fischer", "train-gate", "vikings"])(
  "%s has the same states, whenever the step cache starts",
  async (name) => {
    for (const uncachedStates of [0, 30]) {
      const tuning = { uncompiledStates: 0, uncachedStates };
      const { listed, explored } = await bothWays(bundled(name), "A[] true", { tuning, constants: { N: 4 } });
      expect(listed).toBe(explored - Math.max(0, uncachedStates - 1));
    }
  },
);

test("a trace is the same", async () => {
  const { trace, listed } = await bothWays(bundled("fischer"), "E<> P(2).Critical && P(1).Wait", { trace: "some" });
  expect([trace.steps.length > 3, listed > 3]).toEqual([true, true]);
});

test("the network names an invalid evaluation", async () => {
  expect(await bothWays(counter("int m;", "m = 1 / (n - 9)"), "A[] true")).toMatchObject({
    verdict: "error",
    reason: expect.stringMatching(/division by zero.*P\.A -> P\.A/),
    givenUp: 1,
  });
});

test("a function that never ends meets the time limit", async () => {
  const model = loadModel(counter("void spin() { while (n == 9) {} }", "spin()"));
  model.tuning = AT_ONCE;
  expect(await model.verify("A[] true", { timeLimit: 0.1 })).toMatchObject({ verdict: "unknown" });
});

test.each([
  ["a loop", "void f() { for (i : int[0,9999]) m = i; }", "assign f();"],
  ["copies", "int a[200], b[200]; void f() { for (i : int[0,99]) a = b; }", "assign f();"],
  ["many guards", "", "select i : int[0,9999]; guard m > i;"],
  ["many moves", "", "select i : int[0,99];"],
])("states that are slow because of %s meet the time limit", (_, declarations, labels) => {
  const text = `int m; ${declarations} process P() { state A; init A; trans A -> A { ${labels} }; } system P;`;
  const network = new Network(loadModel(text).checked);
  const budget = new Budget({ deadline: Infinity, bytes: Infinity });
  const moves = CompiledMoves.of(network, () => 0, budget);
  expect(moves.expand(network.initialState, 0)).toBeGreaterThan(0);
  budget.limits = { deadline: -Infinity, bytes: Infinity };
  expect(() => {
    for (let state = 0; state < 200; state++) moves.expand(network.initialState, 0);
  }).toThrow(Stopped);
});

test("an endless loop is left to the network", () => {
  const network = new Network(loadModel(counter("void spin() { while (n > 0) {} }", "spin()")).checked);
  const moves = CompiledMoves.of(network, () => 0, new Budget({ deadline: Infinity, bytes: Infinity }));
  expect(moves.expand(network.initialState, 0)).toBe(-1);
});

test("code that keeps giving up is dropped", async () => {
  const { verdict, givenUp } = await bothWays(counter("clock y;", "y = x"), "A[] true");
  expect([verdict, givenUp > 0, givenUp < 200]).toEqual(["satisfied", true, true]);
});
