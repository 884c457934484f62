// Embeds the program of a helper thread in a module, so that a thread starts wherever the package is bundled or moved.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { writeAtomically } from "./write-atomically.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const target = "src/platform/helper.generated.ts";

const { outputFiles } = await build({
  entryPoints: ["src/helper-main.ts"],
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  write: false,
  // A helper hires no helpers of its own.
  external: ["*/helper.generated.ts"],
});
const script = JSON.stringify(outputFiles[0].text);
writeAtomically(target, `// Written by scripts/build-helper.mjs.\nexport const HELPER_SCRIPT: string = ${script};\n`);
