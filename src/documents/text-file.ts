import type { Source, Span } from "../language/source.ts";

/** A decoded file, from which sources with their true line numbers are cut. */
export class TextFile {
  readonly whole: Source;
  private readonly lineStarts = [0];

  constructor(file: string, text: string) {
    this.whole = { file, text, firstLine: 1, context: "", xpath: "" };
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.lineStarts.push(at + 1);
  }

  lineAt(offset: number): number {
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle;
    }
    return low + 1;
  }

  span(start: number, end = start): Span {
    return { source: this.whole, start, end };
  }

  cut({ start, end }: Pick<Span, "start" | "end">, context: string): Source {
    const text = this.whole.text.slice(start, end);
    return { ...this.whole, text, firstLine: this.lineAt(start), offset: start, context };
  }
}
