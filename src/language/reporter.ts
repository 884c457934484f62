import { LIMITS } from "./limits.ts";
import type { Diagnostic, Source, Span } from "./source.ts";

/** Not an Error: it is thrown often, and nobody reads its stack. */
const ABANDONED = Symbol("abandoned");

/** Gives up on the construct at hand, whose fault has been reported. */
export function abandon(): never {
  throw ABANDONED;
}

/** The result of `work`, or undefined if it was abandoned. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (thrown) {
    if (thrown === ABANDONED) return undefined;
    throw thrown;
  }
}

/** Maps every item, so that each reports its own faults, and only then gives up if one did. */
export function mapAll<T, R>(items: readonly T[], work: (item: T, index: number) => R): R[] {
  // Of the exact size, since many of these arrays stay in the tree.
  const results: R[] = Array(items.length);
  let isComplete = true;
  for (let index = 0; index < items.length; index++) {
    try {
      results[index] = work(items[index], index);
    } catch (thrown) {
      if (thrown !== ABANDONED) throw thrown;
      isComplete = false;
    }
  }
  return isComplete ? results : abandon();
}

export function wholeOf(source: Source): Span {
  return { source, start: 0, end: source.text.length };
}

/** Collects diagnostics, one for each place, however many instances of a template run into it. */
export class Reporter {
  readonly diagnostics: Diagnostic[] = [];
  /** Something other than a warning or an obstacle was reported. */
  failed = false;
  /** Over all the sources that are parsed for one model or query. */
  parsedNodes = 0;
  private readonly seen = new Map<Source, Set<string>>();

  /** Whether further errors would not be shown. */
  get isFull(): boolean {
    return this.diagnostics.length > LIMITS.diagnostics;
  }

  report(span: Span, message: string, severity: Diagnostic["severity"] = "error"): void {
    if (severity !== "warning") this.failed = true;
    else if (this.diagnostics.length >= LIMITS.diagnostics / 2) return;
    if (this.isFull) return;
    const places = this.seen.get(span.source) ?? new Set<string>();
    const place = `${severity} ${span.start} ${span.end}`;
    if (places.has(place)) return;
    this.seen.set(span.source, places.add(place));
    const full = this.diagnostics.length === LIMITS.diagnostics;
    this.diagnostics.push({ severity, span, message: full ? "too many errors; the rest are not shown" : message });
  }

  /** Reports what leaves the model readable, but every query unsupported. */
  obstruct(span: Span, message: string): void {
    const { failed } = this;
    this.report(span, message, "unsupported");
    this.failed = failed;
  }

  /** Whether an error at this place would add nothing, so that a costly message need not be built. */
  hasError(span: Span): boolean {
    return this.isFull || (this.seen.get(span.source)?.has(`error ${span.start} ${span.end}`) ?? false);
  }

  fail(span: Span, message: string, severity: Diagnostic["severity"] = "error"): never {
    this.report(span, message, severity);
    abandon();
  }
}
