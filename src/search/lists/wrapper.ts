import type { Task } from "../../base/task.ts";
import type { Move } from "../../network/semantics/network.ts";
import type { MoveName } from "../../network/semantics/synchroniser.ts";
import type { Marks } from "../../zone-graph/system.ts";
import type { Federation, Stored } from "../../zones/zones.ts";
import type { Entry, PassedWaitingList } from "../list.ts";

/** A list that changes some operations of another. */
export abstract class ListWrapper implements PassedWaitingList {
  protected readonly inner: PassedWaitingList;

  constructor(inner: PassedWaitingList) {
    this.inner = inner;
  }

  get isBlocked(): boolean {
    return this.inner.isBlocked;
  }

  offer(target: Int32Array, zone: Federation, move: Move | undefined, marks: Marks): void {
    this.inner.offer(target, zone, move, marks);
  }

  untested(): Entry | undefined {
    return this.inner.untested();
  }

  abstract take(): Entry | undefined;

  flush(): Task<boolean> {
    return this.inner.flush();
  }

  pathTo(id: number): MoveName[] | undefined {
    return this.inner.pathTo(id);
  }

  roots(): Iterable<Stored> {
    return this.inner.roots();
  }
}
