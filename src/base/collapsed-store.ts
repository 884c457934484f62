import type { Budget } from "./budget.ts";
import { type StateId, StateStore } from "./state-store.ts";
import { copyWords } from "./words.ts";

/** A whole state, and the numbers of its blocks. */
interface Expansion {
  readonly words: Int32Array;
  readonly blocks: Int32Array;
}

/**
 * A `StateStore` with Holzmann's collapse compression. A wide state is mostly arrays, of which a move changes little, so
 * each block of words is interned by itself and the state is the numbers of its blocks.
 */
export class CollapsedStore {
  readonly width: number;
  private readonly blockWidth: number;
  private readonly blocks: StateStore;
  private readonly tuples: StateStore;
  /** The state that was last looked up. The next usually has most of its blocks. */
  private readonly last: Expansion;
  /** For each reader. */
  private readonly expansions = new WeakMap<object, Expansion>();
  private readonly block = { words: new Int32Array(0), offset: 0 };
  private readonly tuple = { words: new Int32Array(0), offset: 0 };

  constructor(width: number, budget: Budget) {
    this.width = width;
    this.blockWidth = Math.ceil(Math.sqrt(width));
    this.blocks = new StateStore(this.blockWidth, budget);
    this.tuples = new StateStore(Math.ceil(width / this.blockWidth), budget);
    this.last = this.newExpansion();
  }

  get size(): number {
    return this.tuples.size;
  }

  /** Here the time goes to reading the states, and not to waiting for the table. */
  prefetch(): void {}

  intern(words: Int32Array, offset: number): StateId {
    return this.tuples.intern(this.collapse(words, offset), 0);
  }

  find(words: Int32Array, offset: number): StateId | undefined {
    return this.tuples.find(this.collapse(words, offset), 0);
  }

  /** Points `at` to a copy of a state, which is valid until the next call with the same `at`. */
  locate<At extends { words: Int32Array; offset: number }>(state: StateId, at: At): At {
    at.words = this.expand(state, at);
    at.offset = 0;
    return at;
  }

  load(state: StateId, into: { load(words: Int32Array, offset: number): void }): void {
    into.load(this.expand(state, into), 0);
  }

  wordsOf(state: StateId): Int32Array {
    return this.expand(state, this).slice();
  }

  /** The last block overlaps the one before it, so that all are equally wide. */
  private startOf(position: number): number {
    return Math.min(position * this.blockWidth, this.width - this.blockWidth);
  }

  private collapse(state: Int32Array, offset: number): Int32Array {
    const { blockWidth } = this;
    const { words, blocks } = this.last;
    for (let position = 0; position < blocks.length; position++) {
      const start = this.startOf(position);
      const end = start + blockWidth;
      let word = start;
      while (word < end && words[word] === state[offset + word]) word++;
      if (word < end) blocks[position] = this.blocks.intern(state, offset + start);
    }
    copyWords(words, 0, state, offset, this.width);
    return blocks;
  }

  private expand(state: StateId, reader: object): Int32Array {
    let expansion = this.expansions.get(reader);
    if (!expansion) {
      expansion = this.newExpansion();
      this.expansions.set(reader, expansion);
    }
    const { words, blocks } = expansion;
    const tuple = this.tuples.locate(state, this.tuple);
    for (let position = 0; position < blocks.length; position++) {
      const id = tuple.words[tuple.offset + position] as StateId;
      if (id === blocks[position]) continue;
      const block = this.blocks.locate(id, this.block);
      copyWords(words, this.startOf(position), block.words, block.offset, this.blockWidth);
      blocks[position] = id;
    }
    return words;
  }

  /** Of the state whose words are all zero. */
  private newExpansion(): Expansion {
    const words = new Int32Array(this.width);
    return { words, blocks: new Int32Array(this.tuples.width).fill(this.blocks.intern(words, 0)) };
  }
}
