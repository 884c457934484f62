// Clock bounds by current values, and searches that several measures share, held to the reference's region graph.
import { expect, test } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { sourceOf } from "../../src/api/queries.ts";
import type { Result } from "../../src/index.ts";
import { expectationOf } from "../oracle/expectation.ts";
import { TooManyRegions } from "../oracle/graph.ts";
import { ReferenceSystem } from "../oracle/reference-regions.ts";
import type { Dice } from "../random/dice.ts";
import { type VaryingNetwork, varyingNetwork } from "../random/varying-bounds.ts";
import { campaign, gapsOf, type Trial } from "./campaign.ts";
import { RUNS } from "./scale.ts";
import { ask, describeWay, someWay, type Way } from "./ways.ts";

const LONG = { timeout: 600_000 * Math.max(1, RUNS) };
const MOST_REGIONS = 1500;

type Checked = (formula: string, way: Way) => Promise<Result>;

function onNetwork(trial: (dice: Dice, network: VaryingNetwork, checked: Checked) => Promise<string[]>): Trial {
  return async (dice) => {
    const network = varyingNetwork(dice);
    const model = new LoadedModel(network.text, { file: "random.xta" });
    const system = new ReferenceSystem(model.checked, MOST_REGIONS);
    const checked: Checked = async (formula, way) => {
      const { query, diagnostics } = model.checkQuery(sourceOf(formula));
      if (!query) throw new Error(diagnostics[0].message);
      const { verdicts, values } = expectationOf(system, query.property, false);
      const result = await ask(model, formula, way);
      const where = [formula, result.reason, describeWay(way), network.text].join("\n");
      expect(verdicts, where).toContain(result.verdict);
      expect(result.certified, where).not.toBe(false);
      if (values) {
        const given = result.values?.map(({ value, strict }) => ({
          value: value === "inf" ? Infinity : value,
          strict,
        }));
        expect(given, where).toEqual(values);
      }
      return result;
    };
    return trial(dice, network, checked).catch((error) => {
      if (error instanceof TooManyRegions) return [];
      throw error;
    });
  };
}

test("bounds by the current values of variables add no discrete state", LONG, async () => {
  const trial: Trial = async (dice) => {
    const { text, locations } = varyingNetwork(dice);
    const model = new LoadedModel(text, { file: "random.xta" });
    const digits = ["d", "e[0]", "P.own", "ticks", "last", ...locations];
    const formula = `bounds: ${digits.reduce((sum, digit) => `(${sum}) * ${/L/.test(digit) ? 2 : 5} + ${digit}`)}`;
    const current = await ask(model, formula, { options: {} });
    const largest = await ask(model, formula, { options: { reductions: { currentBounds: false } } });
    expect([current.verdict, current.values], text).toEqual([largest.verdict, largest.values]);
    return [current.stats.stored < largest.stats.stored ? "smaller" : "same"];
  };
  expect(gapsOf(await campaign(20, trial), { smaller: 0.04 })).toEqual([]);
});

test("bounds by the current values of variables change no answer", LONG, async () => {
  const trial = onNetwork(async (dice, { locations }, checked) => {
    const place = () => dice.pick(locations);
    const reached = `E<> ${place()} && last == ${dice.below(3)}`;
    await checked(reached, dice.chance(30) ? { options: { certify: true } } : someWay(dice));
    await checked(
      dice.pick([`E<> deadlock && ${place()}`, `E[] !${place()}`, `${place()} --> ${place()}`]),
      someWay(dice),
    );
    return ["checked"];
  });
  expect(gapsOf(await campaign(4, trial), { checked: 0.9 })).toEqual([]);
});

test("measures that share a search have their own values", LONG, async () => {
  const trial = onNetwork(async (dice, { locations, clocks }, checked) => {
    const formulas = dice.list(3, 4, () => {
      const predicate = dice.pick(["true", "d == 1", dice.pick(locations), `e[0] > 0 && ${dice.pick(locations)}`]);
      return `${dice.pick(["sup", "sup", "inf", "bounds"])}{${predicate}}: ${dice.pick([...clocks, "d", "P.own"])}`;
    });
    const { options, tuning } = someWay(dice);
    const counts = new Set<number>();
    for (const [at, formula] of formulas.entries()) {
      const { stats } = await checked(formula, { options: { ...options, upcoming: formulas.slice(at + 1) }, tuning });
      counts.add(stats.explored);
    }
    return [counts.size === 1 ? "one search" : "several"];
  });
  expect(gapsOf(await campaign(6, trial), { "one search": 0.1 })).toEqual([]);
});
