import type { Result, Trace, VerifyOptions } from "../../index.ts";
import type { CheckedModel } from "../../language/checked.ts";
import type { Dialect } from "../../output/verifyta/dialect.ts";
import { formatXmlTrace, formatXtr } from "../../output/verifyta/trace-files.ts";
import { formatTextTrace } from "../../output/verifyta/trace-text.ts";
import { writeAtomically } from "../files.ts";
import type { Settings } from "./settings.ts";

function savesTraces({ prefix, saveTrace }: Settings): boolean {
  return prefix !== undefined || saveTrace !== undefined;
}

export function zonesFor(settings: Settings): VerifyOptions["symbolicTrace"] {
  // Only files show the time since the start.
  if (savesTraces(settings)) return "timed";
  return settings.postSymbolic + settings.preSymbolic > 0;
}

/** Sends each trace where the flags and the dialect say. */
export class TraceWriter {
  private readonly model: CheckedModel;
  private readonly dialect: Dialect;
  /** XML files are numbered by trace, and `.xtr` files by query. */
  private xmlFiles = 0;

  constructor(model: CheckedModel, dialect: Dialect) {
    this.model = model;
    this.dialect = dialect;
  }

  write(trace: Trace, { verdict }: Result, number: number, settings: Settings): void {
    const { model, dialect } = this;
    const isModern = dialect.name === "5.0";
    const stream = isModern ? process.stdout : process.stderr;
    const kind = verdict === "satisfied" || verdict === "maybe-satisfied" ? "example trace" : "counter example";
    if (settings.prefix !== undefined) {
      const path = `${settings.prefix}-${number}${isModern ? "" : ".xtr"}`;
      writeAtomically(path, formatXtr(trace, dialect));
      stream.write(isModern ? ` -- Writing witness trace to ${path}\n` : `Writing ${kind} to ${path}\n`);
    }
    if (settings.saveTrace !== undefined) {
      const path = `${settings.saveTrace}${++this.xmlFiles}.xml`;
      writeAtomically(path, formatXmlTrace(trace, model, dialect));
      process.stdout.write(`XMLTrace outputted to: ${path}\n`);
    }
    if (savesTraces(settings)) return;
    stream.write(isModern ? " -- Showing witness trace:\n" : `Showing ${kind}.\n`);
    stream.write(formatTextTrace(trace, model, dialect, Boolean(zonesFor(settings))));
  }
}
