// Builds the package: generated sources (kernels, shaders, the helper thread), then the bundles, then the declarations.
//   node scripts/build.mjs [--fast] [--outdir DIR]
// --fast skips the declarations and fresh kernels and deletes nothing, so it is safe beside a running program.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { build } from "esbuild";

const LIBRARY = { index: "src/index.ts", zones: "src/zones/index.ts" };
const BINS = { "bin/zonesmith": "src/cli/main.ts", "bin/zonesmith-verifyta": "src/cli/verifyta/main.ts" };
const KERNEL_STAMP = "node_modules/.cache/zonesmith/kernels.sha256";

const root = fileURLToPath(new URL("..", import.meta.url));
const { values: flags } = parseArgs({ options: { fast: { type: "boolean" }, outdir: { type: "string" } } });
const outdir = resolve(flags.outdir ?? join(root, "dist"));
process.chdir(root);

function runNode(...args) {
  const { status } = spawnSync(process.execPath, args, { stdio: ["ignore", process.stderr, process.stderr] });
  if (status !== 0) process.exit(status ?? 1);
}

function writeAtomically(path, contents, mode = 0o644) {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${process.pid}.tmp`;
  writeFileSync(temporary, contents, { mode });
  renameSync(temporary, path);
}

function filesBelow(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath ?? entry.path, entry.name));
}

/** Covers the compiler's output too, so that a deleted or edited one counts as stale. */
function kernelFingerprint() {
  const sources = [...filesBelow("kernels"), ...filesBelow("src/zones/cpu")];
  const hash = createHash("sha256");
  for (const path of ["scripts/build-kernels.mjs", ...sources.sort()]) hash.update(path).update(readFileSync(path));
  return hash.digest("hex");
}

function generateSources() {
  const fresh = existsSync(KERNEL_STAMP) && readFileSync(KERNEL_STAMP, "utf8") === kernelFingerprint();
  if (!(flags.fast && fresh)) {
    runNode("scripts/build-kernels.mjs");
    writeAtomically(KERNEL_STAMP, kernelFingerprint());
  }
  runNode("scripts/build-shaders.mjs");
  runNode("scripts/build-helper.mjs");
}

async function bundle(entries, options) {
  const { outputFiles } = await build({
    entryPoints: entries,
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    write: false,
    logLevel: "warning",
    ...options,
  });
  return outputFiles;
}

async function bundleAll() {
  const bundles = await Promise.all([
    bundle(LIBRARY, { packages: "external", chunkNames: "[name]-[hash]" }),
    // The bins hold their dependencies, because each module that Node must find and load slows start-up.
    bundle(BINS, {
      external: ["webgpu"],
      chunkNames: "bin/[name]-[hash]",
      mainFields: ["module", "main"],
      banner: {
        js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
      },
    }),
  ]).catch((error) => {
    if (error.errors === undefined) throw error;
    process.exit(1); // esbuild has printed them
  });
  return bundles.flat();
}

generateSources();
const files = await bundleAll();
const entries = new Set(Object.keys({ ...LIBRARY, ...BINS }).map((name) => join(outdir, `${name}.js`)));
if (!flags.fast && flags.outdir === undefined) rmSync(outdir, { recursive: true, force: true });
// Chunks are named by content and written before the entries, so a program that starts meanwhile finds a whole build.
for (const file of files.sort((a, b) => entries.has(a.path) - entries.has(b.path))) {
  writeAtomically(file.path, file.contents, file.text.startsWith("#!") ? 0o755 : 0o644);
}
if (!flags.fast) runNode("node_modules/typescript/bin/tsc", "--outDir", join(outdir, "types"));
