import type { Budget } from "../base/budget.ts";
import { PagedInts } from "../base/paged-ints.ts";
import type { StateId } from "../base/state-store.ts";

const NONE = -1;

/**
 * The states that wait for a backward step, taken from the last found to the first, and then again. Most edges lead
 * to later states, so a state's targets tend to be settled before it is computed.
 */
export class BackwardWorklist {
  size = 0;
  /** A bit for each state. */
  private readonly waiting: PagedInts;
  /** A bit for each word of those that is not zero. */
  private readonly occupied: PagedInts;
  private highest = 0;
  /** The pass goes on below this state. */
  private last = Infinity;

  constructor(budget: Budget) {
    this.waiting = new PagedInts(budget);
    this.occupied = new PagedInts(budget);
  }

  add(state: StateId): void {
    const { waiting, occupied } = this;
    const at = state >>> 5;
    const word = waiting.get(at);
    if (word & (1 << state)) return;
    waiting.set(at, word | (1 << state));
    if (word === 0) occupied.set(at >>> 5, occupied.get(at >>> 5) | (1 << at));
    this.highest = Math.max(this.highest, state);
    this.size++;
  }

  /** There must be one. */
  take(): StateId {
    const { waiting, occupied } = this;
    let state = this.lastUpTo(Math.min(this.last - 1, this.highest));
    if (state === NONE) state = this.highest = this.lastUpTo(this.highest);
    const at = state >>> 5;
    const word = waiting.get(at) & ~(1 << state);
    waiting.set(at, word);
    if (word === 0) occupied.set(at >>> 5, occupied.get(at >>> 5) & ~(1 << at));
    this.size--;
    this.last = state;
    return state as StateId;
  }

  private lastUpTo(state: number): number {
    const near = lastInWord(this.waiting, state);
    if (near !== NONE) return near;
    for (let from = (state >> 5) - 1; from >= 0; from = (from & ~31) - 1) {
      const at = lastInWord(this.occupied, from);
      if (at !== NONE) return lastInWord(this.waiting, 32 * at + 31);
    }
    return NONE;
  }
}

/** The highest bit that is set, from `position` down to the start of its word. */
function lastInWord(bits: PagedInts, position: number): number {
  const word = position < 0 ? 0 : bits.get(position >>> 5) << (31 - (position & 31));
  return word === 0 ? NONE : position - Math.clz32(word);
}
