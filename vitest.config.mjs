import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { precompile } from "./test/precompile.mjs";

const isLong = ({ moduleId }) => /\/(gpu\/gpu|properties\/random)\.test\.ts$/.test(moduleId);

/** A long file that started last would keep one core busy after the others are done. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => isLong(b) - isLong(a));
  }
}

/** Most tests are too short to repay V8 for its usual optimising, or a collection for its other threads. */
const SHORT_RUNS = [
  "--no-turbo-inlining",
  "--single-threaded-gc",
  // Later releases of Node lack this one.
  ...(process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : []),
];

export default defineConfig({
  plugins: [await precompile()],
  test: {
    include: ["test/**/*.test.ts"],
    // Installing the package needs a registry, so it has a run of its own: npm run test:package.
    exclude: ["test/package/**"],
    // A process that goes from file to file loads and optimises the engine only once.
    isolate: false,
    execArgv: SHORT_RUNS,
    // In a short run much of the time is waiting for a signal or a limit, and one more process keeps the cores busy meanwhile.
    maxWorkers: availableParallelism() + (Number(process.env.PROPERTY_RUNS ?? 1) > 1 ? 0 : 1),
    sequence: { sequencer: LongestFirst },
    // No test uses TLS, and reading these certificates can double the time that Node takes to start a command.
    env: { NODE_EXTRA_CA_CERTS: "" },
    // The limits only catch a hang; no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
