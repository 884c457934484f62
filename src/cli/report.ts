import { basename } from "node:path";
import type { Command } from "commander";
import type { LoadedModel } from "../api/model.ts";
import type { Result } from "../index.ts";
import { writeAtomically } from "./files.ts";

export interface ReportFlags {
  readonly report?: string;
}

export function addReportOption(command: Command): Command {
  return command.option("--report <FILE>", "also write an HTML page with the automata, traces and strategies");
}

export async function writeReport(
  { report }: ReportFlags,
  model: LoadedModel,
  results: readonly Result[],
): Promise<void> {
  if (report === undefined) return;
  // The layout library would slow every start.
  const { reportPage } = await import("../report/page.ts");
  writeAtomically(report, reportPage(model, basename(model.document.file), results));
}
