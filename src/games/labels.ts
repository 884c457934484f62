import type { Frame } from "../explore/frame.ts";
import { ListStore } from "../explore/list-store.ts";
import { MoveNames } from "../explore/move-names.ts";
import { PagedInts } from "../explore/paged-ints.ts";
import type { Run } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import type { Party } from "../network/synchroniser.ts";

/** What shapes leave out and a strategy needs: the model's edges behind each action, and the clock in each slot. */
export class Labels {
  readonly parties: MoveNames;
  readonly frames: number[][] = [];
  readonly partyOfEdge: PagedInts;
  readonly frameOfState: PagedInts;
  private readonly frameKeys: ListStore;

  constructor(run: Run) {
    this.partyOfEdge = new PagedInts(run);
    this.frameOfState = new PagedInts(run);
    this.parties = new MoveNames(run);
    this.frameKeys = new ListStore(run);
  }

  addEdge(party: Party): void {
    this.partyOfEdge.push(this.parties.numberOf(party));
  }

  addFrame(state: StateId, { clocks, dimension }: Frame): void {
    this.frameKeys.pushAll(clocks, dimension);
    const id = this.frameKeys.finish();
    this.frames[id] ??= [...clocks.subarray(0, dimension)];
    this.frameOfState.set(state, id);
  }
}
