import { Command } from "commander";
import { countOf, printable } from "../output/text.ts";
import { ExitCode } from "./exit.ts";
import { printProblems, readModel, selectQueries } from "./inputs.ts";
import { addModelOptions, addQueryOption, type ModelFlags, type QueryFlags } from "./options.ts";

function check(modelPath: string, queryPath: string | undefined, flags: ModelFlags & QueryFlags): void {
  const model = readModel(modelPath, flags);
  const queries = selectQueries(model, queryPath, flags);
  const problems = queries.flatMap((query) => model.check(query));
  printProblems(problems);
  if (problems.some(({ severity }) => severity === "error")) process.exitCode = ExitCode.error;
  else
    console.log(`${printable(modelPath)}: no errors in the model and ${countOf(queries.length, "query", "queries")}`);
}

export function checkCommand(): Command {
  const command = new Command("check")
    .description("type-check a model and its queries without running them")
    .argument("<MODEL>", "an UPPAAL model, as XML or XTA")
    .argument("[QUERIES]", "a .q file, instead of the model's own queries")
    .action(check);
  return addModelOptions(addQueryOption(command));
}
