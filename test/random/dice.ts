// Seeded choices, which remember the named features that they had on offer and those that they took.

/** By name: a weight, where false is 0, and how to make the thing. */
export type Options<T> = Record<string, readonly [weight: number | boolean, make: () => T]>;

export class Dice {
  readonly offered = new Set<string>();
  readonly taken = new Set<string>();
  private state = 0x9e3779b9;
  private names = 0;

  constructor(...seeds: number[]) {
    for (const seed of seeds) this.state = this.next() ^ seed;
  }

  /** From 0 to `count` - 1. */
  below(count: number): number {
    return Math.floor((this.next() / 2 ** 32) * count);
  }

  between(least: number, most: number): number {
    return least + this.below(most - least + 1);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    const rest = [...items];
    return items.map(() => rest.splice(this.below(rest.length), 1)[0]);
  }

  list<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.between(least, most) }, (_, index) => make(index));
  }

  /** A name that has not been given before. */
  name(prefix: string): string {
    return `${prefix}${this.names++}`;
  }

  feature(name: string, percent: number): boolean {
    const isTaken = this.chance(percent);
    this.offered.add(name);
    if (isTaken) this.taken.add(name);
    return isTaken;
  }

  choose<T>(options: Options<T>): T {
    let total = 0;
    for (const name in options) {
      this.offered.add(name);
      total += Number(options[name][0]);
    }
    let rest = (this.next() / 2 ** 32) * total;
    for (const name in options) {
      rest -= Number(options[name][0]);
      if (rest >= 0) continue;
      this.taken.add(name);
      return options[name][1]();
    }
    throw new Error(`none of these is possible: ${Object.keys(options)}`);
  }

  /** SplitMix32. */
  private next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  }
}
