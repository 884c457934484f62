import type { Span } from "./source.ts";

/** Ends a query without a verdict: an invalid evaluation, or something that cannot be answered soundly. */
export class Fault extends Error {
  readonly severity: "error" | "unsupported";
  readonly span: Span | undefined;

  constructor(severity: "error" | "unsupported", message: string, span?: Span) {
    super(message);
    this.severity = severity;
    this.span = span;
  }

  /** The same fault, saying where in the network it happened. */
  at(place: string): Fault {
    return new Fault(this.severity, `${this.message}, ${place}`, this.span);
  }
}

/** For `catch` blocks that handle faults and nothing else. */
export function asFault(error: unknown): Fault {
  if (error instanceof Fault) return error;
  throw error;
}
