// Embeds shaders/*.wgsl in a module, so that the package reads no file at run time.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { writeAtomically } from "./write-atomically.mjs";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const target = "src/zones/gpu/shaders.generated.ts";

const fields = readdirSync("shaders")
  .filter((file) => file.endsWith(".wgsl"))
  .sort()
  .map((file) => `  ${basename(file, ".wgsl")}: ${JSON.stringify(readFileSync(`shaders/${file}`, "utf8"))},\n`);
const module = `// Written by scripts/build-shaders.mjs.\nexport const SHADERS = {\n${fields.join("")}};\n`;

if (!existsSync(target) || readFileSync(target, "utf8") !== module) writeAtomically(target, module);
