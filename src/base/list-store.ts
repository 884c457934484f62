import type { Budget } from "./budget.ts";
import { hashWords } from "./state-store.ts";

/** Interns lists of integers, which are spelled out one element at a time and numbered from 0. */
export class ListStore {
  size = 0;
  private words: Int32Array = new Int32Array(1024);
  /** Where each list starts; the one after the last is being spelled. */
  private starts: Int32Array = new Int32Array(256);
  private slots = new Int32Array(256);
  private end = 0;
  private readonly budget: Budget;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  push(value: number): void {
    if (this.end === this.words.length) this.words = this.doubled(this.words);
    this.words[this.end++] = value;
  }

  /** Pushes a count and that many values. */
  pushAll(values: ArrayLike<number>, count: number): void {
    this.push(count);
    for (let at = 0; at < count; at++) this.push(values[at]);
  }

  /** Ends the list and gives its number, which is the old `size` if it is new. */
  finish(): number {
    const { words, starts, slots } = this;
    const start = starts[this.size];
    const length = this.end - start;
    let slot = hashWords(words, start, length) & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const other = starts[slots[slot] - 1];
      if (starts[slots[slot]] - other !== length) continue;
      let at = 0;
      while (at < length && words[other + at] === words[start + at]) at++;
      if (at < length) continue;
      this.end = start;
      return slots[slot] - 1;
    }
    slots[slot] = ++this.size;
    starts[this.size] = this.end;
    if (2 * this.size >= slots.length) this.grow();
    return this.size - 1;
  }

  clear(): void {
    this.size = 0;
    this.end = 0;
    this.slots.fill(0);
  }

  private doubled(array: Int32Array): Int32Array<ArrayBuffer> {
    this.budget.reserve(array.byteLength);
    const grown = new Int32Array(2 * array.length);
    grown.set(array);
    return grown;
  }

  private grow(): void {
    this.starts = this.doubled(this.starts);
    this.slots = this.doubled(this.slots).fill(0);
    const { words, starts, slots } = this;
    for (let list = 0; list < this.size; list++) {
      let slot = hashWords(words, starts[list], starts[list + 1] - starts[list]) & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = list + 1;
    }
  }
}
