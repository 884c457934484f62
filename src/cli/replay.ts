import { Command } from "commander";
import type { LoadedModel } from "../api/model.ts";
import { sourceOf } from "../api/queries.ts";
import { toProblem } from "../engine/problems.ts";
import { ModelError, type Trace } from "../index.ts";
import { fingerprintOf } from "../language/fingerprint.ts";
import { countOf, printable } from "../output/text.ts";
import { Semantics } from "../reference/semantics.ts";
import { replayTrace } from "../traces/replay.ts";
import { ExitCode } from "./exit.ts";
import { readInput } from "./files.ts";
import { readSupportedModel, readTrace } from "./inputs.ts";
import { addModelOptions, type ModelFlags, parseSeconds } from "./options.ts";
import { TimeLimit } from "./time-limit.ts";

interface ReplayFlags extends ModelFlags {
  readonly timeLimit?: number;
}

function replayOn(model: LoadedModel, trace: Trace, tracePath: string): void {
  if (trace.fingerprint !== fingerprintOf(model.checked)) {
    process.stderr.write(printable(`warning: ${tracePath} was made for another network, or with other constants\n`));
  }
  const { query, diagnostics } = model.checkQuery({ ...sourceOf(trace.query), file: tracePath });
  if (!query) throw new ModelError(diagnostics.map(toProblem));
  const finding = replayTrace(new Semantics(model.checked), query, trace);
  if (finding?.isDoubt) process.stderr.write(`warning: ${finding.reason}\n`);
  const failure = finding?.isDoubt ? undefined : finding;
  const outcome = failure
    ? `step ${failure.step} fails: ${failure.reason}`
    : `replayed ${countOf(trace.steps.length, "step")} for ${trace.query}`;
  console.log(printable(`${tracePath}: ${outcome}`));
  if (failure) process.exitCode = ExitCode.notSatisfied;
}

async function replay(modelPath: string, tracePath: string, flags: ReplayFlags): Promise<void> {
  const limit = new TimeLimit(flags.timeLimit);
  const model = await readSupportedModel(modelPath, flags, limit);
  const content = readInput(tracePath);
  await limit.bound(() => replayOn(model, readTrace(tracePath, content), tracePath));
}

export function replayCommand(): Command {
  const command = new Command("replay")
    .description("run a stored trace on a model with exact clock values, and name the first step that fails")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .argument("<TRACE>", "a trace saved by verify --save-trace")
    .option("--time-limit <SECONDS>", "give up after this long", parseSeconds)
    .action(replay);
  return addModelOptions(command);
}
