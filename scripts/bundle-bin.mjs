// Bundles a command: a launcher, one script with all that each run needs, and one for each part that is imported on demand.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { rolldown } from "rolldown";

export const ALIASES = { debug: fileURLToPath(new URL("silent-debug.cjs", import.meta.url)) };

const INPUT = {
  platform: "node",
  resolve: { mainFields: ["module", "main"], alias: ALIASES },
  transform: { target: "node20" },
  // Parts import from the main script, so that they do not split it up.
  preserveEntrySignatures: false,
  optimization: { inlineConst: { mode: "all" } },
};

const OUTPUT = {
  format: "cjs",
  strict: false,
  dynamicImportInCjs: false,
  externalLiveBindings: false,
  comments: { legal: true, annotation: false, jsdoc: false },
  // Functions and classes keep their names, for profiles and stack traces.
  minify: { compress: false, mangle: { toplevel: false, keepNames: true } },
};

/** Node reads Latin-1 several times faster than UTF-8. */
function inAscii(code) {
  return code.replace(/[^\0-\x7f]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

async function chunksOf(input, output) {
  const bundle = await rolldown({ ...INPUT, ...input });
  return (await bundle.generate({ ...OUTPUT, ...output })).output;
}

/** Gives the files without writing them, the launcher last. */
export async function bundleBin(name, source, folder) {
  const names = `${name}-[hash].js`;
  const scripts = await chunksOf(
    { input: source, external: /\/optional\.ts$/, makeAbsoluteExternalsRelative: false },
    {
      entryFileNames: names,
      chunkFileNames: `${name}-[name]-[hash].js`,
      paths: (id) => id.replace(/.*\/optional\.ts$/, "optional"),
    },
  );
  const define = { PROGRAM: JSON.stringify(scripts[0].fileName) };
  const [launcher] = await chunksOf(
    { input: "src/cli/launcher.ts", transform: { ...INPUT.transform, define } },
    { dynamicImportInCjs: true },
  );
  return [
    ...scripts.map(({ fileName, code }) => ({
      path: join(folder, fileName),
      text: `(function (require, exports) { "use strict"; ${inAscii(code)}\n})`,
    })),
    { path: join(folder, `${name}.js`), text: launcher.code },
  ];
}
