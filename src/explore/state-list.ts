import type { Federation } from "../zones/zones.ts";

/** Symbolic states whose discrete part has not been interned, as they may turn out to be of no use. */
export class StateList {
  length = 0;
  /** The state at position n starts at `n * width`. */
  words: Int32Array;
  readonly zones: Federation[] = [];
  /** Whatever the list's owner needs to know about each. */
  readonly notes: number[] = [];
  readonly width: number;

  constructor(width: number) {
    this.width = width;
    this.words = new Int32Array(16 * width);
  }

  push(words: Int32Array, offset: number, zone: Federation, note: number): void {
    const { width } = this;
    const at = this.length++;
    if (this.words.length < this.length * width) {
      const grown = new Int32Array(2 * this.words.length);
      grown.set(this.words);
      this.words = grown;
    }
    for (let word = 0; word < width; word++) this.words[at * width + word] = words[offset + word];
    this.zones[at] = zone;
    this.notes[at] = note;
  }
}
