import { extname } from "node:path";
import { Command } from "commander";
import { Stopped } from "../base/budget.ts";
import { Execution } from "../engine/execution.ts";
import { outcomeOfError } from "../engine/outcome.ts";
import type { VerifyOptions } from "../index.ts";
import type { CheckedModel } from "../language/checked.ts";
import { automataAsDot, zoneGraphAsDot } from "../output/dot.ts";
import { type Listing, listZoneGraph } from "../verify/listing.ts";
import { UsageError } from "./exit.ts";
import { readSupportedModel } from "./inputs.ts";
import { withInterrupt } from "./interrupt.ts";
import { addLimitOptions, addModelOptions, type ModelFlags, parseWholeNumber, type SearchFlags } from "./options.ts";
import { Output } from "./outputs.ts";
import { TimeLimit } from "./time-limit.ts";

interface ExportFlags extends ModelFlags, Pick<SearchFlags, "timeLimit" | "memoryLimit"> {
  readonly output?: string;
  readonly zoneGraph?: boolean;
  readonly maxStates: number;
}

const PICTURES = [".svg", ".png", ".pdf", ".jpg", ".jpeg"];

async function zoneGraphOf(model: CheckedModel, mostStates: number, options: VerifyOptions): Promise<Listing> {
  try {
    // A forgotten variable would be shown with a value that it does not have.
    const execution = new Execution({ ...options, reductions: { deadVariables: false } });
    return await execution.complete((context) => listZoneGraph(model, mostStates, context));
  } catch (error) {
    const { verdict, problems, reason = "" } = outcomeOfError(error);
    const isLimit = verdict === "unknown" && !reason.includes("zone graph");
    throw isLimit ? new Stopped(reason) : new UsageError(problems?.[0]?.text ?? reason);
  }
}

async function exportModel(modelPath: string, flags: ExportFlags): Promise<void> {
  const { output: path = "-", maxStates, memoryLimit } = flags;
  if (PICTURES.includes(extname(path).toLowerCase()))
    throw new UsageError(`${path} would hold DOT text, not a picture; Graphviz's dot draws one from it`);
  const limit = new TimeLimit(flags.timeLimit);
  const { checked } = await readSupportedModel(modelPath, flags, limit);
  const output = new Output(path, "the graph");
  await withInterrupt(async (interrupt) => {
    const listing = flags.zoneGraph
      ? await limit.lend((timeLimit) => zoneGraphOf(checked, maxStates, { ...interrupt, timeLimit, memoryLimit }))
      : undefined;
    await output.write([await limit.bound(() => (listing ? zoneGraphAsDot(listing) : automataAsDot(checked)))], limit);
  });
}

export function exportCommand(): Command {
  const command = new Command("export")
    .description("write the automata, or a small model's zone graph, as Graphviz DOT")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .option("-o, --output <FILE>", "write to this file instead of standard output")
    .option("--zone-graph", "write the zone graph instead of the automata")
    .option("--max-states <N>", "refuse a larger zone graph", parseWholeNumber, 1000)
    .action(exportModel);
  return addLimitOptions(addModelOptions(command));
}
