import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";

const NO_GUARD_REGIONS = "--disable-wasm-trap-handler";
/** Each memory also reserves its greatest size at once, and a query with a trace has several. */
const SHARE_OF_EACH_MEMORY = 1 / 8;
const PAGE_BYTES = 2 ** 16;
const MAX_PAGES = 2 ** 16;

export function addressSpaceLimit(): number | undefined {
  try {
    const bytes = /^Max address space\s+(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1];
    return bytes === undefined ? undefined : Number(bytes);
  } catch {
    return undefined;
  }
}

/**
 * Scripts often cap verifyta with `ulimit -v`, but V8 reserves 10 GiB of addresses round each WebAssembly memory unless
 * Node is started with a flag. Under a cap, this runs the command again with that flag and gives its exit code.
 */
export async function rerunIfCapped(): Promise<number | undefined> {
  const { execArgv, execPath, argv, allowedNodeEnvironmentFlags } = process;
  const limit = addressSpaceLimit();
  if (limit === undefined || execArgv.includes(NO_GUARD_REGIONS)) return undefined;
  if (!allowedNodeEnvironmentFlags.has(NO_GUARD_REGIONS)) return undefined;
  const pages = Math.min(MAX_PAGES, Math.floor((limit * SHARE_OF_EACH_MEMORY) / PAGE_BYTES));
  const child = spawn(execPath, [NO_GUARD_REGIONS, `--wasm-max-mem-pages=${pages}`, ...execArgv, ...argv.slice(1)], {
    stdio: "inherit",
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  const [code] = await once(child, "exit");
  return code ?? 1;
}
