import type { Budget } from "../base/budget.ts";
import { PagedInts } from "../base/paged-ints.ts";
import type { StateId } from "../base/state-store.ts";
import type { Stored } from "../zones/zones.ts";

/** A set of states: one stored federation for each discrete state, empty at first. */
export class StateSet {
  private readonly sets: PagedInts;

  constructor(budget: Budget) {
    this.sets = new PagedInts(budget);
  }

  at(state: StateId): Stored {
    return this.sets.get(state) as Stored;
  }

  set(state: StateId, valuations: Stored): void {
    this.sets.set(state, valuations);
  }

  roots(): Iterable<Stored> {
    return this.sets.values() as Iterable<Stored>;
  }
}
