/** Reads model files and query files, as users save them. */
import { attempt, Reporter } from "../language/reporter.ts";
import type { Diagnostic } from "../language/source.ts";
import { decode } from "./decode.ts";
import type { Document, DocumentQuery } from "./document.ts";
import { readQueryFile } from "./query-file.ts";
import { TextFile } from "./text-file.ts";
import { readXml } from "./xml.ts";
import { readXta } from "./xta.ts";

/** XML or XTA, whichever the content is. After most errors there is still a document, in which to look for more. */
export function readDocument(
  content: Uint8Array | string,
  file: string,
): { document?: Document; diagnostics: Diagnostic[] } {
  const reporter = new Reporter();
  const document = attempt(() => {
    const text = open(content, file, reporter);
    if (text.whole.text.trim() === "") reporter.fail(text.span(0), "the file is empty");
    return isXml(text) ? readXml(text, reporter) : readXta(text, reporter);
  });
  return { document, diagnostics: reporter.diagnostics };
}

export function readQueries(
  content: Uint8Array | string,
  file: string,
): { queries: DocumentQuery[]; diagnostics: Diagnostic[] } {
  const reporter = new Reporter();
  const queries = attempt(() => {
    const text = open(content, file, reporter);
    if (isXml(text)) reporter.fail(text.span(0), "this is XML, not a query file");
    return readQueryFile(text, reporter);
  });
  return { queries: queries ?? [], diagnostics: reporter.diagnostics };
}

function open(content: Uint8Array | string, file: string, reporter: Reporter): TextFile {
  const text = decode(content);
  return typeof text === "string"
    ? new TextFile(file, text)
    : reporter.fail(new TextFile(file, "").span(0), text.problem);
}

function isXml({ whole }: TextFile): boolean {
  return whole.text.trimStart().startsWith("<");
}
