/** `.q` files: one query on each line. */

import { isBlank } from "../language/parse/tokens.ts";
import type { Reporter } from "../language/reporter.ts";
import type { DocumentQuery, Expectation } from "./document.ts";
import type { TextFile } from "./text-file.ts";

const OUTCOME_WORDS: [RegExp, Expectation["outcome"]][] = [
  [/^(T|TRUE|SAT|SATISFIED)$/i, "satisfied"],
  [/^(F|FALSE|UNSAT|UNSATISFIED)$/i, "not-satisfied"],
  [/^(MT|MSAT|MAYBE_TRUE|MAYBE_SATISFIED)$/i, "maybe-satisfied"],
  [/^(MF|MUNSAT|MAYBE_FALSE|MAYBE_UNSATISFIED)$/i, "maybe-not-satisfied"],
  [/^(E|ERR|ERROR)$/i, "error"],
];

export function readQueryFile(file: TextFile, reporter: Reporter): DocumentQuery[] {
  const { text } = file.whole;
  // Comments, strings and continued lines come first, since a line break inside them ends nothing.
  const pieces = /\/\*[\s\S]*?(?:\*\/|$)|\/\/[^\n]*|"[^"\n]*"|\\[ \t]*\n|\n|[^\s/"\\]+|\S|$/g;
  const queries: DocumentQuery[] = [];
  let comments: string[] = [];
  let start: number | undefined;
  let end = 0;
  const finish = (from: number, to: number): void => {
    const formula = file.cut({ start: from, end: to }, "query");
    const comment = comments.at(-1) ?? "";
    queries.push({
      formula,
      empty: isBlank(formula.text),
      comment,
      options: [],
      expected: expectationOf(comments.join("\n")),
    });
    comments = [];
    start = undefined;
  };
  for (const { 0: piece, index } of text.matchAll(pieces)) {
    if (piece.startsWith("/*")) {
      if (piece.length < 4 || !piece.endsWith("*/"))
        reporter.report(file.span(index, index + 2), "this comment is never closed");
      comments.push(piece.slice(2, -2).trim());
    } else if (piece === "\n" || piece === "") {
      if (start !== undefined) finish(start, end);
    } else if (piece.trimEnd() === "//NO_QUERY" && start === undefined) {
      finish(index, index + piece.length);
    } else if (!isBlank(piece)) {
      start ??= index;
      end = index + piece.length;
    }
  }
  return queries;
}

/** `EXPECT:T`, `EXPECT:F,10s` or `EXPECT:42`. Numbers with a unit are budgets of time and memory, and are left out. */
function expectationOf(comment: string): Expectation | undefined {
  const words =
    /EXPECT:[ \t]*([^\s,]+(?:,[ \t]*[^\s,]+)*)/
      .exec(comment)?.[1]
      .split(",")
      .map((word) => word.trim()) ?? [];
  const outcome = OUTCOME_WORDS.find(([pattern]) => words.some((word) => pattern.test(word)))?.[1];
  const value = words.find((word) => /^[-+]?\d+(\.\d+)?$/.test(word));
  return outcome || value ? { outcome, value } : undefined;
}
