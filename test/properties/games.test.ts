import { games } from "../oracle/random-queries.ts";
import { sameVerdict, testOnRandomNetworks } from "./harness.ts";

testOnRandomNetworks(
  "reachability games agree with the region graph",
  sameVerdict(40, (shape) => games(shape, "control", ["A<>", "U"])),
);

testOnRandomNetworks(
  "safety games agree with the region graph",
  sameVerdict(40, (shape) => games(shape, "control", ["A[]", "W"])),
);
