import type { Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { textOf } from "../language/source.ts";
import type { Network } from "../network/semantics/network.ts";
import type { Extremum } from "./answer.ts";

export type Measure = "sup" | "inf" | "bounds";

/** Gives the number of the clock that an expression names in the network's current state. */
export function clockReader(subject: Expression, { compiler, layout }: Network): () => number {
  if (subject.type.kind === "clock" && subject.type.hybrid) {
    throw new Fault("unsupported", "a hybrid clock has no value in a symbolic state", subject.span);
  }
  const address = compiler.address(subject, []);
  return () => layout.cells[address(0)].clock;
}

/** The largest constant with which the network or its query compares a clock. */
export function largestConstant({ bounds }: Network): number {
  return bounds.anywhere.reduce((largest, word, at) => (at % 3 === 0 ? largest : Math.max(largest, word)), 0);
}

/**
 * The values that an expression takes, as runs of positions. An integer is its own position. A clock has position 2n at
 * the value n, and 2n + 1 anywhere between n and n + 1.
 */
export class ValueSet {
  least = Infinity;
  greatest = -Infinity;
  /** The last position of the longest run from each first one. Only `bounds` needs them. */
  private readonly runs = new Map<number, number>();
  private readonly measure: Measure;

  constructor(measure: Measure) {
    this.measure = measure;
  }

  add(first: number, last: number): void {
    if (first < this.least) this.least = first;
    if (last > this.greatest) this.greatest = last;
    if (this.measure === "bounds") this.runs.set(first, Math.max(last, this.runs.get(first) ?? last));
  }

  /** For `bounds`, the lower and the upper end of each interval, in rising order. */
  report({ type, span }: Expression, offset = 0): Extremum[] {
    if (this.least > this.greatest) return [];
    const expression = textOf(span).replace(/\s+/g, " ");
    const end = (position: number, round: (value: number) => number): Extremum => {
      if (position === Infinity) return { expression, value: "inf", strict: true };
      if (type.kind !== "clock") return { expression, value: position, strict: false };
      return { expression, value: round(position / 2) + offset, strict: position % 2 === 1 };
    };
    if (this.measure === "sup") return [end(this.greatest, Math.ceil)];
    if (this.measure === "inf") return [end(this.least, Math.floor)];
    return this.joinedRuns().flatMap(([first, last]) => [end(first, Math.floor), end(last, Math.ceil)]);
  }

  private joinedRuns(): [number, number][] {
    const joined: [number, number][] = [];
    for (const [first, last] of [...this.runs].sort(([a], [b]) => a - b)) {
      const previous = joined.at(-1);
      if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
      else joined.push([first, last]);
    }
    return joined;
  }
}
