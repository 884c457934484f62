// Makes a fresh clone ready to run: installs the packages that are missing, then builds.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(command, args, options) {
  const { status } = spawnSync(command, args, { stdio: ["ignore", process.stderr, process.stderr], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(`node_modules/${name}/package.json`),
);
// Installing builds too, through the "prepare" script. On Windows npm is a batch file, which needs a shell.
if (installed) run(process.execPath, ["scripts/build.mjs", "--fast"]);
else run("npm", ["ci", "--include=dev", "--no-audit", "--no-fund"], { shell: process.platform === "win32" });
