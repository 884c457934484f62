import type { Bound } from "./bound.ts";

/** A reusable conjunction of constraints `clock i - clock j` within a bound. Clock 0 is always zero. */
export class Constraints {
  /** The triples (i, j, bound), in the first `length` words. */
  words: Int32Array = new Int32Array(12);
  length = 0;

  add(i: number, j: number, bound: Bound): this {
    if (this.length === this.words.length) {
      const grown = new Int32Array(2 * this.length);
      grown.set(this.words);
      this.words = grown;
    }
    this.words[this.length] = i;
    this.words[this.length + 1] = j;
    this.words[this.length + 2] = bound;
    this.length += 3;
    return this;
  }

  /** Gives the words, of which the caller must fill in the first `length`. */
  resize(length: number): Int32Array {
    if (length > this.words.length) this.words = new Int32Array(2 * length);
    this.length = length;
    return this.words;
  }

  clear(): this {
    this.length = 0;
    return this;
  }
}
