import type { Budget } from "../base/budget.ts";
import { ListStore } from "../base/list-store.ts";
import type { Symmetry } from "../network/semantics/symmetry.ts";
import type { MoveName, SyncVector } from "../network/semantics/synchroniser.ts";

/** A rough size on the JavaScript heap. */
const NAME_BYTES = 64;

/** Numbers the moves that a search has followed, so that a path takes one word for each. */
export class MoveNames {
  /** By number. */
  readonly all: MoveName[] = [];
  private readonly keys: ListStore;
  private readonly budget: Budget;

  constructor(budget: Budget) {
    this.keys = new ListStore(budget);
    this.budget = budget;
  }

  numberOf({ edges, selections, count }: SyncVector, symmetry?: Symmetry): number {
    const { keys, all } = this;
    for (let at = 0; at < count; at++) {
      keys.push(edges[at].process);
      keys.push(edges[at].index);
      keys.push(selections[at]);
    }
    for (let at = 0; symmetry && at < symmetry.count; at++) keys.push(~symmetry.applied[at]);
    const number = keys.finish();
    if (number === all.length) {
      const name = edges.slice(0, count).flatMap(({ process, index }, at) => [process, index, selections[at]]);
      for (let at = 0; symmetry && at < symmetry.count; at++) name.push(~symmetry.applied[at]);
      all.push(name);
      this.budget.reserve(NAME_BYTES + 8 * name.length);
    }
    return number;
  }

  namesOf(numbers: readonly number[]): MoveName[] {
    return numbers.map((number) => this.all[number]);
  }
}
