import type { Diagnostic, Source, Span } from "./source.ts";

/** All count from 1. The column counts within the label or block, which may start in the middle of a file's line. */
export interface Place {
  readonly line: number;
  readonly column: number;
  readonly lineInText: number;
}

const EXCERPT_WIDTH = 120;

/** Places are mostly asked for in order, so the search for a line goes on from the last one found. */
const lastLines = new WeakMap<Source, { readonly lineInText: number; readonly lineStart: number }>();

export function placeOf({ source, start }: Span): Place {
  const last = lastLines.get(source);
  let { lineInText, lineStart } = last && last.lineStart <= start ? last : { lineInText: 1, lineStart: 0 };
  for (let at = source.text.indexOf("\n", lineStart); at >= 0 && at < start; at = source.text.indexOf("\n", at + 1)) {
    lineInText++;
    lineStart = at + 1;
  }
  lastLines.set(source, { lineInText, lineStart });
  return { line: source.firstLine + lineInText - 1, column: start - lineStart + 1, lineInText };
}

/** The place and the message, then the offending line with a caret under it. There is no final newline. */
export function formatDiagnostic({ severity, message, span }: Diagnostic): string {
  const { file, context, text } = span.source;
  const { line, column } = placeOf(span);
  const heading = printable(`${file}:${line}: ${severity}: ${context === "" ? "" : `${context}: `}${message}`);
  const lineStart = span.start - column + 1;
  const newline = text.indexOf("\n", span.start);
  const lineEnd = newline < 0 ? text.length : newline;
  const from = lineEnd - lineStart > EXCERPT_WIDTH ? Math.max(lineStart, span.start - EXCERPT_WIDTH / 2) : lineStart;
  const to = Math.min(lineEnd, from + EXCERPT_WIDTH);
  const excerpt = printable(text.slice(from, to)).trimEnd();
  if (excerpt === "") return heading;
  const lead = from > lineStart ? "..." : "";
  const caret = `^${"~".repeat(Math.max(0, Math.min(span.end, to) - span.start - 1))}`;
  const indent = " ".repeat(lead.length + span.start - from);
  return `${heading}\n    ${lead}${excerpt}${to < lineEnd ? "..." : ""}\n    ${indent}${caret}`;
}

/** A model's text must not steer the terminal. One blank for each character keeps the caret in line. */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, " ");
}
