import { BitPacking, bitCount } from "./bit-packing.ts";
import type { Budget } from "./budget.ts";
import { type StateId, StateStore } from "./state-store.ts";

/** Until the states take this many words, their memory is not worth any time. */
const WORDS_BEFORE_PACKING = 1 << 20;
/** Gathering many short runs of bits slows a search, so it waits for this many times as much. */
const PATIENCE_WITH_RUNS = 32;
/** Packed states get this much room to spare, so that they are seldom packed anew. */
const GROWTH = 1.25;
/** Packing pays if it leaves no more than this share of the words. */
const LARGEST_SHARE = 0.6;
const STATES_BETWEEN_POLLS = 1 << 12;

type Place = { words: Int32Array; offset: number };

/**
 * A `StateStore` that keeps only the bits in which its states differ. That leaves out dead variables, those that no run
 * changes, and the part of a range that is never used, whether or not an analysis could tell.
 */
export class PackedStore {
  readonly width: number;
  private store: StateStore;
  /** What that store has reserved. */
  private account = { bytes: 0 };
  /** Undefined while the store has whole states. */
  private packing: BitPacking | undefined;
  /** The size at which to try packing. */
  private packAt: number;
  private hasWaited = false;
  /** The states of the last `prefetch`, packed. */
  private batch = new Int32Array(0);
  private readonly copies = new WeakMap<object, Int32Array>();
  private readonly place: Place = { words: this.batch, offset: 0 };
  private readonly budget: Budget;

  constructor(width: number, budget: Budget, wordsBeforePacking = WORDS_BEFORE_PACKING) {
    this.width = width;
    this.budget = budget;
    this.packAt = Math.max(1, wordsBeforePacking / width);
    this.store = this.newStore(width, this.account);
  }

  get size(): number {
    return this.store.size;
  }

  /** How many words a state takes now. */
  get storedWidth(): number {
    return this.store.width;
  }

  prefetch(words: Int32Array, count: number, hashes: number[]): void {
    const states = this.packAll(words, 0, count);
    this.store.prefetch(states, count, hashes);
  }

  /** With a hash, the state is one of the last `prefetch`. */
  intern(words: Int32Array, offset: number, hash?: number): StateId {
    if (hash === undefined) this.packAll(words, offset, 1);
    const { store, batch } = this;
    if (!this.packing) return store.intern(words, offset, hash);
    return store.intern(batch, hash === undefined ? 0 : (offset / this.width) * store.width, hash);
  }

  find(words: Int32Array, offset: number): StateId | undefined {
    const { packing } = this;
    if (!packing) return this.store.find(words, offset);
    if (packing.missing(words, offset)) return undefined;
    const packed = new Int32Array(this.store.width);
    packing.pack(words, offset, packed, 0);
    return this.store.find(packed, 0);
  }

  /** Points `at` to the words of a state, which are valid until the next call with the same `at`. */
  locate<At extends Place>(state: StateId, at: At): At {
    if (!this.packing) return this.store.locate(state, at);
    at.words = this.unpack(this.packing, state, at);
    at.offset = 0;
    return at;
  }

  load(state: StateId, into: { load(words: Int32Array, offset: number): void }): void {
    if (this.packing) into.load(this.unpack(this.packing, state, into), 0);
    else this.store.load(state, into);
  }

  wordsOf(state: StateId): Int32Array {
    return this.packing ? this.unpack(this.packing, state, this).slice() : this.store.wordsOf(state);
  }

  private unpack(packing: BitPacking, state: StateId, reader: object): Int32Array {
    let copy = this.copies.get(reader);
    if (!copy) {
      copy = new Int32Array(this.width);
      this.copies.set(reader, copy);
    }
    const { words, offset } = this.store.locate(state, this.place);
    packing.unpack(words, offset, copy, 0);
    return copy;
  }

  /** Makes room for consecutive states, which may replace the store. Gives them as that keeps them. */
  private packAll(words: Int32Array, offset: number, count: number): Int32Array {
    if (this.store.size >= this.packAt) this.startPacking();
    for (let at = 0; at < count && this.packing; at++) {
      const missing = this.packing.missing(words, offset + at * this.width);
      if (missing) this.widen(this.packing, missing);
    }
    const { packing } = this;
    const { width } = this.store;
    if (!packing) return words;
    if (this.batch.length < count * width) this.batch = new Int32Array(2 * count * width);
    for (let at = 0; at < count; at++) packing.pack(words, offset + at * this.width, this.batch, at * width);
    return this.batch;
  }

  private startPacking(): void {
    const { store, width } = this;
    const reference = store.wordsOf(0 as StateId).slice();
    const varying = new Int32Array(width);
    for (let state = 0; state < store.size; state++) {
      const { words, offset } = store.locate(state as StateId, this.place);
      for (let word = 0; word < width; word++) varying[word] |= words[offset + word] ^ reference[word];
    }
    const waits = !this.hasWaited && bitCount(varying.map((bits) => bits & ~(bits << 1))) > width;
    this.hasWaited = true;
    this.packAt = waits ? PATIENCE_WITH_RUNS * this.packAt : Infinity;
    if (!waits) this.repack(reference, varying);
  }

  private widen(packing: BitPacking, missing: Int32Array): void {
    if (packing.bits + bitCount(missing) <= 32 * this.store.width) packing.add(missing);
    else
      this.repack(
        packing.reference,
        packing.varying.map((bits, word) => bits | missing[word]),
      );
  }

  /** Moves the states, in order, to a store with room for these bits. */
  private repack(reference: Int32Array, varying: Int32Array): void {
    const width = Math.max(1, Math.ceil((GROWTH * bitCount(varying)) / 32));
    const packing = width <= LARGEST_SHARE * this.width ? new BitPacking(reference, width, varying) : undefined;
    if (!packing && !this.packing) return;
    const account = { bytes: 0 };
    const store = this.newStore(packing ? width : this.width, account);
    const packed = new Int32Array(width);
    const whole: Place = { words: reference, offset: 0 };
    for (let state = 0; state < this.size; state++) {
      if (state % STATES_BETWEEN_POLLS === 0) this.budget.poll();
      const { words, offset } = this.locate(state as StateId, whole);
      packing?.pack(words, offset, packed, 0);
      store.intern(packing ? packed : words, packing ? 0 : offset);
    }
    this.budget.reserve(-this.account.bytes);
    [this.store, this.packing, this.account] = [store, packing, account];
  }

  private newStore(width: number, account: { bytes: number }): StateStore {
    const reserve = (bytes: number): void => {
      account.bytes += bytes;
      this.budget.reserve(bytes);
    };
    return new StateStore(width, { reserve });
  }
}
