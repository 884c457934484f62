import type { StateId } from "../../base/state-store.ts";

/** A state is crowded when it has had this many zones, and again at each doubling. */
const CROWD = 16;
const PAGE_BITS = 16;
const MOST_IN_A_BYTE = 255;

/** Counts the zones that each discrete state has had. A byte is enough for nearly all of them. */
export class ZoneCounts {
  private readonly pages: Uint8Array[] = [];
  private readonly large = new Map<StateId, number>();
  private readonly crowd: number;

  constructor(crowd = CROWD) {
    this.crowd = crowd;
  }

  /** Counts one more, and says whether the state is crowded now. */
  add(state: StateId): boolean {
    while (state >>> PAGE_BITS >= this.pages.length) this.pages.push(new Uint8Array(1 << PAGE_BITS));
    const page = this.pages[state >>> PAGE_BITS];
    const at = state & ((1 << PAGE_BITS) - 1);
    const count = page[at] < MOST_IN_A_BYTE ? ++page[at] : (this.large.get(state) ?? MOST_IN_A_BYTE) + 1;
    if (count > MOST_IN_A_BYTE) this.large.set(state, count);
    return count >= this.crowd && (count & (count - 1)) === 0;
  }
}
