import { type Command, CommanderError } from "commander";
import { Stopped } from "../base/budget.ts";
import { ModelError } from "../engine/problems.ts";
import { Fault } from "../language/faults.ts";
import { printable } from "../output/text.ts";
import { describeSystemError } from "../platform/system-errors.ts";
import { StrategyError } from "../strategies/error.ts";
import { ExitCode, UsageError } from "./exit.ts";
import { survivesClosedOutput } from "./terminal.ts";

/**
 * A search of under a second spends as long in V8's optimiser as in itself. With a third of the usual inlining it is 4 to
 * 9% faster, and a long one takes about as long in less memory. A trivial run ends before this, as the module is dear.
 */
function inlineLess(): void {
  const set = async (): Promise<void> =>
    (await import("node:v8")).setFlagsFromString("--max-inlined-bytecode-size-cumulative=300");
  // V8 refuses bytecode that was saved under other flags.
  if (!process.env.ZONESMITH_SAVE_BYTECODE) setTimeout(set, 80).unref();
}

function messageOf(error: unknown): string {
  if (error instanceof ModelError || error instanceof Stopped) return error.message;
  if (error instanceof UsageError || error instanceof Fault || error instanceof StrategyError)
    return `error: ${error.message}`;
  if (process.env.ZONESMITH_DEBUG && error instanceof Error) return `internal error: ${error.stack}`;
  return `internal error: ${error instanceof Error ? error.message : error} (ZONESMITH_DEBUG=1 shows where)`;
}

function fail(error: unknown): void {
  process.stderr.write(`${printable(messageOf(error))}\n`);
  process.exitCode = error instanceof Stopped ? ExitCode.undecided : ExitCode.error;
}

/** A reader that leaves early, such as `head`, is no fault, but the run is then incomplete. */
function stopOnOutputError(error: NodeJS.ErrnoException): void {
  const code = error.code === "EPIPE" ? ExitCode.undecided : ExitCode.error;
  if (code === ExitCode.error) fail(new UsageError(`cannot write the output: ${describeSystemError(error)}`));
  if (!survivesClosedOutput()) process.exit(code);
  process.stdout.on("error", () => {});
  process.prependListener("exit", () => {
    if (process.exitCode !== ExitCode.error) process.exitCode = code;
  });
}

/**
 * Runs the command that the arguments name. Whatever goes wrong ends in a message and exit code 2:
 * Node's own code for a crash is 1, which would read as "not satisfied".
 */
export async function runProgram(program: Command): Promise<void> {
  process.stdout.once("error", stopOnOutputError);
  process.stderr.on("error", () => {});
  process.on("uncaughtException", (error) => {
    fail(error);
    process.exit();
  });
  // Otherwise Node frees its heap piece by piece, which takes a twentieth of a short run.
  process.once("beforeExit", () => process.exit());
  inlineLess();
  for (const command of [program, ...program.commands]) {
    command.exitOverride().showHelpAfterError("(--help lists the options)");
  }
  try {
    await program.parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError)) fail(error);
    else if (error.exitCode !== 0) process.exitCode = ExitCode.error;
  }
}
