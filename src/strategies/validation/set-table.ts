import type { Budget } from "../../base/budget.ts";
import { Federation } from "../../reference/federation.ts";

/** Roughly, on the JavaScript heap. */
const SET_BYTES = 400;
const BOUND_BYTES = 24;

/** Interns federations, so that the many states that pose the same problem can share its solution. */
export class SetTable {
  private readonly byContent = new Map<string, Federation>();
  private readonly ids = new Map([[Federation.EMPTY, 0]]);
  private readonly budget: Budget;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  keep(set: Federation): Federation {
    if (this.ids.has(set)) return set;
    const simple = set.simplified();
    const content = `${simple.clocks} ${simple.zones.map(String).sort().join(" ").replaceAll("Infinity", "")}`;
    const known = this.byContent.get(content);
    if (known) return known;
    this.budget.reserve(SET_BYTES + BOUND_BYTES * simple.zones.length * simple.clocks.length ** 2);
    this.byContent.set(content, simple);
    this.ids.set(simple, this.ids.size);
    return simple;
  }

  /** Equal for equal lists of kept sets. */
  keyOf(sets: readonly Federation[]): string {
    return sets.map((set) => this.ids.get(set)).join();
  }
}
