import { describe } from "vitest";
import { describeGpu } from "../gpu/adapter.ts";
import { zoneLaws } from "./laws.ts";

await describeGpu("the laws on the device", (gpu) => {
  // Every buffer starts at a few words, and jobs leave in chunks of three, so that batches are repeated all the time.
  describe("an invocation per job, in a tiny pool", () => {
    // llvmpipe's budget of loop turns does not cover one invocation's work on the larger federations.
    const teamFrom = /llvmpipe/.test(gpu?.name) ? 7 : 17;
    zoneLaws(() => gpu.newZones({ initialWords: 16, chunkJobs: 3, teamFrom }), { runs: 40 });
  });
  describe("a workgroup per job", () => {
    zoneLaws(() => gpu.newZones({ initialWords: 256, teamFrom: 1 }), { runs: 15, seed: 7 });
  });
});
