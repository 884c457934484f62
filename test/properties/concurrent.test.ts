import { expect, test } from "vitest";
import { campaign, gapsOf } from "./campaign.ts";
import { concurrentTrial } from "./concurrent-trial.ts";
import { RUNS } from "./scale.ts";

test("partial orders and slicing keep the answers of the region graph", { timeout: 120_000 * RUNS }, async () => {
  const shares = { "states reduced": 0.15, "runs reduced": 0.04, "processes dropped": 0.15, "updates dropped": 0.15 };
  expect(gapsOf(await campaign(30, concurrentTrial), shares)).toEqual([]);
});
