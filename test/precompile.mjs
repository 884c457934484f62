// Lets Node itself run the source and the tests' shared modules. Vitest's module runner transforms each module on its
// own and turns each use of an import into a look-up, which makes the engine several times slower.
import { readdirSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { writeAtomically } from "../scripts/write-atomically.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
/** Vitest leaves what is in node_modules to Node. */
const outdir = join(root, "node_modules/.cache/zonesmith/precompiled");
const compiledName = (path) => path.replace(/\.ts$/, ".mjs");

const KEEP_IMPORTS = {
  name: "keep-imports",
  setup: (esbuild) =>
    esbuild.onResolve({ filter: /./ }, ({ path, kind }) =>
      kind === "entry-point" ? undefined : { path: compiledName(path), external: true },
    ),
};

/** Compiles the modules, and gives a plugin that leads the test files' imports to the results. */
export async function precompile() {
  const modules = ["src", "test"]
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => join(root, folder, file)))
    .filter((path) => /(?<!\.test|\.d)\.ts$/.test(path));
  const { outputFiles } = await build({
    entryPoints: modules,
    outbase: root,
    outdir,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    plugins: [KEEP_IMPORTS],
    format: "esm",
    platform: "node",
    target: "node20",
    sourcemap: "inline",
    sourcesContent: false,
    write: false,
  });
  for (const { path, contents } of outputFiles) writeAtomically(path, contents);
  return {
    name: "precompiled",
    enforce: "pre",
    resolveId(specifier, importer) {
      const path = importer && resolve(importer, "..", specifier);
      return modules.includes(path) ? join(outdir, compiledName(relative(root, path))).replaceAll("\\", "/") : null;
    },
  };
}
