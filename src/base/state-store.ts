import type { Budget } from "./budget.ts";
import { Stopped } from "./budget.ts";
import { listOfObjects } from "./lists.ts";

/** Discrete states are numbered from 0 in the order of their discovery. */
export type StateId = number & { readonly brand: "StateId" };

const WORDS_PER_PAGE = 1 << 15;
const SMALL_TABLE = 1 << 19;
const MOST_SLOTS = 2 ** 31;
const LEAST_IN_LANES = 16;
const REHASHED_TOGETHER = 128;

/** Four chains of multiplications that do not wait for each other. The count is a multiple of four. */
function hashInLanes(words: Int32Array, offset: number, count: number): number {
  let [a, b, c, d] = [1, 2, 3, 4];
  for (let at = offset, end = offset + count; at < end; at += 4) {
    a = Math.imul(a ^ words[at], 0x9e3779b1);
    b = Math.imul(b ^ words[at + 1], 0x9e3779b1);
    c = Math.imul(c ^ words[at + 2], 0x9e3779b1);
    d = Math.imul(d ^ words[at + 3], 0x9e3779b1);
    a ^= a >>> 15;
    b ^= b >>> 15;
    c ^= c >>> 15;
    d ^= d >>> 15;
  }
  return Math.imul(Math.imul(Math.imul(a, 0x85ebca6b) ^ b, 0x85ebca6b) ^ c, 0x85ebca6b) ^ d;
}

export function hashWords(words: Int32Array, offset: number, count: number): number {
  const inLanes = count < LEAST_IN_LANES ? 0 : count & ~3;
  let hash = inLanes > 0 ? hashInLanes(words, offset, inLanes) : count;
  for (let at = offset + inLanes; at < offset + count; at++) {
    hash = Math.imul(hash ^ words[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** Interns packed discrete states: pages of words, under a hash table with open addressing. */
export class StateStore {
  size = 0;
  readonly width: number;
  /** Keeps the compiler from dropping the reads of `prefetch`. */
  prefetched = 0;
  private readonly pageBits: number;
  private readonly pages = listOfObjects<Int32Array>();
  /**
   * A slot holds a state's number plus one in the bits that index the table, and its hash in the bits above them, so
   * that a probe seldom has to look at another state's words.
   */
  private slots = new Int32Array(2048);
  private readonly budget: Pick<Budget, "reserve">;

  constructor(width: number, budget: Pick<Budget, "reserve">) {
    this.width = width;
    this.pageBits = Math.max(0, 31 - Math.clz32(WORDS_PER_PAGE / width));
    this.budget = budget;
  }

  /**
   * Hashes consecutive states, and reads what interning them will need. These reads do not depend on each other, so the
   * processor waits for the memory once instead of once for each state.
   */
  prefetch(words: Int32Array, count: number, hashes: number[]): void {
    const { slots, width } = this;
    const mask = (slots.length - 1) | 0;
    let read = 0;
    for (let at = 0; at < count; at++) hashes[at] = hashWords(words, at * width, width);
    for (let at = 0; at < count; at++) read |= slots[hashes[at] & mask];
    for (let at = 0; at < count && this.size > 0; at++) {
      const held = slots[hashes[at] & mask];
      const state = ((held ^ hashes[at]) & ~mask) === 0 ? Math.max(0, (held & mask) - 1) : 0;
      read |= this.pages[state >>> this.pageBits][this.offsetOf(state)];
    }
    this.prefetched = read;
  }

  intern(words: Int32Array, offset: number, hash = hashWords(words, offset, this.width)): StateId {
    const slot = this.probe(words, offset, hash);
    const mask = (this.slots.length - 1) | 0;
    if (this.slots[slot] !== 0) return ((this.slots[slot] & mask) - 1) as StateId;
    const state = this.append(words, offset);
    this.slots[slot] = (hash & ~mask) | (state + 1);
    if (this.size > 0.8 * this.slots.length) this.grow();
    return state;
  }

  find(words: Int32Array, offset: number): StateId | undefined {
    const held = this.slots[this.probe(words, offset, hashWords(words, offset, this.width))];
    return held === 0 ? undefined : (((held & (this.slots.length - 1)) - 1) as StateId);
  }

  /** Points `at` to the words of a state. */
  locate<At extends { words: Int32Array; offset: number }>(state: StateId, at: At): At {
    at.words = this.pages[state >>> this.pageBits];
    at.offset = this.offsetOf(state);
    return at;
  }

  /** Puts a network or a graph in a state. */
  load(state: StateId, into: { load(words: Int32Array, offset: number): void }): void {
    into.load(this.pages[state >>> this.pageBits], this.offsetOf(state));
  }

  wordsOf(state: StateId): Int32Array {
    const offset = this.offsetOf(state);
    return this.pages[state >>> this.pageBits].subarray(offset, offset + this.width);
  }

  private offsetOf(state: number): number {
    return (state & ((1 << this.pageBits) - 1)) * this.width;
  }

  /** The slot that holds the state, or the empty one where it belongs. */
  private probe(words: Int32Array, offset: number, hash: number): number {
    const { slots, width } = this;
    const mask = (slots.length - 1) | 0;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const held = slots[slot];
      if (held === 0) return slot;
      if (((held ^ hash) & ~mask) !== 0) continue;
      const state = (held & mask) - 1;
      const page = this.pages[state >>> this.pageBits];
      const start = this.offsetOf(state);
      let word = 0;
      while (word < width && page[start + word] === words[offset + word]) word++;
      if (word === width) return slot;
    }
  }

  private append(words: Int32Array, offset: number): StateId {
    const { width, pageBits, size } = this;
    if (size >>> pageBits === this.pages.length) {
      this.budget.reserve((4 * width) << pageBits);
      this.pages.push(new Int32Array(width << pageBits));
    }
    const page = this.pages[size >>> pageBits];
    const start = this.offsetOf(size);
    for (let word = 0; word < width; word++) page[start + word] = words[offset + word];
    return this.size++ as StateId;
  }

  private grow(): void {
    if (this.slots.length === MOST_SLOTS) throw new Stopped("the table of discrete states is full");
    // While the table is small, time counts for more than memory.
    const factor = this.slots.length < SMALL_TABLE ? 4 : 2;
    this.budget.reserve((factor - 1) * this.slots.byteLength);
    const slots = new Int32Array(factor * this.slots.length);
    const mask = (slots.length - 1) | 0;
    const hashes = new Int32Array(REHASHED_TOGETHER);
    for (let first = 0; first < this.size; first += REHASHED_TOGETHER) {
      const count = Math.min(REHASHED_TOGETHER, this.size - first);
      for (let at = 0; at < count; at++)
        hashes[at] = hashWords(this.pages[(first + at) >>> this.pageBits], this.offsetOf(first + at), this.width);
      // As in `prefetch`.
      for (let at = 0; at < count; at++) this.prefetched |= slots[hashes[at] & mask];
      for (let at = 0; at < count; at++) {
        let slot = hashes[at] & mask;
        while (slots[slot] !== 0) slot = (slot + 1) & mask;
        slots[slot] = (hashes[at] & ~mask) | (first + at + 1);
      }
    }
    this.slots = slots;
  }
}
