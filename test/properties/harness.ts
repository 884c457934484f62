// Compares the engine with the region-graph solver on random networks.
// PROPERTY_RUNS multiplies the number of networks, and PROPERTY_SEED picks other ones.
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadModel, type Model, type Result, type VerifyOptions } from "../../src/index.ts";
import { decide } from "../oracle/decide.ts";
import type { Limit } from "../oracle/measure.ts";
import type { Measure, Network, Query } from "../oracle/network.ts";
import { printNetwork, printQuery } from "../oracle/print.ts";
import { type Case, cases } from "../oracle/random-cases.ts";
import { FEATURES, type Shape } from "../oracle/random-networks.ts";
import { TooManyRegions } from "../oracle/regions.ts";
import { chance, sometimes } from "../oracle/vocabulary.ts";

const RUNS = Number(process.env.PROPERTY_RUNS ?? 1);
const SEED = Number(process.env.PROPERTY_SEED ?? 1);

/** Symmetric networks are the slowest to find, and have the fewest other processes. */
const featureSets = fc
  .tuple(...FEATURES.map((feature) => sometimes(feature === "symmetry" ? 15 : 40, fc.constant([feature]), [])))
  .map((chosen) => chosen.flat());

const reduction = chance(35).map((off) => !off);

/** Options that must not change an answer. */
const neutralOptions: fc.Arbitrary<VerifyOptions> = fc.record(
  {
    search: fc.constantFrom("bfs", "dfs", "random"),
    seed: fc.nat(1000),
    reductions: sometimes(
      50,
      fc.record({
        inactiveClocks: reduction,
        deadVariables: reduction,
        lowerUpperBounds: reduction,
        largeZonesFirst: reduction,
        symmetry: reduction,
        stepCache: reduction,
        aluSubsumption: reduction,
        committedPassing: reduction,
      }),
      {},
    ),
  },
  { noNullPrototype: true },
);

export interface Trial<Q> {
  network: Network;
  query: Q;
  model: Model;
  /** Asks the engine, and fails unless it gives a definite verdict. */
  verify(options?: VerifyOptions): Promise<Result>;
}

export interface Property<Q> {
  networks: number;
  queries(shape: Shape): fc.Arbitrary<Q>;
  /** Returns the class of the right answer, such as the verdict. */
  check(trial: Trial<Q>): Promise<string>;
  /** Classes that must each make up a twentieth of the answers, or the test would show little. */
  common: string[];
}

export function testOnRandomNetworks<Q extends Query | Measure>(title: string, property: Property<Q>): void {
  const questions = (shape: Shape) => fc.record({ query: property.queries(shape), options: neutralOptions });
  const drawn = fc.noBias(featureSets.chain((features) => cases(features, questions)));
  test(title, { timeout: 300_000 * Math.max(1, RUNS) }, async () => {
    const answers: string[] = [];
    const holds = fc.asyncProperty(drawn, async ({ network, questions }) => {
      const model = loadModel(printNetwork(network), { file: "random.xml" });
      model.tuning = { uncachedStates: 0 };
      for (const { query, options } of questions) {
        const verify = (more?: VerifyOptions) => definite(model, printQuery(query), { ...options, ...more });
        try {
          answers.push(await property.check({ network, query, model, verify }));
        } catch (error) {
          if (!(error instanceof TooManyRegions)) throw error;
        }
      }
    });
    const run = await fc.check(holds, { seed: SEED, numRuns: Math.ceil(property.networks * RUNS) });
    if (run.counterexample) throw new Error(report(run.counterexample[0], run.errorInstance));
    for (const answer of property.common) {
      const share = answers.filter((given) => given === answer).length / answers.length;
      expect(share, `share of the answer "${answer}"`).toBeGreaterThan(0.05);
    }
  });
}

async function definite(model: Model, formula: string, options: VerifyOptions): Promise<Result> {
  // The limit only turns a search that never ends into a failure that can be shrunk.
  const result = await model.verify(formula, { timeLimit: 20, ...options });
  expect(result.verdict, result.reason).toMatch(/^(not-)?satisfied$/);
  return result;
}

function report(
  { network, questions }: Case<{ query: Query | Measure; options: VerifyOptions }>,
  cause: unknown,
): string {
  const asked = questions.map(({ query, options }) => `${printQuery(query)}\n  with ${JSON.stringify(options)}`);
  return [`PROPERTY_SEED=${SEED}: ${cause}`, ...asked, printNetwork(network)].join("\n");
}

export function verdictOf(holds: boolean): string {
  return holds ? "satisfied" : "not-satisfied";
}

/** The property that the engine's verdict is the solver's. */
export function sameVerdict(networks: number, queries: Property<Query>["queries"], options = {}): Property<Query> {
  return {
    networks,
    queries,
    common: ["satisfied", "not-satisfied"],
    async check({ network, query, verify }) {
      const expected = verdictOf(decide(network, query, options));
      expect((await verify(options)).verdict).toBe(expected);
      return expected;
    },
  };
}

/** The engine's values in the solver's terms. */
export function limitsOf({ values = [] }: Result): Limit[] {
  return values.map(({ value, strict }) => {
    if (typeof value === "number") return { value, strict };
    return { value: value === "inf" ? Infinity : -Infinity, strict: true };
  });
}
