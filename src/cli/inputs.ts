import { LoadedModel } from "../api/model.ts";
import { decode } from "../documents/decode.ts";
import { loadQueries, type Model, type Problem, type Query } from "../index.ts";
import { printable } from "../output/text.ts";
import type { Trace } from "../traces/format.ts";
import { parseTrace, TraceFormatError } from "../traces/parse.ts";
import { UsageError } from "./exit.ts";
import { readInput } from "./files.ts";
import type { ModelFlags, QueryFlags } from "./options.ts";

export function printProblems(problems: readonly Problem[]): void {
  for (const problem of problems) process.stderr.write(`${printable(problem.text)}\n`);
}

/** Loads a model and prints its warnings. Its errors are thrown, for `runProgram` to print. */
export function readModel(path: string, flags: ModelFlags): LoadedModel {
  const model = new LoadedModel(readInput(path), { file: path, constants: flags.set, oldSyntax: flags.oldSyntax });
  printProblems(model.warnings);
  return model;
}

/** The queries of the file and then those of `-q`; the model's own only when neither is given. */
export function selectQueries(model: Model, path: string | undefined, flags: QueryFlags): readonly (string | Query)[] {
  if (path === undefined && flags.query === undefined) return model.queries;
  const filed = path === undefined ? [] : loadQueries(readInput(path), { file: path });
  return [...filed, ...(flags.query ?? []).filter((formula) => formula.trim() !== "")];
}

export function readTrace(path: string): Trace {
  const text = decode(readInput(path), Infinity);
  try {
    if (typeof text !== "string") throw new TraceFormatError(text.problem);
    return parseTrace(text);
  } catch (error) {
    throw error instanceof TraceFormatError ? new UsageError(`cannot read ${path}: ${error.message}`) : error;
  }
}
