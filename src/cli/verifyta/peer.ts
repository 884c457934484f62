/** Runs a real verifyta, for `zonesmith compare`. */
import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { type LogEntry, parseLog } from "../../compare/log.ts";
import { UsageError } from "../exit.ts";
import { describeSystemError } from "../files.ts";

const MAX_OUTPUT_BYTES = 2 ** 28;
const MAX_TIMER_MILLISECONDS = 2 ** 31 - 1;

/** What it answered before it ended or its time ran out, and its complaint if it answered nothing. */
export function runPeer(
  program: string,
  files: readonly string[],
  seconds: number | undefined,
): { entries: LogEntry[]; error?: string } {
  // An absolute path cannot be taken for a flag.
  const { stdout, stderr, status, signal, error } = spawnSync(
    program,
    ["-q", "-s", "-u", ...files.map((file) => resolve(file))],
    {
      encoding: "utf8",
      stdio: ["ignore", "pipe", "pipe"],
      maxBuffer: MAX_OUTPUT_BYTES,
      timeout: seconds && Math.min(Math.ceil(1000 * seconds), MAX_TIMER_MILLISECONDS),
      killSignal: "SIGKILL",
    },
  );
  if (error && signal === null) throw new UsageError(`cannot run ${program}: ${describeSystemError(error)}`);
  const timedOut = (error as NodeJS.ErrnoException | undefined)?.code === "ETIMEDOUT";
  const entries = parseLog(stdout, "verifyta").map((entry) =>
    timedOut && entry.reference.verdict === "unknown"
      ? { ...entry, reference: { ...entry.reference, reason: "the time limit was reached" } }
      : entry,
  );
  if (entries.length > 0) return { entries };
  const ending = timedOut ? "reached the time limit" : `ended with ${signal ?? `exit code ${status}`}`;
  return { entries, error: `error: ${program} ${ending} and no verdict\n${stderr}`.trim() };
}
