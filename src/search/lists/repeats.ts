import type { Budget } from "../../base/budget.ts";
import { PagedInts } from "../../base/paged-ints.ts";
import type { StateId } from "../../base/state-store.ts";

/** Counts how often a search expands a discrete state that it has expanded before, with another zone. */
export class Repeats {
  private repeats = 0;
  private states = 0;
  /** A bit for each state. */
  private readonly expanded: PagedInts;

  constructor(budget: Budget) {
    this.expanded = new PagedInts(budget);
  }

  get perState(): number {
    return this.repeats / Math.max(1, this.states);
  }

  readonly note = (state: StateId): void => {
    const bits = this.expanded.get(state >>> 5);
    if (bits & (1 << state)) {
      this.repeats++;
    } else {
      this.states++;
      this.expanded.set(state >>> 5, bits | (1 << state));
    }
  };
}
