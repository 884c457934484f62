import type { Verdict } from "../index.ts";

export const ExitCode = { ok: 0, notSatisfied: 1, error: 2, undecided: 3 } as const;

/** A fault in how a command was called or in a file that it names. The message is all that the user sees. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

export function exitCodeOf(verdicts: readonly Verdict[]): number {
  if (verdicts.includes("error")) return ExitCode.error;
  if (verdicts.some((verdict) => verdict !== "satisfied" && verdict !== "not-satisfied")) return ExitCode.undecided;
  return verdicts.includes("not-satisfied") ? ExitCode.notSatisfied : ExitCode.ok;
}
