import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadModel, validateStrategy } from "../../src/index.ts";
import { sized } from "../small.ts";

test.for(["train-game.xml", "juggler.xml"])("every strategy for %s is valid", async (file) => {
  const model = loadModel(readFileSync(new URL(`../../uppaal-models/${file}`, import.meta.url)), {
    constants: { N: sized(2, 3) },
  });
  const games = model.queries.filter(({ formula }) => formula.startsWith("control"));
  expect(games.length).toBeGreaterThan(0);
  for (const game of games) {
    const { strategy } = await model.verify(game, { strategy: "deterministic" });
    expect(await validateStrategy(model, strategy)).toMatchObject({ verdict: "valid" });
  }
});
