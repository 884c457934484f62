import { Command } from "commander";
import { toProblem } from "../api/problems.ts";
import { sourceOf } from "../api/queries.ts";
import { ModelError } from "../index.ts";
import { fingerprintOf } from "../network/fingerprint.ts";
import { countOf, printable } from "../output/text.ts";
import { replayNetwork, replayTrace } from "../traces/replay.ts";
import { ExitCode } from "./exit.ts";
import { readModel, readTrace } from "./inputs.ts";
import { addModelOptions, type ModelFlags } from "./options.ts";

function replay(modelPath: string, tracePath: string, flags: ModelFlags): void {
  const model = readModel(modelPath, flags);
  const trace = readTrace(tracePath);
  if (trace.fingerprint !== fingerprintOf(model.checked)) {
    process.stderr.write(printable(`warning: ${tracePath} was made for another network, or with other constants\n`));
  }
  const { query, diagnostics } = model.checkQuery({ ...sourceOf(trace.query), file: tracePath });
  if (!query) throw new ModelError(diagnostics.map(toProblem));
  const failure = replayTrace(replayNetwork(model.checked, query.property), query, trace);
  const outcome = failure
    ? `step ${failure.step} fails: ${failure.reason}`
    : `replayed ${countOf(trace.steps.length, "step")} for ${trace.query}`;
  console.log(printable(`${tracePath}: ${outcome}`));
  if (failure) process.exitCode = ExitCode.notSatisfied;
}

export function replayCommand(): Command {
  const command = new Command("replay")
    .description("run a stored trace on a model with exact clock values, and name the first step that fails")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .argument("<TRACE>", "a trace saved by verify --save-trace")
    .action(replay);
  return addModelOptions(command);
}
