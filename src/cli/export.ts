import { Command } from "commander";
import { Execution } from "../api/execution.ts";
import { outcomeOfError } from "../api/outcome.ts";
import { listZoneGraph } from "../explore/listing.ts";
import type { CheckedModel } from "../language/checked.ts";
import { automataAsDot, zoneGraphAsDot } from "../output/dot.ts";
import { UsageError } from "./exit.ts";
import { writeAtomically } from "./files.ts";
import { readModel } from "./inputs.ts";
import { addModelOptions, type ModelFlags, parseWholeNumber } from "./options.ts";

interface ExportFlags extends ModelFlags {
  readonly output?: string;
  readonly zoneGraph?: boolean;
  readonly maxStates: number;
}

async function drawZoneGraph(model: CheckedModel, mostStates: number): Promise<string> {
  try {
    // A forgotten variable would be shown with a value that it does not have.
    const execution = new Execution({ reductions: { deadVariables: false } });
    return zoneGraphAsDot(await execution.complete((run) => listZoneGraph(model, mostStates, run)));
  } catch (error) {
    const { problems, reason } = outcomeOfError(error);
    throw new UsageError(problems?.[0]?.text ?? reason);
  }
}

async function exportModel(modelPath: string, flags: ExportFlags): Promise<void> {
  const { checked } = readModel(modelPath, flags);
  const dot = flags.zoneGraph ? await drawZoneGraph(checked, flags.maxStates) : automataAsDot(checked);
  if (flags.output === undefined) process.stdout.write(dot);
  else writeAtomically(flags.output, dot);
}

export function exportCommand(): Command {
  const command = new Command("export")
    .description("write the automata, or a small model's zone graph, as Graphviz DOT")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .option("-o, --output <FILE>", "write to this file instead of standard output")
    .option("--zone-graph", "write the zone graph instead of the automata")
    .option("--max-states <N>", "refuse a larger zone graph", parseWholeNumber, 1000)
    .action(exportModel);
  return addModelOptions(command);
}
