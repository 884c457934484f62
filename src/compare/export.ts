/** Comparisons for programs to read. */
import type { TestCase, TestSuite } from "../output/junit.ts";
import type { Comparison, ModelReport } from "./judge.ts";
import { oneLine, reasonsOf, summaryOf } from "./table.ts";

/** One line of JSON for each query, and one for the model's error, if any. */
export function formatJsonLines({ model, error, comparisons }: ModelReport): string {
  const records = comparisons.map(({ index, status, result, references }) => {
    const { formula, verdict, reason, values, stats, trace } = result;
    return { model, index, formula, status, verdict, reason, values, stats, references, trace };
  });
  const all = error === undefined ? records : [...records, { model, status: "error", reason: error }];
  return all.map((record) => `${JSON.stringify(record)}\n`).join("");
}

function caseOf(comparison: Comparison): TestCase {
  const { index, status, result, traceText } = comparison;
  const test = { name: `${index}. ${oneLine(result.formula)}`, seconds: result.stats.seconds };
  if (status === "agree") return test;
  const details = [...reasonsOf(comparison), ...traceText].join("\n");
  return {
    ...test,
    problem: { kind: status === "disagree" ? "failure" : "skipped", message: summaryOf(comparison), details },
  };
}

export function suiteOf({ model, error, comparisons }: ModelReport): TestSuite {
  const cases = comparisons.map(caseOf);
  if (error !== undefined) {
    cases.push({
      name: "model",
      seconds: 0,
      problem: { kind: "error", message: error.split("\n")[0], details: error },
    });
  }
  return { name: model, cases };
}
