// Compares the engine with the region-graph solver. RUNS multiplies the number of cases, and SEED picks others.
import fc from "fast-check";
import { expect } from "vitest";
import { loadModel } from "../../src/index.ts";
import { printNetwork, printQuery } from "../oracle/print.ts";
import { cases } from "../oracle/random-cases.ts";
import { TooManyRegions } from "../oracle/regions.ts";

export async function forRandomCases(features, questions, runs, check) {
  const property = fc.asyncProperty(cases(features, questions), async ({ network, question }) => {
    const xml = printNetwork(network);
    const formula = printQuery(question);
    try {
      await check({ network, question, formula, model: loadModel(xml) });
    } catch (error) {
      fc.pre(!(error instanceof TooManyRegions));
      throw new Error(`${formula}\n${xml}\n${error.message}`);
    }
  });
  const details = await fc.check(property, {
    numRuns: runs * Number(process.env.RUNS ?? 1),
    seed: Number(process.env.SEED ?? 1),
  });
  expect(details.failed ? String(details.errorInstance) : undefined).toBeUndefined();
}

export async function verdictOf(model, formula, options = {}) {
  const { verdict, reason } = await model.verify(formula, options);
  return verdict.startsWith("maybe") || !reason ? verdict : `${verdict}: ${reason}`;
}

export function verdictFor(holds) {
  return holds ? "satisfied" : "not-satisfied";
}
