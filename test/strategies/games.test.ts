// Random games: verdicts against the region-graph solver, and every strategy through its file and the validator.
import { expect } from "vitest";
import { loadStrategy, validateStrategy } from "../../src/index.ts";
import { decide } from "../oracle/decide.ts";
import { optimalTime } from "../oracle/measure.ts";
import { printQuery } from "../oracle/print.ts";
import { games } from "../oracle/random-queries.ts";
import { limitsOf, testOnRandomNetworks, verdictOf } from "../properties/independent.ts";

const ALL = ["A<>", "U", "A[]", "W", "buchi"];
const BOTH = ["satisfied", "not-satisfied"];

const textOf = (strategy, format) => [...strategy.write(format)].join("");

function testGames(title, kind, kinds, check) {
  testOnRandomNetworks(title, { networks: 2, queries: (shape) => games(shape, kind, kinds), common: BOTH, check });
}

async function answerOf(model, formula) {
  const { verdict, reason } = await model.verify(formula, { timeLimit: 20 });
  return reason ?? verdict;
}

async function expectValid(model, strategy) {
  const validation = await validateStrategy(model, loadStrategy(model, textOf(strategy, "json")));
  expect(validation.verdict, `${JSON.stringify(validation)}\n${textOf(strategy, "tiga")}`).toBe("valid");
}

for (const [kind, kinds] of [
  ["control", ["A<>", "U"]],
  ["control", ["A[]", "W"]],
  ["control", ["buchi"]],
  ["E<> control", ALL],
]) {
  testGames(`${kind}: ${kinds} has the right winner and valid strategies`, kind, kinds, async (trial) => {
    const { system, query, model, verify } = trial;
    const holds = decide(system, query);
    expect((await verify()).verdict).toBe(verdictOf(holds));
    for (const wanted of ["deterministic", "permissive"]) {
      const { verdict, strategy } = await verify({ strategy: wanted });
      expect(verdict).toBe(verdictOf(holds));
      expect(strategy?.player).toBe(holds ? "controller" : kind === "control" ? "environment" : undefined);
      if (strategy) await expectValid(model, strategy);
    }
    return verdictOf(holds);
  });
}

testGames("the optimal time is that of the region graph", "control", ["A<>", "U"], async ({ system, query, model }) => {
  const optimum = optimalTime(system, query.objective);
  const timed = (limit) => printQuery(query).replace("control", `control_t*${limit}`);
  const result = await model.verify(timed(""), { strategy: "deterministic" });
  expect(result.reason ?? result.verdict).toBe(verdictOf(optimum !== undefined));
  if (optimum) {
    expect(limitsOf(result)).toEqual([optimum]);
    expect(await answerOf(model, timed(`(${optimum.value}, 0)`))).toBe(verdictOf(!optimum.strict));
    await expectValid(model, result.strategy);
  }
  return result.verdict;
});

testGames("under a safety strategy nothing is unsafe", "control", ["A[]"], async ({ query, model }) => {
  const formula = printQuery(query);
  const verdict = await answerOf(model, `strategy S = ${formula}`);
  if (verdict === "satisfied") {
    expect(await answerOf(model, `${formula.replace("control:", "")} under S`)).toBe("satisfied");
    expect(await answerOf(model, `${formula} under S`)).toBe("satisfied");
  }
  return verdict;
});

testGames("no strategy for the loser passes", "control", ALL, async ({ model, verify }) => {
  const { verdict, strategy } = await verify({ strategy: "deterministic" });
  const file = JSON.parse(textOf(strategy, "json"));
  file.player = file.player === "controller" ? "environment" : "controller";
  file.regions = [[[]]];
  file.plans = file.plans.map(({ urgent }) => ({ urgent, rules: [["wait", 0]] }));
  const validation = await validateStrategy(model, loadStrategy(model, JSON.stringify(file), { acceptEdits: true }));
  expect(validation.verdict, validation.reason).toBe("invalid");
  expect(validation.reason).not.toMatch(/can be beaten/);
  return verdict;
});
