import { Fault } from "../language/faults.ts";
import { MAX_CONSTANT } from "../zones/bound.ts";
import type { Constraints } from "../zones/constraints.ts";
import { ALWAYS, bounded, type ClockFormula, formulaOf, NEVER } from "./clock-formula.ts";

/** The preconditions of a larger one would not fit 32 bits. */
const MOST_OFFSET = 2 * MAX_CONSTANT;

/** The net effect of a transition on the clocks: clock c becomes the old `sources[c]` plus `offsets[c]`. */
export class Resets {
  readonly sources: Int32Array;
  readonly offsets: Int32Array;
  /** The first `count` are the clocks that were assigned. */
  readonly assigned: Int32Array;
  count = 0;
  private readonly isAssigned: Uint8Array;

  constructor(clocks: number) {
    this.sources = Int32Array.from({ length: clocks }, (_, clock) => clock);
    this.offsets = new Int32Array(clocks);
    this.assigned = new Int32Array(clocks);
    this.isAssigned = new Uint8Array(clocks);
  }

  /** `clock = from + value`, where clock 0 is always zero. */
  assign(clock: number, from: number, value: number): void {
    const offset = this.offsets[from] + value;
    if (offset > MOST_OFFSET) throw new Fault("unsupported", `one transition adds more than ${MOST_OFFSET} to a clock`);
    this.set(clock, this.sources[from], offset);
  }

  /** Like `assign`, with the value that `source` had before the transition. */
  set(clock: number, source: number, offset: number): void {
    this.sources[clock] = source;
    this.offsets[clock] = offset;
    if (this.isAssigned[clock]) return;
    this.isAssigned[clock] = 1;
    this.assigned[this.count++] = clock;
  }

  clear(): void {
    while (this.count > 0) {
      const clock = this.assigned[--this.count];
      this.sources[clock] = clock;
      this.offsets[clock] = 0;
      this.isAssigned[clock] = 0;
    }
  }

  /** What must hold before the assignments for `constraints` to hold after them. */
  precondition({ words, length }: Constraints): ClockFormula {
    const { sources, offsets } = this;
    const conjunction: number[] = [];
    for (let at = 0; at < length; at += 3) {
      const i = words[at];
      const j = words[at + 1];
      const bound = words[at + 2] + 2 * (offsets[j] - offsets[i]);
      const part = bounded(sources[i], sources[j], bound);
      if (part === NEVER) return NEVER;
      if (part !== ALWAYS) conjunction.push(sources[i], sources[j], bound);
    }
    return formulaOf(conjunction);
  }
}
