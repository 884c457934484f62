/**
 * V8 breaks off running code for SIGINT alone, and a listener for another signal must wait until the code returns.
 * So a thread hears the other signals, and sends SIGINT in their place.
 */
import { addressSpaceLimit } from "./address-space.ts";

export const RELAYED_SIGNALS = ["SIGTERM", "SIGHUP"] as const;

/** A thread has no documented way to hear a signal. Where Node lacks this one, the relay never comes up. */
const SCRIPT = `
process.noDeprecation = true;
const { Signal } = process.binding("signal_wrap");
globalThis.handles = ${JSON.stringify(RELAYED_SIGNALS)}.map((name) => {
  const handle = new Signal();
  handle.onsignal = () => process.kill(process.pid, "SIGINT");
  if (handle.start(require("node:os").constants.signals[name]) !== 0) throw new Error(name);
  return handle;
});
Atomics.store(require("node:worker_threads").workerData, 0, 1);`;

const isUp = new Int32Array(new SharedArrayBuffer(4));
let isStarted = false;

export function isRelayUp(): boolean {
  return Atomics.load(isUp, 0) === 1;
}

async function start(): Promise<void> {
  // Windows cannot send SIGINT, and under a cap on addresses a thread may crash the process.
  if (process.platform === "win32" || addressSpaceLimit() !== undefined) return;
  const { Worker } = await import("node:worker_threads");
  new Worker(SCRIPT, { eval: true, execArgv: [], workerData: isUp }).on("error", () => {}).unref();
}

/** A thread slows a short run, so it is started only when it may be needed. */
export function startRelay(): void {
  if (!isStarted) start().catch(() => {});
  isStarted = true;
}
