// Local time goes wrong by adding states that no run reaches, so each network is asked whether it has any.
import { expect, type MockInstance, test, vi } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { Property } from "../../src/language/checked.ts";
import { LIMITS } from "../../src/language/limits.ts";
import { LocalTimeList } from "../../src/search/lists/local-time.ts";
import { expectationOf } from "../oracle/expectation.ts";
import { TooManyRegions } from "../oracle/graph.ts";
import { type ReferenceGraph, ReferenceSystem } from "../oracle/reference-regions.ts";
import type { Dice } from "../random/dice.ts";
import { CEILING, looselyCoupledNetwork } from "../random/loosely-coupled.ts";
import { print } from "../random/sketch.ts";
import { campaign, gapsOf } from "./campaign.ts";
import { RUNS } from "./scale.ts";
import { ask, describeWay, EAGER, someWay, type Way } from "./ways.ts";

const MOST_REGIONS = 2000;
const VARIABLES = ["a", "b", "pair[0]", "pair[1]"];

function propertyOf(model: LoadedModel, formula: string): Property {
  const { query, diagnostics } = model.prepare(formula);
  if (!query) throw new Error(`${formula}: ${diagnostics[0].message}`);
  return query.property;
}

/** For each reachable discrete state, a formula that holds in it, with the range of values that `clock` has there. */
function statesOf(model: LoadedModel, graph: ReferenceGraph, clock: string | undefined): string[] {
  const valuesOf = (text: string) =>
    graph.valuesOf((propertyOf(model, `sup: ${text}`) as Property & { kind: "sup" }).expressions[0]);
  const variables = VARIABLES.map(valuesOf);
  const time = clock ? valuesOf(clock) : () => 0;
  const states = new Map<unknown, { text: string; least: number; most: number }>();
  for (const region of graph.regions) {
    const state = states.get(region.discrete) ?? { text: "", least: Infinity, most: 0 };
    states.set(region.discrete, state);
    state.text ||= [
      ...model.checked.processes.map(({ name }, at) => `${name}.L${region.discrete.state[at]}`),
      ...VARIABLES.map((name, at) => `${name} == ${variables[at](region)}`),
    ].join(" && ");
    state.least = Math.min(state.least, time(region), CEILING + 0.5);
    state.most = Math.max(state.most, time(region));
  }
  return [...states.values()].map(({ text, least, most }) => {
    if (!clock) return text;
    const from = `${text} && ${clock} ${least % 1 ? ">" : ">="} ${Math.floor(least)} * K`;
    return most > CEILING ? from : `${from} && ${clock} ${most % 1 ? "<" : "<="} ${Math.ceil(most)} * K`;
  });
}

async function trial(dice: Dice, taken: MockInstance): Promise<string[]> {
  const text = print(looselyCoupledNetwork(dice));
  const model = new LoadedModel(text, { file: "random.xta" });
  // Local zones then outgrow their 32 bits.
  const K = dice.feature("large constants", 10) ? Math.floor(LIMITS.clockConstant / CEILING) : 1;
  const scaled = K > 1 ? new LoadedModel(text, { file: "random.xta", constants: { K } }) : model;
  const system = new ReferenceSystem(model.checked, MOST_REGIONS);
  const clock = dice.pick([undefined, undefined, "q.x", "time"]);
  const observed = propertyOf(model, `E<> ${clock ? `${clock} == ${CEILING}` : "true"}`) as Property & { kind: "E<>" };
  const check = async (formula: string, way: Way): Promise<void> => {
    const { verdicts, values } = expectationOf(system, propertyOf(model, formula), false);
    const result = await ask(scaled, formula, way);
    const context = [result.reason, formula, describeWay(way), `K = ${K}`, text].join("\n");
    expect(verdicts, context).toContain(result.verdict);
    if (result.verdict !== "satisfied") return;
    if (values)
      expect(
        result.values?.map(({ value }) => value),
        context,
      ).toEqual(values.map(({ value }) => (value === Infinity ? "inf" : K * value)));
    if (way.options.trace && formula.startsWith("E")) expect(result.trace, context).toBeDefined();
  };
  try {
    const states = statesOf(model, system.explore([observed.predicate]), clock);
    const nothingElse = `A[] ${states.join(" || ")}`;
    const reductions = { deepProbes: false, lowerUpperBounds: dice.chance(50), inactiveClocks: dice.chance(50) };
    taken.mockClear();
    await check(nothingElse, { options: { reductions }, tuning: EAGER });
    const list = taken.mock.contexts[0] as LocalTimeList | undefined;
    const other = dice.choose({
      "any state": [2, () => nothingElse],
      "last state": [2, () => `E<> ${states.at(-1)}`],
      deadlock: [2, () => `E<> deadlock && ${dice.pick(states)}`],
      supremum: [Number(K === 1), () => `sup{${dice.pick(states)}}: ${clock ?? "p.x"}`],
    });
    const firstReview = dice.feature("change after a trial", 30) ? 1 : 0;
    await check(other, { options: someWay(dice).options, tuning: { ...EAGER, firstReview } });
    return [!list ? "one group" : list.enlarged > 0 ? "enlarged" : "not enlarged"];
  } catch (error) {
    if (error instanceof TooManyRegions) return [];
    throw error;
  }
}

test("local time reaches the states of the reference's region graph", { timeout: 600_000 * RUNS }, async () => {
  const taken = vi.spyOn(LocalTimeList.prototype, "take");
  const tally = await campaign(30, (dice) => trial(dice, taken)).finally(() => taken.mockRestore());
  expect(gapsOf(tally, { enlarged: 0.1 })).toEqual([]);
});
