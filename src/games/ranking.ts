import type { Budget } from "../base/budget.ts";
import { PagedInts } from "../base/paged-ints.ts";
import type { StateId } from "../base/state-store.ts";
import { EMPTY, type Stored } from "../zones/zones.ts";
import type { Attractor } from "./attractor.ts";

/** Every stage of an attractor. A valuation's rank is the time at which it joined; moves to lower ranks progress. */
export class Ranking {
  private readonly sets: PagedInts;
  private readonly times: PagedInts;
  /** Entries plus one: by entry the one before it in its state, and by state the last. */
  private readonly previous: PagedInts;
  private readonly last: PagedInts;

  constructor(budget: Budget) {
    this.sets = new PagedInts(budget);
    this.times = new PagedInts(budget);
    this.previous = new PagedInts(budget);
    this.last = new PagedInts(budget);
  }

  follow(attractor: Attractor): void {
    attractor.onGrowth = (state) => this.record(state, attractor.region.at(state), this.sets.length);
  }

  record(state: StateId, set: Stored, time: number): void {
    this.sets.push(set);
    this.times.push(time);
    this.previous.push(this.last.get(state));
    this.last.set(state, this.sets.length);
  }

  /** The times at which the state's set grew, in order. */
  timesOf(state: StateId): number[] {
    const times: number[] = [];
    for (let entry = this.last.get(state); entry > 0; entry = this.previous.get(entry - 1)) {
      times.push(this.times.get(entry - 1));
    }
    return times.reverse();
  }

  before(state: StateId, time: number): Stored {
    let entry = this.last.get(state);
    while (entry > 0 && this.times.get(entry - 1) >= time) entry = this.previous.get(entry - 1);
    return entry === 0 ? EMPTY : (this.sets.get(entry - 1) as Stored);
  }

  roots(): Iterable<Stored> {
    return this.sets.values() as Iterable<Stored>;
  }
}
