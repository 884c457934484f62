import { livenessQueries } from "../oracle/random-queries.ts";
import { sameVerdict, testOnRandomNetworks } from "./harness.ts";

testOnRandomNetworks("A<>, E[] and --> agree with the region graph", sameVerdict(40, livenessQueries));

testOnRandomNetworks(
  "on time-divergent runs alone, they agree too",
  sameVerdict(20, livenessQueries, { ignoreZeno: true }),
);
