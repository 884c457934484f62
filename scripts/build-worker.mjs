// Embeds the program of a worker thread in a module, so that a thread starts wherever the package is bundled or moved.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { writeAtomically } from "./write-atomically.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const target = "src/platform/worker.generated.ts";

const { outputFiles } = await build({
  entryPoints: ["src/worker-main.ts"],
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  write: false,
  minifyWhitespace: true,
  // A worker spawns no workers of its own.
  external: ["*/worker.generated.ts"],
});
const script = JSON.stringify(outputFiles[0].text);
writeAtomically(target, `// Written by scripts/build-worker.mjs.\nexport const WORKER_SCRIPT: string = ${script};\n`);
