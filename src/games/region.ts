import { PagedInts } from "../explore/paged-ints.ts";
import type { Run } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import type { Stored } from "../zones/zones.ts";

/** A set of states: one stored federation for each discrete state, empty at first. */
export class Region {
  private readonly sets: PagedInts;

  constructor(run: Run) {
    this.sets = new PagedInts(run);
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
