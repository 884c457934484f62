import fc from "fast-check";
import { expect, it } from "vitest";
import { loadModel } from "../../src/index.ts";
import { Rational } from "../../src/reference/rational.ts";
import { TooManyRegions } from "../oracle/graph.ts";
import { fewestTransitions, leastTime } from "../oracle/measure.ts";
import { not } from "../oracle/network.ts";
import { printNetwork, printQuery } from "../oracle/print.ts";
import { cases } from "../oracle/random-cases.ts";
import { FEATURES } from "../oracle/random-networks.ts";
import { livenessQueries, reachabilityQueries } from "../oracle/random-queries.ts";
import { independently } from "../oracle/regions.ts";
import { RUNS, SEED } from "../properties/scale.ts";
import { SMALL_POOL } from "../properties/ways.ts";
import { sized } from "../small.ts";

/** The engine replays each trace before it returns it, so a trace that is present has replayed. */
async function forRandomTraces(features, queries, networks, check) {
  const property = fc.asyncProperty(cases(features, queries), async ({ network, questions }) => {
    const model = loadModel(printNetwork(network));
    model.tuning = SMALL_POOL;
    for (const query of questions) {
      const traceOf = async (options) => {
        const { verdict, reason, trace } = await model.verify(printQuery(query), options);
        const context = `${printQuery(query)} ${JSON.stringify(options)} ${reason}\n${printNetwork(network)}`;
        expect(verdict, context).toMatch(/^(not-)?satisfied$/);
        expect(trace !== undefined, context).toBe((verdict === "satisfied") === query.kind.startsWith("E"));
        return trace;
      };
      await check(independently(network), query, traceOf).catch((error) => {
        if (!(error instanceof TooManyRegions)) throw error;
      });
    }
  });
  await fc.assert(property, { numRuns: Math.ceil(networks * RUNS), seed: SEED, endOnFailure: true });
}

const durationOf = (steps) => steps.reduce((sum, { delay = "0" }) => sum.plus(Rational.parse(delay)), Rational.ZERO);

it.each([[[]], [FEATURES]])("shortest and fastest traces are minimal, with the features %j", async (features) => {
  let longest = 0;
  await forRandomTraces(
    features,
    (shape) => reachabilityQueries(shape, { deadlock: true }),
    8,
    async (system, query, traceOf) => {
      const shortest = await traceOf({ trace: "shortest", search: "dfs", symbolicTrace: true });
      if (!shortest) return;
      const goal = query.kind === "E<>" ? query.predicate : not(query.predicate);
      const moves = shortest.steps.filter((step) => step.edges).length;
      longest = Math.max(longest, moves);
      expect(moves).toBe(fewestTransitions(system, goal));
      const time = durationOf((await traceOf({ trace: "fastest" })).steps);
      expect({ value: time.floor(), strict: time.denominator > 1n }).toEqual(leastTime(system, goal));
    },
  );
  expect(longest).toBeGreaterThan(2);
});

it.each([[[]], [FEATURES]])("each liveness witness has a trace, with the features %j", async (features) => {
  const endings = new Set();
  await forRandomTraces(features, livenessQueries, sized(5, 7), async (_system, _query, traceOf) => {
    endings.add((await traceOf({ trace: "some", symbolicTrace: true }))?.ending.kind);
    const divergent = await traceOf({ trace: "some", ignoreZeno: true });
    if (divergent?.ending.kind === "loop")
      expect(durationOf(divergent.steps.slice(divergent.ending.start)).isZero).toBe(false);
  });
  expect([...endings].sort()).toEqual(["endless-delay", "loop", "stuck", undefined]);
});
