import { reachabilityQueries } from "../oracle/random-queries.ts";
import { sameVerdict, testOnRandomNetworks } from "./harness.ts";

testOnRandomNetworks(
  "E<> and A[] agree with the region graph",
  sameVerdict(50, (shape) => reachabilityQueries(shape)),
);

testOnRandomNetworks(
  "deadlock agrees with the region graph",
  sameVerdict(30, (shape) => reachabilityQueries(shape, { deadlock: true })),
);
