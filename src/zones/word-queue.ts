/** Words that are added at the end and taken from the start. */
export class WordQueue {
  words = new Int32Array(1024);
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
    if (2 * (length + count) > words.length) this.words = new Int32Array(2 * (length + count));
    if (length > 0) this.words.set(words.subarray(start, end));
    this.start = 0;
    this.end = length;
  }
}
