import { extname } from "node:path";
import { Command, Option } from "commander";
import type { LoadedModel } from "../api/model.ts";
import { sourceOf } from "../api/queries.ts";
import type { Model, Query, StrategyFormat } from "../index.ts";
import { countOf, formatResult, printable } from "../output/text.ts";
import { ExitCode, exitCodeOf, UsageError } from "./exit.ts";
import { writeAtomically } from "./files.ts";
import { readModel } from "./inputs.ts";
import { withInterrupt } from "./interrupt.ts";
import { addModelOptions, addSearchOptions, type ModelFlags, type SearchFlags, verifyOptionsOf } from "./options.ts";
import { addReportOption, type ReportFlags, writeReport } from "./report.ts";
import { wantsColour, withProgressLine } from "./terminal.ts";

interface SynthesizeFlags extends ModelFlags, SearchFlags, ReportFlags {
  readonly query?: string;
  readonly permissive?: boolean;
  readonly output: string;
  readonly format?: StrategyFormat;
}

const FORMATS: readonly StrategyFormat[] = ["json", "tiga", "ts", "c"];

/** Undefined for a query that is faulty or unsupported. */
function isGame(model: Model, query: string | Query): boolean | undefined {
  const property = (model as LoadedModel).checkQuery(sourceOf(query)).query?.property;
  return property && property.kind !== "unsupported" ? "objective" in property : undefined;
}

async function synthesize(modelPath: string, flags: SynthesizeFlags): Promise<void> {
  const model = readModel(modelPath, flags);
  const query = flags.query ?? model.queries.find((each) => isGame(model, each));
  if (query === undefined || isGame(model, query) === false) {
    const fault = query === undefined ? `${modelPath} holds no game query` : "the query is not a game";
    throw new UsageError(`${fault}; give one, such as -q "control: A[] not Plant.Broken"`);
  }
  const format = flags.format ?? FORMATS.find((each) => extname(flags.output) === `.${each}`) ?? "json";
  const options = verifyOptionsOf(flags);
  // Tiga's text cannot say that any value of a variable will do.
  const reductions = format === "tiga" ? { ...options.reductions, deadVariables: false } : options.reductions;
  // A controller follows the deterministic rules, so it has no use for the offers.
  if (flags.permissive && (format === "ts" || format === "c")) {
    throw new UsageError("a controller is deterministic: --permissive needs the format json or tiga");
  }
  const wanted = flags.permissive ? "permissive" : "deterministic";
  const result = await withInterrupt((interrupt) =>
    withProgressLine("solving", (onProgress) =>
      model.verify(query, { ...options, ...interrupt, reductions, onProgress, strategy: wanted }),
    ),
  );
  console.log(formatResult(1, result, wantsColour()));
  process.exitCode = exitCodeOf([result.verdict]);
  await writeReport(flags, model, [result]);
  const { strategy } = result;
  if (!strategy) {
    console.log("There is no strategy to write.");
    return;
  }
  writeAtomically(flags.output, strategy.write(format));
  const kind =
    strategy.player === "environment"
      ? "The environment's counter"
      : strategy.permissive
        ? "The permissive"
        : "A deterministic";
  console.log(`${kind} strategy, for ${countOf(strategy.size, "discrete state")}, is in ${printable(flags.output)}.`);
}

export function synthesizeCommand(): Command {
  const command = new Command("synthesize")
    .description("solve a timed game and write the winner's strategy")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .option("-q, --query <FORMULA>", "the game, instead of the model's first")
    .option("--permissive", "keep every move that stays winning")
    .requiredOption("-o, --output <FILE>", "where to write the strategy")
    .addOption(new Option("--format <FORMAT>", "by default the file's extension, or else json").choices(FORMATS))
    .addHelpText(
      "after",
      `\nExit code: ${ExitCode.ok} won, ${ExitCode.notSatisfied} lost, ${ExitCode.error} bad input or an error, ${ExitCode.undecided} undecided.`,
    )
    .action(synthesize);
  return addSearchOptions(addModelOptions(addReportOption(command)));
}
