// Runs kernels.ts. It uses the back ends directly, which the package does not export, so it is bundled from the sources.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const bundle = new URL("../node_modules/.cache/zonesmith/bench-kernels.mjs", import.meta.url);
await build({
  entryPoints: [fileURLToPath(new URL("kernels.ts", import.meta.url))],
  outfile: fileURLToPath(bundle),
  bundle: true,
  format: "esm",
  platform: "node",
  packages: "external",
});
await import(bundle);
