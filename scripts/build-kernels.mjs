// Compiles kernels/ to WebAssembly and embeds each binary in a module, so that nothing is read from disk at run time.
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";
import { writeAtomically } from "./write-atomically.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * TypeScript's tools reject decorators on functions, so the sources spell `@inline` as a comment. They also mark the
 * imports of types, which AssemblyScript rejects.
 */
async function readSource(name, directory) {
  const text = await readFile(resolve(directory, name), "utf8").catch(() => null);
  return (
    text?.replace(/^\/\/ @inline$/gm, "@inline").replace(/^import [^;]*;/gm, (line) => line.replaceAll("type ", "")) ??
    null
  );
}

const FLAGS = "-O3 --enable simd --runtime stub --importMemory --noAssert --use abort= --outFile out.wasm";

async function build(source, target, constant, ...flags) {
  let binary;
  const { error, stderr } = await asc.main(
    [source, "--baseDir", root, ...FLAGS.split(" "), ...flags, ...process.argv.slice(2)],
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
    resolve(root, target),
    `// Written by scripts/build-kernels.mjs.\nexport const ${constant}: string = "${base64}";\n`,
  );
}

await build("kernels/index.ts", "src/zones/cpu/kernels.generated.ts", "KERNELS_BASE64");
await build("kernels/moves/index.ts", "src/network/compiled/moves.generated.ts", "MOVES_BASE64", "--importTable");
