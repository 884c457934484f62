// Searches on disk, with tiny limits and failures at random moments, are held to the region graph or to a search in memory.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { TooManyRegions } from "../oracle/graph.ts";
import { campaign, gapsOf } from "../properties/campaign.ts";
import { complaintAbout, expected } from "../properties/network-trial.ts";
import { RUNS } from "../properties/scale.ts";
import { ask, describeWay, someWay } from "../properties/ways.ts";
import { concurrentNetwork } from "../random/concurrent.ts";
import type { Dice } from "../random/dice.ts";
import { livelyNetwork } from "../random/lively.ts";
import { looselyCoupledNetwork } from "../random/loosely-coupled.ts";
import { randomMembers } from "../random/members.ts";
import { Questioner } from "../random/queries.ts";
import { print } from "../random/sketch.ts";
import { sized } from "../small.ts";
import { askSpilled } from "./trial.ts";

const LONG = { timeout: 120_000 * Math.max(1, RUNS) };
const MOST_STATES = 400;

/** The swarm would answer in the search's place. */
function wayOf(dice: Dice) {
  const { options, tuning } = someWay(dice);
  return { tuning, options: { ...options, reductions: { ...options.reductions, deepProbes: false } } };
}

async function againstRegions(dice: Dice, index: number): Promise<string[]> {
  const network = livelyNetwork(dice, index % 4 > 0);
  const events = new Set<string>();
  try {
    for (const formula of network ? new Questioner(dice, network).reachability() : []) {
      const question = { ...wayOf(dice), formula, scale: 1 };
      const expectation = expected(network, question);
      const result = await askSpilled(network.model, formula, question, dice, events);
      const complaint = complaintAbout(result, expectation, question);
      if (complaint) throw new Error([describeWay(complaint), describeWay(question), print(network.sketch)].join("\n"));
      events.add(result.verdict);
    }
  } catch (error) {
    if (!(error instanceof TooManyRegions)) throw error;
  }
  return [...events];
}

/** A model that favours some reduction, and a number that tells many of its states apart. */
function numberedModel(dice: Dice): [text: string, number: string] {
  const bundled = (name: string, size: number, location: string) => (): [string, string] => [
    readFileSync(`uppaal-models/${name}.xml`, "utf8").replace(/const int N = \d+/, `const int N = ${size}`),
    `(sum (i : id_t) ${location} << i)`,
  ];
  return dice.choose<[string, string]>({
    symmetry: [3, () => (({ sketch, signature }) => [print(sketch), `(${signature})`])(randomMembers(dice))],
    "partial orders": [
      3,
      () => {
        const { sketch, untimedAtom } = concurrentNetwork(dice);
        return [print(sketch), `(${dice.list(4, 6, (at) => `${1 << at} * (${untimedAtom()})`).join(" + ")})`];
      },
    ],
    "local time": [2, () => [print(looselyCoupledNetwork(dice)), "(a + 4 * b + 16 * pair[0] + 64 * pair[1])"]],
    "large zones": [1, bundled("fischer", 4, "P(i).Wait")],
    "committed states": [1, bundled("train-gate", 4, "Train(i).Stopped")],
  });
}

/** A lost state may lose a value of the number, and an invented one may add one. */
async function againstMemory(dice: Dice): Promise<string[]> {
  const [text, number] = numberedModel(dice);
  const model = new LoadedModel(text, { file: text.startsWith("<") ? "model.xml" : "model.xta" });
  const { values: ends, stats } = await ask(model, `bounds: ${number}`, {
    options: { reductions: { symmetry: false } },
  });
  if (!ends || stats.stored > MOST_STATES) return [];
  const ranges = ends.flatMap(({ value }, at) =>
    at % 2 ? [] : `${number} >= ${value} && ${number} <= ${ends[at + 1].value}`,
  );
  const some = () => `${number} == ${dice.pick(ends).value}`;
  const events = new Set<string>();
  const formulas = [`A[] ${ranges.slice(0, 12).join(" || ")}`, `E<> ${some()}`, `E<> deadlock && ${some()}`];
  for (const formula of formulas) {
    const way = wayOf(dice);
    const plain = await ask(model, formula, way);
    const result = await askSpilled(model, formula, way, dice, events, Math.ceil(plain.stats.explored / 40));
    const story = [result.reason, formula, describeWay(way), text].join("\n");
    expect([result.verdict, result.trace !== undefined], story).toEqual([plain.verdict, plain.trace !== undefined]);
    if (result.trace) events.add("trace");
  }
  return [...events];
}

test("spilled searches have the answers of the region graph", LONG, async () => {
  const shares = { layer: 0.2, lookahead: 0.1, resumed: 0.1, satisfied: 0.3, "not-satisfied": 0.1 };
  expect(
    gapsOf({ ...(await campaign(sized(6, 16), againstRegions)), unreached: [] }, sized({ layer: 0 }, shares)),
  ).toEqual([]);
});

test("spilled searches reach what searches in memory do, with each reduction", LONG, async () => {
  const phases = { layer: 0.3, lookahead: 0.3, "merge into passed": 0.3, "merge into candidates": 0.1 };
  const shares = { ...phases, resumed: 0.3, reload: 0.1, kill: 0.2, power: 0.2, full: 0.2, once: 0.2, trace: 0.2 };
  expect(
    gapsOf({ ...(await campaign(sized(3, 11), againstMemory)), unreached: [] }, sized({ layer: 0 }, shares)),
  ).toEqual([]);
});
