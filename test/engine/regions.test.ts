import { describe, expect, it } from "vitest";
import { decide } from "../oracle/decide.ts";
import { FEATURES } from "../oracle/random-networks.ts";
import { objectives, reachabilityQueries } from "../oracle/random-queries.ts";
import { forRandomCases, verdictFor, verdictOf } from "./agreement.ts";

const PLAIN = { inactiveClocks: false, deadVariables: false, lowerUpperBounds: false, largeZonesFirst: false };
const reachability = (shape) => reachabilityQueries(shape, { deadlock: true });
const games = (shape) =>
  objectives(shape, ["A<>", "A[]", "U", "W"]).map((objective) => ({ kind: "control", objective }));

describe.each([[[]], [["differences", "copies"]], [["priorities", "branches"]], [FEATURES]])(
  "networks with the features %j",
  (features) => {
    it.each([
      ["reachability and deadlock", reachability],
      ["games", games],
    ])("agree with the region graph on %s", (_, questions) =>
      forRandomCases(features, questions, 25, async ({ network, question, formula, model }) => {
        const expected = verdictFor(decide(network, question));
        for (const options of [{}, { reductions: PLAIN }, { search: "dfs" }, { search: "random", seed: 7 }]) {
          expect(await verdictOf(model, formula, options), JSON.stringify(options)).toBe(expected);
        }
      }),
    );
  },
);

it("approximations are right on their definite side", async () => {
  const seen = new Set();
  await forRandomCases(FEATURES, reachability, 40, async ({ network, question, formula, model }) => {
    const expected = verdictFor(decide(network, question));
    for (const options of [{ approximation: "hull" }, { approximation: "bitstate", hashBits: 3 }]) {
      const verdict = await verdictOf(model, formula, options);
      if (!verdict.startsWith("maybe")) expect(verdict).toBe(expected);
      seen.add(`${options.approximation} ${verdict}`);
    }
    expect((await verdictOf(model, formula, { approximation: "bitstate", hashBits: 26 })).replace("maybe-", "")).toBe(
      expected,
    );
  });
  expect(seen.size).toBe(8);
});

it("a shared search answers each query as a search of its own does", () =>
  forRandomCases(FEATURES, reachability, 15, async ({ network, formula, model }) => {
    const variables = network.variables
      .filter(({ indices, domain }) => !indices && domain !== "scalar")
      .map(({ name }) => name);
    const formulas = [
      ...variables.flatMap((name) => [`E<> ${name} == 1`, `A[] ${name} < 2`]),
      formula,
      "A[] not deadlock",
      "E<> false",
    ];
    const shared = [];
    for (const [at, query] of formulas.entries())
      shared.push(await verdictOf(model, query, { upcoming: formulas.slice(at + 1) }));
    for (const [at, query] of formulas.entries()) expect(shared[at], query).toBe(await verdictOf(model, query));
  }));
