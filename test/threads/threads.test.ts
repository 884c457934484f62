import { readFileSync } from "node:fs";
import { afterAll, expect, it, vi } from "vitest";
import { loadModel } from "../../src/index.ts";
import { decide } from "../oracle/decide.ts";
import { games, reachabilityQueries } from "../oracle/random-queries.ts";
import { testOnRandomNetworks, verdictOf } from "../properties/independent.ts";
import { SMALL_POOL, sized } from "../small.ts";

const workers = [];
const noteWorker = (worker) => workers.push(worker);
process.on("worker", noteWorker);
afterAll(() => void process.off("worker", noteWorker));

/** Makes the model's searches share their work once they have made this effort. */
function eager(model, soloEffort = 0) {
  model.tuning = { ...SMALL_POOL, soloEffort, awaitsWorkers: true, handicaps: false, uncachedStates: 0 };
  return model;
}

const bundled = (name, N, soloEffort) =>
  eager(loadModel(readFileSync(`uppaal-models/${name}.xml`), { constants: { N } }), soloEffort);
/** With symmetry this search is short, and what it stores depends on when the reduction starts. */
function wholeFischer(N, soloEffort) {
  const model = bundled("fischer", N, soloEffort);
  model.tuning.symmetry = false;
  return model;
}
const allEnded = () => vi.waitFor(() => expect(workers.filter(({ threadId }) => threadId !== -1)).toEqual([]), 60_000);
const COUNTERS = "int[0,200] a, b; process P() { state A; init A; trans A -> A { guard a < 200; assign a++; }";

for (const [title, queries] of [
  ["reachability", (shape) => reachabilityQueries(shape, { deadlock: true })],
  ["games", (shape) => games(shape, "control", ["A<>", "U", "A[]", "W"])],
]) {
  testOnRandomNetworks(`${title} on threads agree with the region graph`, {
    networks: 1,
    queries,
    common: ["satisfied", "not-satisfied"],
    async check({ system, query, model, verify }) {
      const expected = verdictOf(decide(system, query));
      eager(model);
      expect((await verify({ threads: 2 })).verdict).toBe(expected);
      return expected;
    },
  });
}

it.each(sized([3], [2, 3, 5]))("%i threads store the same states as one, whenever they join", async (threads) => {
  const [size, late] = sized([6, 4000], [7, 20_000]);
  const plain = await wholeFischer(size).verify("A[] true", { threads: 1 });
  for (const soloEffort of [0, late]) {
    const before = workers.length;
    const { verdict, stats } = await wholeFischer(size, soloEffort).verify("A[] true", { threads });
    expect([verdict, stats.stored, workers.length - before]).toEqual(["satisfied", plain.stats.stored, threads - 1]);
  }
  await allEnded();
});

it.each([
  ["production-cell", sized(3, 4)],
  ["production-cell-slow", sized(3, 4)],
  ["juggler", 3],
  ["train-game", 3],
  ["train-gate", sized(4, 5)],
  ["csma-cd", sized(4, 5)],
])("answers the queries of %s as one thread does", async (name, size) => {
  const [alone, shared] = [bundled(name, size), bundled(name, size, 300)];
  for (const [at, query] of shared.queries.entries()) {
    const { verdict } = await shared.verify(query, { threads: sized(2, 3), upcoming: shared.queries.slice(at + 1) });
    expect(verdict, query.formula).toBe((await alone.verify(query.formula, { threads: 1 })).verdict);
  }
  await allEnded();
});

it("lets later queries carry on a shared search, and finds each state whichever thread has it", async () => {
  const model = eager(loadModel(`${COUNTERS}, A -> A { guard b < 200; assign b++; }; } system P;`));
  const queries = [10, 150, 11, 12, 151, 200, 201, 13].map((value) => `E<> a == ${value} && b == ${value}`);
  const before = workers.length;
  const results = [];
  for (const [at, query] of queries.entries())
    results.push(await model.verify(query, { threads: 3, upcoming: queries.slice(at + 1) }));
  expect(results.map(({ verdict }) => verdict)).toEqual(queries.map((query) => verdictOf(!query.includes("201"))));
  expect([results.at(-1).stats.stored, workers.length - before]).toEqual([201 ** 2, 2]);
  await allEnded();
});

it("reports an invalid evaluation as one thread does", async () => {
  const text = `${COUNTERS}, A -> A { assign b++; }; } system P;`;
  const alone = await loadModel(text).verify("A[] a + b >= 0", { threads: 1 });
  const shared = await eager(loadModel(text)).verify("A[] a + b >= 0", { threads: 4 });
  expect(shared).toMatchObject({ verdict: "error", reason: alone.reason, problems: alone.problems });
  await allEnded();
});

it.each([
  ["fischer", 13, "A[] true"],
  ["juggler", 6, "control: A[] forall (b : ball_t) !Ball(b).Dropped"],
])("ends with an error if a thread dies while at work on %s", async (name, size, query) => {
  const onProgress = () => workers.at(-1).terminate();
  const result = await bundled(name, size).verify(query, { threads: 2, onProgress, reductions: { symmetry: false } });
  expect(result).toMatchObject({ verdict: "error", reason: expect.stringMatching(/thread died/) });
});

it.each([
  ["finished", 5, {}],
  ["cut short", 13, { memoryLimit: 12 << 20 }],
])("lets the threads of a search that is %s end by themselves", async (_, size, options) => {
  const exitCodes = [];
  process.once("worker", (worker) => {
    worker.on("exit", (code) => exitCodes.push(code));
    // A slow machine would otherwise get to this.
    worker.terminate = () => {};
  });
  await wholeFischer(size).verify("A[] true", { threads: 2, ...options });
  await allEnded();
  expect(exitCodes).toEqual([0]);
});

it("counts the memory of all threads against the limit, and ends them at a limit", async () => {
  const result = await wholeFischer(13).verify("A[] true", { threads: 2, memoryLimit: 12 << 20 });
  expect(result).toMatchObject({ verdict: "unknown", reason: expect.stringMatching(/memory/) });
  await allEnded();
});

it("starts no thread for a small search, and refuses a count that makes no sense", async () => {
  const model = loadModel(readFileSync("uppaal-models/fischer.xml"));
  const before = workers.length;
  expect((await model.verify("A[] true", { threads: 4 })).verdict).toBe("satisfied");
  expect(workers.length).toBe(before);
  expect(await model.verify("A[] true", { threads: 0 })).toMatchObject({
    verdict: "error",
    reason: expect.stringMatching(/threads/),
  });
});

it("takes more threads when the zones outgrow their pools, unless their number was given", async () => {
  const model = loadModel(readFileSync("bench/sensors.xta"), { constants: { N: sized(13, 14) } });
  model.tuning = {
    poolBytes: sized(3, 6) << 20,
    soloEffort: 0,
    awaitsWorkers: true,
    stepCache: false,
    partialOrder: false,
  };
  expect(await model.verify("A[] true", { threads: 2 })).toMatchObject({ verdict: "unknown" });
  model.tuning.threads = 1;
  expect(await model.verify("A[] true")).toMatchObject({ verdict: "satisfied", stats: { stored: 2 ** sized(13, 14) } });
  await allEnded();
});
