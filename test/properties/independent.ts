// Compares the engine with the independent region-graph solver, on random networks in a small part of the language.
import fc from "fast-check";
import { expect, test } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { Model, Result, VerifyOptions } from "../../src/index.ts";
import { decide } from "../oracle/decide.ts";
import { expectationOf } from "../oracle/expectation.ts";
import { type TimedSystem, TooManyRegions } from "../oracle/graph.ts";
import type { Limit } from "../oracle/measure.ts";
import type { Expression, Measure, Network, Query } from "../oracle/network.ts";
import { printNetwork, printQuery } from "../oracle/print.ts";
import { type Case, cases } from "../oracle/random-cases.ts";
import { FEATURES, type Shape } from "../oracle/random-networks.ts";
import { ReferenceSystem } from "../oracle/reference-regions.ts";
import { independently } from "../oracle/regions.ts";
import { chance, sometimes } from "../oracle/vocabulary.ts";
import { RUNS, SEED } from "./scale.ts";
import { SMALL_POOL } from "./ways.ts";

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
  system: TimedSystem<Expression>;
  query: Q;
  model: LoadedModel;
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
      const model = new LoadedModel(printNetwork(network), { file: "random.xml" });
      model.tuning = { ...SMALL_POOL, uncachedStates: 0 };
      const system = independently(network);
      for (const { query, options } of questions) {
        const verify = (more?: VerifyOptions) => definite(model, printQuery(query), { ...options, ...more });
        try {
          answers.push(await property.check({ network, system, query, model, verify }));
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

/** The property that the verdicts of the engine and of the reference semantics are the solver's. */
export function sameVerdict(
  networks: number,
  queries: Property<Query>["queries"],
  ignoreZeno = false,
): Property<Query> {
  return {
    networks,
    queries,
    common: ["satisfied", "not-satisfied"],
    async check({ system, query, model, verify }) {
      const expected = verdictOf(decide(system, query, { ignoreZeno }));
      expect((await verify({ ignoreZeno })).verdict).toBe(expected);
      const { property } = model.prepare(printQuery(query)).query ?? {};
      const byReference = property && expectationOf(new ReferenceSystem(model.checked), property, ignoreZeno);
      expect(byReference?.verdicts, "by the reference semantics").toEqual([expected]);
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
