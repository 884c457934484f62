/** The words of a WebAssembly memory that does not exist yet. Addresses count bytes, and nothing is at address 0. */
export class Image {
  readonly words: number[];
  private readonly lists = new Map<string, number>();

  /** It starts with room for a header. */
  constructor(headerWords: number) {
    this.words = new Array(headerWords).fill(0);
  }

  get end(): number {
    return 4 * this.words.length;
  }

  /** Gives the address of so many zeros. */
  reserve(count: number): number {
    const address = this.end;
    for (let left = count; left > 0; left--) this.words.push(0);
    return address;
  }

  /** Fills in a record, whose fields are in the order of the object's. */
  write(address: number, record: Readonly<Record<string, number | boolean>>): void {
    for (const [at, value] of Object.values(record).entries()) this.words[address / 4 + at] = Number(value);
  }

  /** Gives the address of these values, which equal ones share. */
  constants(values: readonly number[]): number {
    const key = values.join();
    const known = this.lists.get(key);
    if (known !== undefined) return known;
    this.lists.set(key, this.end);
    for (const value of values) this.words.push(value);
    return this.end - 4 * values.length;
  }

  list(addresses: readonly number[]): number {
    return this.constants([...addresses, 0]);
  }
}
