import { describe, expect, it } from "vitest";
import { decide } from "../oracle/decide.ts";
import { games, reachabilityQueries } from "../oracle/random-queries.ts";
import { testOnRandomNetworks, verdictOf } from "../properties/independent.ts";
import { ALL, lamps, MODELS, questions, verify } from "./many-choices.ts";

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
