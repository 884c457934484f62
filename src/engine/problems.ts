import { formatDiagnostic, placeOf } from "../language/diagnostic-text.ts";
import type { Diagnostic } from "../language/source.ts";
import type { Problem } from "../public/types.ts";

const origins = new WeakMap<Problem, Diagnostic>();

export function toProblem(diagnostic: Diagnostic): Problem {
  const { severity, message, span } = diagnostic;
  const { line, column } = placeOf(span);
  const { file, context } = span.source;
  const problem = { severity, message, file, line, column, context, text: formatDiagnostic(diagnostic) };
  origins.set(problem, diagnostic);
  return problem;
}

export function diagnosticOf(problem: Problem): Diagnostic | undefined {
  return origins.get(problem);
}

/** A model or a query file cannot be read. */
export class ModelError extends Error {
  override readonly name = "ModelError";
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super(problems.map((problem) => problem.text).join("\n"));
    this.problems = problems;
  }
}
