import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // Installing the package needs a registry, so it has a run of its own: npm run test:package.
    exclude: ["test/package/**"],
    // The limits only catch a hang; no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
