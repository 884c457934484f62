import type { Frame } from "../explore/frame.ts";
import { ListStore } from "../explore/list-store.ts";
import { PagedInts } from "../explore/paged-ints.ts";
import type { Run } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import type { Party } from "../network/synchroniser.ts";

/** What shapes leave out and a strategy needs: the model's edges behind each action, and the clock in each slot. */
export class Labels {
  /** Triples (process, edge, selection). */
  readonly parties: number[][] = [];
  readonly frames: number[][] = [];
  readonly partyOfEdge: PagedInts;
  readonly frameOfState: PagedInts;
  private readonly partyKeys: ListStore;
  private readonly frameKeys: ListStore;

  constructor(run: Run) {
    this.partyOfEdge = new PagedInts(run);
    this.frameOfState = new PagedInts(run);
    this.partyKeys = new ListStore(run);
    this.frameKeys = new ListStore(run);
  }

  addEdge({ edges, selections, count }: Party): void {
    const key = this.partyKeys;
    for (let at = 0; at < count; at++) {
      key.push(edges[at].process);
      key.push(edges[at].index);
      key.push(selections[at]);
    }
    const id = key.finish();
    this.parties[id] ??= edges.slice(0, count).flatMap(({ process, index }, at) => [process, index, selections[at]]);
    this.partyOfEdge.push(id);
  }

  addFrame(state: StateId, { clocks, dimension }: Frame): void {
    this.frameKeys.pushAll(clocks, dimension);
    const id = this.frameKeys.finish();
    this.frames[id] ??= [...clocks.subarray(0, dimension)];
    this.frameOfState.set(state, id);
  }
}
