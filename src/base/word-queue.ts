const LEAST_WORDS = 1 << 10;
const MOST_IDLE_WORDS = 1 << 18;

/** Words that are added at the end and taken from the start. */
export class WordQueue {
  words = new Int32Array(LEAST_WORDS);
  start = 0;
  end = 0;

  get length(): number {
    return this.end - this.start;
  }

  /** Adds `count` words for the caller to fill in, and gives the place of the first. It may move the others. */
  extend(count: number): number {
    if (this.end + count > this.words.length || this.start === this.end) this.makeRoom(count);
    this.end += count;
    return this.end - count;
  }

  private makeRoom(count: number): void {
    const { words, start, end, length } = this;
    const size = Math.max(LEAST_WORDS, 2 * (length + count));
    if (size > words.length || words.length > Math.max(MOST_IDLE_WORDS, 4 * size)) this.words = new Int32Array(size);
    if (length > 0) this.words.set(words.subarray(start, end));
    this.start = 0;
    this.end = length;
  }
}
