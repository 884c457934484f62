import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { originOf } from "../src/api/queries.ts";
import { loadModel } from "../src/index.ts";

describe.each(readdirSync("uppaal-models").filter((file) => file.endsWith(".xml")))("%s", (file) => {
  const content = readFileSync(`uppaal-models/${file}`);
  const model = loadModel(content, { file });

  it("has queries and no warnings", () => {
    expect(model.queries.length).toBeGreaterThan(1);
    expect(model.warnings).toEqual([]);
  });

  it.each(model.queries)("gives the expected verdict for $formula", async (query) => {
    const { verdict, reason, values } = await model.verify(query);
    const { outcome, value } = originOf(query).expected;
    expect(verdict, reason).toBe(outcome);
    if (values && value !== undefined) expect(values.map((found) => found.value).join()).toBe(value);
  });

  it("grows with N", async () => {
    const stored = async (N) => (await loadModel(content, { constants: { N } }).verify("A[] true")).stats.stored;
    expect(await stored(3)).toBeGreaterThan(await stored(2));
  });
});
