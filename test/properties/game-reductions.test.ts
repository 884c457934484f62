// Games of like jobs with deadlines. Each answer is held to the solver without its reductions, and where it can be, to a
// plain backward solver or a validated strategy.
import { expect, test } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { Settings } from "../../src/context/settings.ts";
import { FederationGame } from "../oracle/federation-games.ts";
import type { Dice } from "../random/dice.ts";
import { randomJobGame } from "../random/job-games.ts";
import { print } from "../random/sketch.ts";
import { campaign, gapsOf } from "./campaign.ts";
import { RUNS } from "./scale.ts";
import { ask, CERTIFIED, describeWay, ON_THREADS, someWay, type Way } from "./ways.ts";

/** Each as it is when off, and when it acts at the first chance. */
const REDUCTIONS: Record<string, [off: Partial<Settings>, on: Partial<Settings>]> = {
  symmetry: [{ symmetry: false }, { symmetry: true }],
  "loss pruning": [{ lossPruning: false }, { lossPruning: true }],
  widening: [{ zoneMerging: false }, { zoneMerging: true, mergingThreshold: 1 }],
  "second attempt": [{ soloEffort: Infinity }, { soloEffort: -Infinity }],
};

async function jobTrial(dice: Dice): Promise<string[]> {
  const { sketch, jobs, safe, goal } = randomJobGame(dice);
  const text = print(sketch);
  const model = new LoadedModel(text, { file: "random.xta" });
  const formula = dice.choose({
    safety: [4, () => `control: A[] ${safe}`],
    "weak until": [1, () => `control: A[ ${safe} W ${goal} ]`],
    until: [3, () => `control: A[ ${safe} U ${goal} ]`],
    Büchi: [2, () => `control: A[] (${safe} and A<> ${goal})`],
    "time-optimal": [1, () => `control_t*(12): A[ ${safe} U ${goal} ]`],
    cooperative: [1, () => `E<> control: A[ ${safe} U ${goal} ]`],
  });
  const tuning: Partial<Settings> = Object.assign(
    { handicaps: false },
    ...Object.values(REDUCTIONS).map(([off]) => off),
  );
  const plain = await ask(model, formula, { options: {}, tuning });
  const check = async (way: Way) => {
    const result = await ask(model, formula, way);
    const story = [result.reason, formula, describeWay(way), text].join("\n");
    expect([result.verdict, result.values], story).toEqual([plain.verdict, plain.values]);
    if (way.options.certify) expect(result.certified, story).toBe(true);
    return result;
  };

  const answers: string[] = [plain.verdict];
  let { stats } = plain;
  for (const [name, [, on]] of dice.shuffled(Object.entries(REDUCTIONS))) {
    const before = stats;
    ({ stats } = await check({ options: {}, tuning: Object.assign(tuning, on) }));
    if (stats?.explored !== before?.explored) answers.push(name);
  }
  await check(someWay(dice));
  const { property } = model.prepare(formula).query ?? {};
  if (property?.kind !== "control" || jobs > 2) return answers;
  await check({ options: { certify: true }, tuning: dice.chance(50) ? tuning : {} });
  if (property.objective.kind !== "buchi")
    expect(new FederationGame(model.checked).isWon(property.objective), text).toBe(plain.verdict === "satisfied");
  return answers;
}

test("the reductions of games change no answer", { timeout: 600_000 * Math.max(1, RUNS) }, async () => {
  const shares = {
    satisfied: 0.2,
    "not-satisfied": 0.2,
    symmetry: 0.5,
    "loss pruning": 0.1,
    widening: 0.05,
    "second attempt": 0.05,
  };
  const tally = await campaign(16, jobTrial);
  expect(gapsOf(tally, shares)).toEqual([]);
});

test("an invalid evaluation counts although only a play that is bound to be lost gets to it", async () => {
  const model = new LoadedModel(
    `clock x; int[0,1] n; process P() { state A, Done, Overdue, Late; init A; trans A -> Done {},
      A -u-> Late { guard x >= 2; }, A -u-> Overdue { guard x >= 3; }, Overdue -u-> Overdue { assign n++; }; } system P;`,
    { file: "m.xta" },
  );
  expect((await ask(model, "control: A[] (!P.Late and A<> P.Done)", { options: {} })).verdict).toBe("error");
});

test("a counter strategy takes the fatal move, as the search has not followed the others", async () => {
  // The hull of the zones of Hub has x - y == 2, which only the move from Doomed leads to.
  const model = new LoadedModel(
    `clock x, y; process P() { state Start, Hub, Doomed, Late, Near, Goal; init Start; trans
      Start -> Hub { guard x == 0; assign y = 0; }, Start -> Hub { guard x == 4; assign y = 0; },
      Start -> Doomed { guard x == 2; assign y = 0; }, Doomed -u-> Hub {}, Doomed -u-> Late {},
      Hub -> Near { guard x == 9 && y == 7; }, Near -> Goal {}; } system P;`,
    { file: "m.xta" },
  );
  expect(await ask(model, "control: A[ !P.Late U P.Goal ]", CERTIFIED)).toMatchObject({
    verdict: "not-satisfied",
    certified: true,
  });
});

/** A lost game of three like jobs, whose guard calls through ten functions. `nest` gives the body of each. */
function jobsWithDeepCode(nest: (call: string) => string): LoadedModel {
  const functions = Array.from({ length: 10 }, (_, at) => `int f${at + 1}(int v) { ${nest(`f${at}(v)`)} }`);
  return new LoadedModel(
    `typedef int[1,3] id_t; int zero; bool isBusy; clock gap; int f0(int v) { return v; } ${functions.join(" ")}
    process Job(const id_t id) { clock x, y; state Idle, Ready, Running { y <= 2 }, Late; init Idle; trans
      Idle -u-> Ready { guard gap >= 1 && f10(zero) == 0; assign x = 0, gap = 0; },
      Ready -> Running { guard !isBusy; assign isBusy = true, y = 0; },
      Running -u-> Idle { guard y >= 2; assign isBusy = false; },
      Ready -u-> Late { guard x > 3; }, Running -u-> Late { guard x > 5; }; } system Job;`,
    { file: "m.xta" },
  );
}

const NONE_LATE = "control: A[] forall (i : id_t) !Job(i).Late";

test("code that is too deep to be proved valid only switches loss pruning off", async () => {
  const model = jobsWithDeepCode((call) => `${"if (v == 0) ".repeat(150)} return ${call}; return 0;`);
  expect((await ask(model, NONE_LATE, { options: {} })).verdict).toBe("not-satisfied");
});

test("a worker uses no symmetry that the first thread's stack was too small to find", async () => {
  const model = jobsWithDeepCode((call) => `return ${"- ".repeat(150)}${call};`);
  expect((await ask(model, NONE_LATE, ON_THREADS)).verdict).toBe("not-satisfied");
});
