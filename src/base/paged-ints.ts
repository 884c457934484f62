import type { Budget } from "./budget.ts";
import { listOfObjects } from "./lists.ts";

const PAGE_BITS = 14;
const PAGE_SIZE = 1 << PAGE_BITS;

/** An array of integers, all zero at first, that grows without copying. */
export class PagedInts {
  /** The number of pushes, for use as a list. */
  length = 0;
  private readonly pages = listOfObjects<Int32Array>();
  private readonly budget: Budget;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  get(index: number): number {
    const page = index >>> PAGE_BITS;
    return page < this.pages.length ? this.pages[page][index & (PAGE_SIZE - 1)] : 0;
  }

  set(index: number, value: number): void {
    const page = index >>> PAGE_BITS;
    while (page >= this.pages.length) {
      this.budget.reserve(4 * PAGE_SIZE);
      this.pages.push(new Int32Array(PAGE_SIZE));
    }
    this.pages[page][index & (PAGE_SIZE - 1)] = value;
  }

  push(value: number): void {
    this.set(this.length++, value);
  }

  /** Every element that may have been set, zeros included. */
  *values(): Iterable<number> {
    for (const page of this.pages) yield* page;
  }
}
