import type { Task } from "../base/task.ts";
import type { ImmediateContext, QueryContext } from "../context/context.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";

/** Lets the host compute with sets at once. A device's sets have to be fetched before, a batch at a time. */
export class ZoneCopies {
  private readonly matrices = new Map<Federation, Int32Array[]>();
  private host: ImmediateContext | undefined;
  private readonly context: QueryContext;

  constructor(context: QueryContext) {
    this.context = context;
  }

  /** The back end that the copies are in. */
  get zones(): ImmediateZones {
    if (this.context.isImmediate()) return this.context.zones;
    this.host ??= this.context.forkOnCpu();
    return this.host.zones;
  }

  /** Replaces the earlier copies. Fetch again once these handles may have been reused. */
  *fetch(sets: readonly Federation[]): Task<void> {
    const { zones } = this.context;
    if (this.context.isImmediate()) return;
    this.matrices.clear();
    this.host?.zones.discard();
    if (sets.length === 0) return;
    const tickets = sets.map((set) => zones.matrices(set));
    yield zones.run();
    for (const [at, set] of sets.entries()) this.matrices.set(set, zones.answer(tickets[at]));
  }

  /** Undefined if the set was not fetched. */
  of(set: Federation): Federation | undefined {
    if (this.context.isImmediate()) return set;
    const { zones } = this;
    return this.matrices
      .get(set)
      ?.reduce((all: Federation, matrix) => zones.union(all, zones.close(Math.sqrt(matrix.length), matrix)), EMPTY);
  }
}
