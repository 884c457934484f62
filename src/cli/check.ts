import { Command } from "commander";
import { auditModel } from "../api/audit.ts";
import type { LoadedModel } from "../api/model.ts";
import type { Query } from "../index.ts";
import { countOf, printable } from "../output/text.ts";
import { ExitCode, exitCodeOf } from "./exit.ts";
import { givenQueries, printProblems, readSupportedModel } from "./inputs.ts";
import { withInterrupt } from "./interrupt.ts";
import {
  addLimitOptions,
  addModelOptions,
  addQueryOption,
  type ModelFlags,
  type QueryFlags,
  type SearchFlags,
} from "./options.ts";
import { TimeLimit } from "./time-limit.ts";

interface CheckFlags extends ModelFlags, QueryFlags, Pick<SearchFlags, "timeLimit" | "memoryLimit"> {
  readonly explore?: boolean;
}

async function explore(
  model: LoadedModel,
  queries: readonly (string | Query)[],
  { memoryLimit }: CheckFlags,
  limit: TimeLimit,
): Promise<number> {
  const { warnings, failure } = await withInterrupt((interrupt) =>
    limit.lend((timeLimit) => auditModel(model, queries, { timeLimit, memoryLimit, ...interrupt })),
  );
  for (const warning of warnings) process.stderr.write(`${printable(warning)}\n`);
  if (!failure) return ExitCode.ok;
  if (failure.problems) printProblems(failure.problems);
  else process.stderr.write(`the exploration did not finish: ${printable(failure.reason ?? "")}\n`);
  return exitCodeOf([failure.verdict]);
}

async function check(modelPath: string, queryPath: string | undefined, flags: CheckFlags): Promise<void> {
  const limit = new TimeLimit(flags.timeLimit);
  const model = await readSupportedModel(modelPath, flags, limit);
  const queries = givenQueries(queryPath, flags) ?? model.queries;
  const problems = await limit.bound(() => queries.flatMap((query) => model.check(query)));
  printProblems(problems);
  if (problems.some(({ severity }) => severity === "error")) process.exitCode = ExitCode.error;
  else if (flags.explore) process.exitCode = await explore(model, queries, flags, limit);
  if (process.exitCode) return;
  console.log(`${printable(modelPath)}: no errors in the model and ${countOf(queries.length, "query", "queries")}`);
}

export function checkCommand(): Command {
  const command = new Command("check")
    .description("type-check a model and its queries without running them")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .argument("[QUERIES]", "a .q file, instead of the model's own queries")
    .option("--explore", "also warn of unused locations and edges, time-locks and empty implications")
    .action(check);
  return addLimitOptions(addModelOptions(addQueryOption(command)));
}
