import type { Constraints } from "../constraints.ts";
import type { ClockMap, Extrapolation, Step } from "../zones.ts";
import type { Pool } from "./kernels.ts";

// The fields and the kinds of extrapolation, as in kernels/arguments.ts and kernels/extrapolate.ts.
const NEW_DIMENSION = 0;
const SOURCES = 1;
const OFFSETS = 2;
const EXTRAPOLATION = 3;
const LOWER = 4;
const UPPER = 5;
const GUARD = 6;
const INVARIANT = 7;
const DIAGONALS = 8;
const STOPPED = 9;
const END = 10;

const NO_EXTRAPOLATION = 0;
const EXTRA_LU = 1;
const EXTRA_LU_PLUS = 2;

/** Copies `length` words to index `at` and returns the index after them. On so few, a loop beats `set`. */
function copy(words: Int32Array, at: number, source: Int32Array, length: number): number {
  for (let index = 0; index < length; index++) words[at + index] = source[index];
  return at + length;
}

/** Copies the arguments of the next job into the kernels' memory. */
export class Arguments {
  private readonly pool: Pool;
  private readonly fields: number;
  private start = 0;
  private capacity = 0;

  constructor(pool: Pool) {
    this.pool = pool;
    this.fields = pool.kernels.argumentFields() >>> 2;
  }

  setWords(values: ArrayLike<number>): void {
    const at = this.reserve(values.length);
    this.pool.words.set(values, at);
  }

  setGuard(guard: Constraints): void {
    const at = this.reserve(guard.length);
    const { words } = this.pool;
    words[this.fields + GUARD] = at << 2;
    words[this.fields + INVARIANT] = copy(words, at, guard.words, guard.length) << 2;
  }

  setMap(map: ClockMap): void {
    this.writeMap(this.reserve(2 * map.dimension), map);
  }

  setExtrapolation(extrapolation: Extrapolation, dimension: number): void {
    this.writeExtrapolation(this.reserve(2 * dimension), extrapolation, dimension);
  }

  setStep(step: Step): void {
    const { guard, map, invariant, diagonals, stopped } = step;
    let at = this.reserve(4 * map.dimension + guard.length + invariant.length + diagonals.length + stopped.length);
    at = this.writeMap(at, map);
    at = this.writeExtrapolation(at, step.extrapolation, map.dimension);
    const { fields } = this;
    const { words } = this.pool;
    words[fields + GUARD] = at << 2;
    at = copy(words, at, guard.words, guard.length);
    words[fields + INVARIANT] = at << 2;
    at = copy(words, at, invariant.words, invariant.length);
    words[fields + DIAGONALS] = at << 2;
    at = copy(words, at, diagonals.words, diagonals.length);
    words[fields + STOPPED] = at << 2;
    for (let index = 0; index < stopped.length; index++) words[at++] = stopped[index];
    words[fields + END] = at << 2;
  }

  /** Makes room for `length` words and returns the index of the first. */
  private reserve(length: number): number {
    if (length > this.capacity) {
      const capacity = Math.max(1024, 2 * length);
      this.start = this.pool.kernels.reserveArguments(4 * capacity) >>> 2;
      this.capacity = capacity;
    }
    return this.start;
  }

  private writeMap(at: number, { dimension, sources, offsets }: ClockMap): number {
    const { fields } = this;
    const { words } = this.pool;
    let anyOffset = 0;
    for (let clock = 0; clock < dimension; clock++) {
      words[at + clock] = sources[clock];
      anyOffset |= offsets[clock];
    }
    const end = at + dimension;
    words[fields + NEW_DIMENSION] = dimension;
    words[fields + SOURCES] = at << 2;
    words[fields + OFFSETS] = anyOffset === 0 ? 0 : end << 2;
    return anyOffset === 0 ? end : copy(words, end, offsets, dimension);
  }

  private writeExtrapolation(at: number, { kind, lower, upper }: Extrapolation, dimension: number): number {
    const { fields } = this;
    const { words } = this.pool;
    if (kind === "none") {
      words[fields + EXTRAPOLATION] = NO_EXTRAPOLATION;
      return at;
    }
    words[fields + EXTRAPOLATION] = kind === "lu+" || kind === "max+" ? EXTRA_LU_PLUS : EXTRA_LU;
    words[fields + UPPER] = at << 2;
    const middle = at + dimension;
    words[fields + LOWER] = middle << 2;
    const lowerOrMaximal = kind === "lu+" || kind === "lu" ? lower : upper;
    for (let clock = 0; clock < dimension; clock++) {
      words[at + clock] = upper[clock];
      words[middle + clock] = lowerOrMaximal[clock];
    }
    return middle + dimension;
  }
}
