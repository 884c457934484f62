import type { Task } from "../base/task.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import type { EdgeSink, SymbolicState } from "../zone-graph/system.ts";
import { EMPTY, type Stored } from "../zones/zones.ts";

/** A symbolic state of a list. The list reuses the object. */
export class Entry implements SymbolicState {
  /** What the list knows it by. */
  id = -1;
  words: Int32Array = new Int32Array(0);
  offset = 0;
  zone: Stored = EMPTY;
}

/**
 * Decides which symbolic states are new, what is remembered of them, and in which order they are expanded. A batch is
 * some calls of `take`, each followed by offers of that state's successors, and then `flush`.
 */
export interface PassedWaitingList extends EdgeSink {
  /** The next state that the goal test has yet to see. */
  untested(): Entry | undefined;
  /** The next state to expand; undefined once the batch is full, or nothing waits. */
  take(): Entry | undefined;
  /** Admits what is new among the offers. False if none came, and none is on its way. */
  flush(): Task<boolean>;
  /** The moves that lead to an entry, if the list keeps paths. */
  pathTo(id: number): MoveName[] | undefined;
  /** The zones that must survive a collection, apart from those in tables. */
  roots(): Iterable<Stored>;
  /** Whether the search should return to its caller, although it has not ended. */
  readonly isBlocked: boolean;
}
