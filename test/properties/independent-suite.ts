// The engine and the reference semantics, against the solver that shares no code with `src/`.
import { expect } from "vitest";
import { extremum, intervalsUpTo, type Limit, optimalTime } from "../oracle/measure.ts";
import { printQuery } from "../oracle/print.ts";
import { games, livenessQueries, measures, reachabilityQueries } from "../oracle/random-queries.ts";
import { limitsOf, sameVerdict, testOnRandomNetworks, verdictOf } from "./independent.ts";

testOnRandomNetworks(
  "E<> and A[] agree with the region graph",
  sameVerdict(4, (shape) => reachabilityQueries(shape)),
);

testOnRandomNetworks(
  "deadlock agrees with the region graph",
  sameVerdict(4, (shape) => reachabilityQueries(shape, { deadlock: true })),
);

testOnRandomNetworks("A<>, E[] and --> agree with the region graph", sameVerdict(4, livenessQueries));

testOnRandomNetworks("on time-divergent runs alone, they agree too", sameVerdict(4, livenessQueries, true));

testOnRandomNetworks("sup and inf agree with the region graph", {
  networks: 4,
  queries: (shape) => measures(shape, ["sup", "sup", "inf"]),
  common: ["finite", "no state"],
  async check({ system, query, verify }) {
    const limit = extremum(system, query);
    expect(limitsOf(await verify())).toEqual(limit ? [limit] : []);
    if (!limit) return "no state";
    return Number.isFinite(limit.value) ? "finite" : "unbounded";
  },
});

testOnRandomNetworks("bounds agrees with the region graph", {
  networks: 4,
  queries: (shape) => measures(shape, ["bounds"]),
  common: ["one interval", "no state"],
  async check({ system, query, model }) {
    const highest = extremum(system, { ...query, kind: "sup" })?.value ?? 0;
    const isBounded = Number.isFinite(highest);
    const horizon = isBounded ? highest : 6;
    const intervals = intervalsUpTo(system, query, horizon);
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

testOnRandomNetworks(
  "reachability games agree with the region graph",
  sameVerdict(4, (shape) => games(shape, "control", ["A<>", "U"])),
);

testOnRandomNetworks(
  "safety games agree with the region graph",
  sameVerdict(4, (shape) => games(shape, "control", ["A[]", "W"])),
);

testOnRandomNetworks(
  "Büchi games agree with the region graph",
  sameVerdict(4, (shape) => games(shape, "control", ["buchi"])),
);

testOnRandomNetworks(
  "cooperative games agree with the region graph",
  sameVerdict(4, (shape) => games(shape, "E<> control", ["A<>", "U", "A[]", "W"])),
);

testOnRandomNetworks("time-optimal games agree with the region graph", {
  networks: 4,
  queries: (shape) => games(shape, "control_t*", ["A<>", "U"]),
  common: ["won", "lost"],
  async check({ system, query, verify }) {
    const optimum = optimalTime(system, query.objective);
    const result = await verify();
    expect(result.verdict).toBe(verdictOf(optimum !== undefined));
    expect(limitsOf(result)).toEqual(optimum ? [optimum] : []);
    return optimum ? "won" : "lost";
  },
});
