// Compiles kernels/ to WebAssembly and embeds it in a module, so that nothing is read from disk at run time.
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";
import { writeAtomically } from "./write-atomically.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const target = resolve(root, "src/zones/cpu/kernels.generated.ts");

/** TypeScript's tools reject decorators on functions, so the sources spell `@inline` as a comment. */
async function readSource(name, directory) {
  const text = await readFile(resolve(directory, name), "utf8").catch(() => null);
  return text?.replace(/^\/\/ @inline$/gm, "@inline") ?? null;
}

let binary;
const flags = "-O3 --enable simd --runtime stub --importMemory --noAssert --use abort= --outFile kernels.wasm";
const { error, stderr } = await asc.main(
  ["kernels/index.ts", "--baseDir", root, ...flags.split(" "), ...process.argv.slice(2)],
  {
    readFile: readSource,
    writeFile: (name, contents) => {
      if (name.endsWith(".wasm")) binary = contents;
    },
  },
);
if (error) {
  console.error(stderr.toString() || error.message);
  process.exit(1);
}

const base64 = Buffer.from(binary).toString("base64");
writeAtomically(
  target,
  `// Written by scripts/build-kernels.mjs.\nexport const KERNELS_BASE64: string = "${base64}";\n`,
);
