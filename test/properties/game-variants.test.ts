import { expect } from "vitest";
import { optimalTime } from "../oracle/measure.ts";
import { games } from "../oracle/random-queries.ts";
import { limitsOf, sameVerdict, testOnRandomNetworks, verdictOf } from "./harness.ts";

testOnRandomNetworks(
  "Büchi games agree with the region graph",
  sameVerdict(24, (shape) => games(shape, "control", ["buchi"])),
);

testOnRandomNetworks(
  "cooperative games agree with the region graph",
  sameVerdict(24, (shape) => games(shape, "E<> control", ["A<>", "U", "A[]", "W"])),
);

testOnRandomNetworks("time-optimal games agree with the region graph", {
  networks: 20,
  queries: (shape) => games(shape, "control_t*", ["A<>", "U"]),
  common: ["won", "lost"],
  async check({ network, query, verify }) {
    const optimum = optimalTime(network, query.objective);
    const result = await verify();
    expect(result.verdict).toBe(verdictOf(optimum !== undefined));
    expect(limitsOf(result)).toEqual(optimum ? [optimum] : []);
    return optimum ? "won" : "lost";
  },
});
