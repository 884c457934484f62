import type { Budget } from "../base/budget.ts";
import { PagedInts } from "../base/paged-ints.ts";
import type { StateId } from "../base/state-store.ts";

/**
 * The states that wait for a backward step, taken from the last found to the first, and then again. Most edges lead
 * to later states, so a state's targets tend to be settled before it is computed.
 */
export class BackwardWorklist {
  /** Of the current pass, as a heap with the highest on top. */
  private readonly heap: PagedInts;
  private readonly nextPass: PagedInts;
  private readonly isWaiting: PagedInts;
  private last = Infinity;

  constructor(budget: Budget) {
    this.heap = new PagedInts(budget);
    this.nextPass = new PagedInts(budget);
    this.isWaiting = new PagedInts(budget);
  }

  get size(): number {
    return this.heap.length + this.nextPass.length;
  }

  add(state: StateId): void {
    const word = this.isWaiting.get(state >>> 5);
    if (word & (1 << state)) return;
    this.isWaiting.set(state >>> 5, word | (1 << state));
    if (state < this.last) this.push(state);
    else this.nextPass.push(state);
  }

  /** There must be one. */
  take(): StateId {
    const { heap, nextPass, isWaiting } = this;
    if (heap.length === 0) while (nextPass.length > 0) this.push(nextPass.get(--nextPass.length));
    const state = heap.get(0);
    const sinking = heap.get(--heap.length);
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap.get(child + 1) > heap.get(child)) child++;
      if (heap.get(child) < sinking) break;
      heap.set(at, heap.get(child));
    }
    heap.set(at, sinking);
    isWaiting.set(state >>> 5, isWaiting.get(state >>> 5) & ~(1 << state));
    this.last = state;
    return state as StateId;
  }

  private push(state: number): void {
    const { heap } = this;
    let at = heap.length++;
    for (; at > 0 && heap.get((at - 1) >> 1) < state; at = (at - 1) >> 1) heap.set(at, heap.get((at - 1) >> 1));
    heap.set(at, state);
  }
}
