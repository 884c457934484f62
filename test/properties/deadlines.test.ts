// Pruning goes wrong by a deadline that is just met, so each goal is asked with ever later ones until it is reached.
import { expect, test, vi } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { DeadlinePruning } from "../../src/zone-graph/deadline-pruning.ts";
import { randomScheduling } from "../random/deadlines.ts";
import type { Dice } from "../random/dice.ts";
import { print } from "../random/sketch.ts";
import { sized } from "../small.ts";
import { campaign, gapsOf } from "./campaign.ts";
import { RUNS } from "./scale.ts";
import { ask, describeWay, EAGER, someWay } from "./ways.ts";

const PLAIN = { options: { reductions: { deadlinePruning: false, symmetry: false, localisation: false } } };
const LATEST = 8;

async function trial(dice: Dice): Promise<string[]> {
  const { sketch, goal } = randomScheduling(dice);
  const text = print(sketch);
  const formula = dice.choose({
    "deadline of the query": [2, () => `E<> ${goal()} && time ${dice.pick(["<=", "<=", "<", "=="])} D`],
    "deadline of an invariance": [1, () => `A[] ${goal()} imply time > D`],
    "deadline of a guard": [2, () => dice.pick(["E<> Boss.Glad", "A[] !Boss.Glad"])],
    "deadline for a part of the goal": [0.5, () => `E<> Boss.Glad && ${goal()}`],
  });
  const isFind = (verdict: string) => verdict !== (formula.startsWith("E") ? "not-satisfied" : "satisfied");
  const way = dice.chance(50) ? someWay(dice) : { options: {}, tuning: { ...EAGER, localisation: false } };
  const tests = vi.spyOn(DeadlinePruning.prototype, "isLate");
  try {
    for (let D = 0; D <= LATEST; D++) {
      const model = new LoadedModel(text, { constants: { D } });
      tests.mockClear();
      const [plain, pruned] = [await ask(model, formula, PLAIN), await ask(model, formula, way)];
      const context = [`D = ${D}`, formula, describeWay(way), pruned.reason, text].join("\n");
      const hasPruned = tests.mock.results.some(({ value }) => value);
      // The order decides between a goal and an invalid evaluation, so either counts.
      expect(isFind(pruned.verdict), context).toBe(isFind(plain.verdict));
      expect(pruned.reason ?? "", context).not.toMatch(/internal/);
      if (plain.verdict === "error") return ["invalid"];
      if (isFind(plain.verdict)) return hasPruned ? ["just in time"] : [];
      if (D === LATEST && hasPruned) return ["never"];
    }
    return [];
  } finally {
    tests.mockRestore();
  }
}

test("a goal that can be reached in time is, whatever is pruned", {
  timeout: 120_000 * Math.max(1, RUNS),
}, async () => {
  const tally = await campaign(sized(25, 40), trial);
  expect(gapsOf(tally, { "just in time": 0.1, never: 0.03, invalid: 0.03 })).toEqual([]);
});
