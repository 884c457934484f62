import { Command, Option } from "commander";
import type { LoadedModel } from "../api/model.ts";
import type { Query, Result, VerifyOptions } from "../index.ts";
import { resultLine } from "../output/json.ts";
import { countOf, formatResult, formatSummary } from "../output/text.ts";
import { formatTrace } from "../output/trace-text.ts";
import { ExitCode, exitCodeOf, UsageError } from "./exit.ts";
import { writeAtomically } from "./files.ts";
import { readModel, selectQueries } from "./inputs.ts";
import { withInterrupt } from "./interrupt.ts";
import {
  addModelOptions,
  addQueryOption,
  addSearchOptions,
  type ModelFlags,
  type QueryFlags,
  type SearchFlags,
  verifyOptionsOf,
} from "./options.ts";
import { addReportOption, type ReportFlags, writeReport } from "./report.ts";
import { addStrategyFileOptions, type StrategyFileFlags, strategyFileOptionsOf } from "./strategy-files.ts";
import { wantsColour, withProgressLine } from "./terminal.ts";

interface VerifyFlags extends ModelFlags, QueryFlags, SearchFlags, StrategyFileFlags, ReportFlags {
  readonly json?: boolean;
  readonly trace?: VerifyOptions["trace"];
  readonly symbolic?: boolean;
  readonly saveTrace?: string;
}

/** Prints each result as its query ends. After Ctrl-C there are fewer results than queries. */
function runQueries(model: LoadedModel, queries: readonly (string | Query)[], flags: VerifyFlags): Promise<Result[]> {
  const trace = flags.trace ?? (flags.symbolic || flags.saveTrace || flags.report ? "some" : undefined);
  const showsTrace = flags.trace ?? flags.symbolic ?? !flags.report;
  const options = {
    ...verifyOptionsOf(flags),
    ...strategyFileOptionsOf(flags),
    trace,
    symbolicTrace: flags.symbolic,
    strategy: flags.report ? ("deterministic" as const) : undefined,
  };
  return withInterrupt(async (interrupt) => {
    const results: Result[] = [];
    for (const query of queries) {
      if (interrupt.signal.aborted) break;
      const index = results.length + 1;
      const result = await withProgressLine(`[${index}/${queries.length}]`, (onProgress) =>
        model.verify(query, { ...options, ...interrupt, onProgress, upcoming: queries.slice(index) }),
      );
      results.push(result);
      const text = flags.json
        ? resultLine(index, result)
        : formatResult(
            index,
            result,
            wantsColour(),
            showsTrace && result.trace ? formatTrace(result.trace, model.checked) : [],
          );
      // Waiting lets a closed pipe end the run before the next query starts.
      await new Promise((written) => process.stdout.write(`${text}\n`, written));
      if (flags.saveTrace && result.trace)
        writeAtomically(`${flags.saveTrace}-${index}.json`, `${JSON.stringify(result.trace)}\n`);
    }
    return results;
  });
}

async function verify(modelPath: string, queryPath: string | undefined, flags: VerifyFlags): Promise<void> {
  const model = readModel(modelPath, flags);
  const queries = selectQueries(model, queryPath, flags);
  if (queries.length === 0) {
    const empty = queryPath ?? (flags.query ? "-q" : modelPath);
    throw new UsageError(`${empty} holds no query; give one, such as -q "A[] not deadlock"`);
  }
  const results = await runQueries(model, queries, flags);
  await writeReport(flags, model, results);
  const verdicts = results.map(({ verdict }) => verdict);
  if (!flags.json && verdicts.length > 1) process.stdout.write(`\n${formatSummary(verdicts)}\n`);
  const skipped = queries.length - verdicts.length;
  if (skipped > 0) process.stderr.write(`interrupted: ${countOf(skipped, "query", "queries")} not run\n`);
  process.exitCode = exitCodeOf(skipped > 0 ? [...verdicts, "unknown"] : verdicts);
}

export function verifyCommand(): Command {
  const command = new Command("verify")
    .description("answer queries about a model, and solve timed games")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .argument("[QUERIES]", "a .q file, instead of the model's own queries")
    .addHelpText(
      "after",
      `\nExit code, the first that applies: ${ExitCode.error} bad input or an error, ${ExitCode.undecided} something undecided,\n` +
        `${ExitCode.notSatisfied} something not satisfied, ${ExitCode.ok} all satisfied.`,
    )
    .action(verify);
  addModelOptions(addQueryOption(command)).option("--json", "print one line of JSON for each query");
  addReportOption(addStrategyFileOptions(command));
  command
    .optionsGroup("Traces:")
    .addOption(
      new Option("--trace <KIND>", "show a witness or counterexample").choices(["some", "shortest", "fastest"]),
    )
    .option("--symbolic", "show its zones instead of its delays")
    .option("--save-trace <PREFIX>", "write the trace of query N to PREFIX-N.json");
  return addSearchOptions(command);
}
