import { expect } from "vitest";
import { extremum, intervalsUpTo, type Limit } from "../oracle/measure.ts";
import { printQuery } from "../oracle/print.ts";
import { measures } from "../oracle/random-queries.ts";
import { limitsOf, testOnRandomNetworks } from "./harness.ts";

testOnRandomNetworks("sup and inf agree with the region graph", {
  networks: 30,
  queries: (shape) => measures(shape, ["sup", "sup", "inf"]),
  common: ["finite", "no state"],
  async check({ network, query, verify }) {
    const limit = extremum(network, query);
    expect(limitsOf(await verify())).toEqual(limit ? [limit] : []);
    if (!limit) return "no state";
    return Number.isFinite(limit.value) ? "finite" : "unbounded";
  },
});

testOnRandomNetworks("bounds agrees with the region graph", {
  networks: 15,
  queries: (shape) => measures(shape, ["bounds"]),
  common: ["one interval", "no state"],
  async check({ network, query, model }) {
    const highest = extremum(network, { ...query, kind: "sup" })?.value ?? 0;
    const isBounded = Number.isFinite(highest);
    const horizon = isBounded ? highest : 6;
    const intervals = intervalsUpTo(network, query, horizon);
    const expected = intervals.flatMap(({ lower, upper }) => [lower, upper]);
    const result = await model.verify(printQuery(query));
    // An unbounded clock may have infinitely many intervals, so only the first are compared.
    const comparable = (limits: Limit[]) => limits.filter(({ value }) => isBounded || value < horizon);
    expect(result.verdict, result.reason).toMatch(isBounded ? /^satisfied$/ : /^(maybe-)?satisfied$/);
    expect(comparable(limitsOf(result))).toEqual(comparable(expected));
    expect(limitsOf(result).at(-1)?.value ?? 0).toBe(highest);
    if (intervals.length === 0) return "no state";
    return intervals.length === 1 ? "one interval" : "several intervals";
  },
});
