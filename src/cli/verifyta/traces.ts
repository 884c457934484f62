import type { Result, Trace, VerifyOptions } from "../../index.ts";
import type { CheckedModel } from "../../language/checked.ts";
import { inChunks } from "../../output/chunks.ts";
import type { Dialect } from "../../output/verifyta/dialect.ts";
import { formatXmlTrace, formatXtr } from "../../output/verifyta/trace-files.ts";
import { formatTextTrace } from "../../output/verifyta/trace-text.ts";
import { Output } from "../outputs.ts";
import { print } from "../terminal.ts";
import { TimeLimit } from "../time-limit.ts";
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
  /** By the number of the query. */
  private readonly xtrFiles = new Map<number, Output>();
  /** The unused ones. They are numbered by trace. */
  private readonly xmlFiles: Output[] = [];

  constructor(model: CheckedModel, dialect: Dialect) {
    this.model = model;
    this.dialect = dialect;
  }

  /** Call it before any search, for each query that may give a trace. */
  reserve(number: number, { prefix, saveTrace }: Settings): void {
    if (prefix !== undefined) {
      const path = `${prefix}-${number}${this.dialect.name === "5.0" ? "" : ".xtr"}`;
      this.xtrFiles.set(number, new Output(path, `the trace of query ${number}`));
    }
    const count = this.xmlFiles.length + 1;
    if (saveTrace !== undefined) this.xmlFiles.push(new Output(`${saveTrace}${count}.xml`, `XML trace ${count}`));
  }

  /** False if a file was not written. */
  async write(trace: Trace, { verdict }: Result, number: number, settings: Settings): Promise<boolean> {
    const { model, dialect } = this;
    const isModern = dialect.name === "5.0";
    const stream = isModern ? process.stdout : process.stderr;
    const kind = verdict === "satisfied" || verdict === "maybe-satisfied" ? "example trace" : "counter example";
    const [xtr, xml, limit] = [this.xtrFiles.get(number), this.xmlFiles.shift(), new TimeLimit()];
    const hasXtr = xtr && (await xtr.tryToWrite(inChunks(formatXtr(trace, dialect)), limit)) === "written";
    if (hasXtr)
      stream.write(isModern ? ` -- Writing witness trace to ${xtr.path}\n` : `Writing ${kind} to ${xtr.path}\n`);
    const hasXml = xml && (await xml.tryToWrite(inChunks(formatXmlTrace(trace, model, dialect)), limit)) === "written";
    if (hasXml) await print(`XMLTrace outputted to: ${xml.path}\n`);
    if (savesTraces(settings)) return hasXtr !== false && hasXml !== false;
    // Clients of 4.1 read all of standard error as the trace.
    await print(isModern ? " -- Showing witness trace:\n" : `Showing ${kind}.\n`);
    const text = formatTextTrace(trace, model, dialect, Boolean(zonesFor(settings)));
    await limit.stream(inChunks(text), (chunk) => print(chunk, stream));
    return true;
  }
}
