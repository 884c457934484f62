// Each model here has 2 ** 30 choices in some state, of which its zones allow a few.
import { describe, expect, it } from "vitest";
import { loadModel } from "../../src/index.ts";
import { describeGpu } from "../gpu/adapter.ts";
import { decide } from "../oracle/decide.ts";
import { games, reachabilityQueries } from "../oracle/random-queries.ts";
import { testOnRandomNetworks, verdictOf } from "../properties/independent.ts";

const CLOCKS = "typedef int[0,29] I; clock t, x[I];";
const ALL = (formula) => `(forall (i : I) (${formula}))`;
/** Every lamp toggles at each second pulse. */
const lamps = (kind = "", guard = "x[i] == 2") => `${CLOCKS} ${kind} broadcast chan pulse;
  process Timer() { state Run { t <= 1 }${kind && ", Due"}; init Run;
    trans ${kind ? "Run -> Due { guard t == 1; }, Due -> Run {" : "Run -> Run { guard t == 1;"} sync pulse!; assign t = 0; }; }
  process Lamp(const I i) { state Off, On; init Off;
    trans Off -> On { guard ${guard}; sync pulse?; assign x[i] = 0; }, On -> Off { guard ${guard}; sync pulse?; assign x[i] = 0; }; }
  system Timer, Lamp;`;
const oneEdge = (edges, more = "") =>
  `${CLOCKS} process P() { state A { t <= 9 }, B; ${more} init A; trans ${edges}; } system P;`;
const MODELS = {
  "a broadcast": lamps(),
  "an urgent broadcast": lamps("urgent", "x[i] >= 2"),
  "a guard": oneEdge(`A -> B { guard t > 1 && ${ALL("x[i] < 1 || x[i] > 2")}; }`),
  "overlapping disjuncts": oneEdge(`A -> B { guard t > 1 && ${ALL("x[i] < 4 || x[i] > 2")}; }`),
  "a branch": oneEdge(`A -> F { guard t > 1; }, F -> B { guard ${ALL("x[i] != 5")}; }`, "branchpoint F;"),
  priorities: `${CLOCKS} process P() { state A { t <= 9 }, B; init A; trans A -> B { guard t > 1; }; }
    process High(const I i) { state A, B; init A; trans A -> A { guard x[i] >= 2 && x[i] <= 3; }; } system P < High;`,
};
const verify = (model, query, options = {}) =>
  loadModel(model).verify(query, { timeLimit: 60, threads: 1, ...options });

const questions = (name) => {
  const goal = name.includes("broadcast") ? "Lamp(0).On" : "P.B";
  const never = name.includes("broadcast") ? "Lamp(0).On && Lamp(29).Off" : "P.B && t <= 1";
  return [
    [`E<> ${goal}`, "satisfied"],
    [`E<> ${never}`, "not-satisfied"],
    [`E<> deadlock && !${goal}`, "not-satisfied"],
    [`control: A<> ${goal}`, "satisfied"],
    [`control: A[] !(${never})`, "satisfied"],
  ];
};

describe.each(Object.keys(MODELS))("%s", (name) => {
  it.each(questions(name))("%s is %s", async (query, verdict) => {
    expect(await verify(MODELS[name], query, { certify: query.startsWith("E<> L") })).toMatchObject({ verdict });
  });
});

it.each([
  ["A<> Lamp(3).On", {}, "satisfied"],
  ["Lamp(3).On --> Lamp(4).Off", {}, "satisfied"],
  ["E[] !deadlock", {}, "satisfied"],
  ["E[] x[0] <= 2", { trace: "some" }, "satisfied"],
  ["E[] x[0] <= 2", { trace: "some", ignoreZeno: true }, "satisfied"],
  ["E<> Lamp(3).On && x[3] > 1", { trace: "fastest" }, "satisfied"],
  ["E<> Lamp(3).On && Lamp(4).Off", { approximation: "hull" }, "not-satisfied"],
  ["E<> Lamp(3).On", { approximation: "bitstate", hashBits: 16 }, "satisfied"],
  ["control: A[] A<> Lamp(3).On", { strategy: "deterministic" }, "satisfied"],
  ["E<> control: A<> Lamp(3).On", {}, "satisfied"],
  [`E<> Lamp(0).On && ${ALL("x[i] != 1")}`, { trace: "some" }, "satisfied"],
  [`E<> ${ALL("x[i] < 1 || x[i] > 2")} && x[0] >= 1`, {}, "not-satisfied"],
  [`E[] ${ALL("x[i] < 1 || x[i] > 1")}`, {}, "not-satisfied"],
  [`control: A<> Lamp(0).On && ${ALL("x[i] != 1")}`, {}, "satisfied"],
])("of lamps, %s with %j is %s", async (query, options, verdict) => {
  const result = await verify(lamps(), query, options);
  expect(result).toMatchObject({ verdict });
  expect(result.trace !== undefined).toBe("trace" in options);
});

it("bounds and optima see the few outcomes", async () => {
  expect((await verify(lamps(), "sup: x[7]")).values).toMatchObject([{ value: 2 }]);
  expect((await verify(lamps(), "control_t*: A<> Lamp(7).On")).values).toMatchObject([{ value: 2 }]);
});

await describeGpu("on the device", () => {
  it.each(["a broadcast", "a guard"].flatMap((name) => questions(name).map((question) => [name, ...question])))(
    "%s: %s is %s",
    async (name, query, verdict) => {
      expect(await verify(MODELS[name], query, { backend: "gpu" })).toMatchObject({
        verdict,
        stats: { backend: "gpu" },
      });
    },
  );
});

for (const [title, queries] of [
  ["reachability", (shape) => reachabilityQueries(shape, { deadlock: true })],
  ["games", (shape) => games(shape, "control", ["A<>", "U", "A[]", "W", "buchi"])],
]) {
  testOnRandomNetworks(`${title} with every formula pruned agree with the region graph`, {
    networks: 3,
    queries,
    common: ["satisfied", "not-satisfied"],
    async check({ system, query, model, verify }) {
      const expected = verdictOf(decide(system, query));
      model.tuning = { ...model.tuning, unprunedPieces: 0 };
      expect((await verify(title === "games" ? {} : { trace: "some" })).verdict).toBe(expected);
      return expected;
    },
  });
}

it("a broadcast reaches more receivers than the call stack has frames", async () => {
  const model = `clock t; broadcast chan go; process S() { state A { t <= 3 }, B; init A; trans A -> B { sync go!; }; }
    process R(const int[1,15000] i) { state A, Early, Late; init A;
      trans A -> Early { guard t < 2; sync go?; }, A -> Late { guard t >= 2; sync go?; }; } system S, R;`;
  expect(await verify(model, "A[] R(1).Early == R(15000).Early")).toMatchObject({
    verdict: "satisfied",
    stats: { stored: 3 },
  });
});
