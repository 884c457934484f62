import type { Budget } from "../../base/budget.ts";
import { copyWords } from "../../base/words.ts";
import type { Federation } from "../../zones/zones.ts";

/** What the list and its owner keep for each state, besides its words. */
const STATE_BYTES = 64;

/** Symbolic states whose discrete part has not been interned, as they may turn out to be of no use. */
export class StateList {
  length = 0;
  /** The state at position n starts at `n * width`. */
  words: Int32Array;
  readonly zones: Federation[] = [];
  readonly marks: number[] = [];
  readonly width: number;

  private readonly budget: Budget;

  constructor(width: number, budget: Budget) {
    this.budget = budget;
    this.width = width;
    this.words = new Int32Array(16 * width);
  }

  push(words: Int32Array, offset: number, zone: Federation, marks: number): void {
    const { width } = this;
    const at = this.length++;
    if (this.words.length < this.length * width) {
      this.budget.reserve(this.words.byteLength + STATE_BYTES * at);
      const grown = new Int32Array(2 * this.words.length);
      grown.set(this.words);
      this.words = grown;
    }
    copyWords(this.words, at * width, words, offset, width);
    this.zones[at] = zone;
    this.marks[at] = marks;
  }
}
