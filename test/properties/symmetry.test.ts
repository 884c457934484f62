// Networks whose symmetry is not declared. Each answer is held to a search without symmetry, and in some of the cases to
// the region graph of the reference semantics. That also replays every trace.
import { expect, test } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { Result } from "../../src/index.ts";
import { expectationOf } from "../oracle/expectation.ts";
import { TooManyRegions } from "../oracle/graph.ts";
import { ReferenceSystem } from "../oracle/reference-regions.ts";
import type { Dice } from "../random/dice.ts";
import { randomMembers } from "../random/members.ts";
import { print } from "../random/sketch.ts";
import { campaign, gapsOf } from "./campaign.ts";
import { RUNS } from "./scale.ts";
import { ask, describeWay, someWay, type Way } from "./ways.ts";

const REFERENCE_PERIOD = 5;
const MOST_REGIONS = 500;
const MOST_STATES = 1000;

function movesOf({ trace }: Result): number | undefined {
  return trace?.steps.filter((step) => "edges" in step).length;
}

async function symmetryTrial(dice: Dice, index: number): Promise<string[]> {
  const { sketch, signature, clock } = randomMembers(dice);
  const text = print(sketch);
  const model = new LoadedModel(text, { file: "random.xta" });
  let system = index % REFERENCE_PERIOD === 0 ? new ReferenceSystem(model.checked, MOST_REGIONS) : undefined;
  const movesBeforeSymmetry = dice.feature("symmetry found late", 20) ? dice.below(20) : 0;
  const answers: string[] = [];
  const verdictsByReference = (formula: string, ignoreZeno = false): string[] | undefined => {
    const { query } = model.prepare(formula);
    try {
      return system && query && expectationOf(system, query.property, ignoreZeno).verdicts;
    } catch (error) {
      if (!(error instanceof TooManyRegions)) throw error;
      system = undefined;
      return undefined;
    }
  };
  const put = async (formula: string, { options, tuning }: Way): Promise<[Result, Result]> => {
    const way = (symmetry: boolean): Way => ({
      tuning: { ...tuning, movesBeforeSymmetry },
      options: { ...options, reductions: { ...options.reductions, symmetry } },
    });
    const [reduced, plain] = [await ask(model, formula, way(true)), await ask(model, formula, way(false))];
    const story = [reduced.reason, plain.reason, formula, describeWay(way(true)), text].join("\n");
    expect(reduced.reason ?? "", story).not.toMatch(/internal error|limit/);
    expect([reduced.verdict, reduced.values], story).toEqual([plain.verdict, plain.values]);
    expect(reduced.trace !== undefined, story).toBe(plain.trace !== undefined);
    if (options.trace === "shortest" && plain.verdict !== "error") expect(movesOf(reduced), story).toBe(movesOf(plain));
    const verdicts = verdictsByReference(formula, options.ignoreZeno);
    if (verdicts) expect(verdicts, story).toContain(reduced.verdict);
    answers.push(...(verdicts ? ["by the reference"] : []), ...(reduced.trace ? [reduced.trace.ending.kind] : []));
    return [reduced, plain];
  };

  const [all, plain] = await put(`bounds: ${signature}`, {
    options: { trace: dice.pick([undefined, "some"] as const) },
  });
  if (!all.values) return [...answers, all.verdict];
  answers.push((all.stats?.stored ?? 0) < (plain.stats?.stored ?? 0) ? "reduced" : "not reduced");
  if ((plain.stats?.stored ?? 0) > MOST_STATES) return answers;
  const reached = all.values.map(({ value }) => Number(value));
  const [late, other] = [dice.pick(reached.slice(-4)), dice.pick(reached)];
  const { options, tuning } = someWay(dice);
  await put(`E<> ${signature} == ${late}`, {
    tuning,
    options: { ...options, trace: dice.pick(["some", "shortest"] as const) },
  });
  await dice.choose({
    "signature out of reach": [1, () => put(`A[] ${signature} != ${late + 1}`, someWay(dice))],
    deadlock: [1, () => put(`A[] !(deadlock && ${signature} >= ${other})`, someWay(dice))],
    "E[]": [2, () => put(`E[] ${signature} != ${late}`, { options: { trace: "some", ignoreZeno: dice.chance(30) } })],
    "-->": [2, () => put(`${signature} == ${other} --> ${signature} == ${late}`, { options: { trace: "some" } })],
    "sup of a clock": [clock ? 2 : 0, () => put(`sup{${signature} == ${other}}: ${clock}`, { options: {} })],
  });
  return answers;
}

test("symmetry that is not declared changes no answer", { timeout: 600_000 * Math.max(1, RUNS) }, async () => {
  const tally = await campaign(10, symmetryTrial);
  const shares = { reduced: 0.25, "not reduced": 0.05, "by the reference": 0.15, state: 0.6 };
  expect(gapsOf(tally, shares)).toEqual([]);
});
