import type { QueryContext, Task } from "../context/context.ts";
import { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { EMPTY, type Federation, type Zones } from "../zones/zones.ts";

/** Lets the host compute with sets at once. A device's sets have to be fetched before, a batch at a time. */
export class ZoneCopies {
  private readonly matrices = new Map<Federation, Int32Array[]>();
  private host: QueryContext | undefined;
  private readonly context: QueryContext;

  constructor(context: QueryContext) {
    this.context = context;
  }

  /** The back end that the copies are in. */
  get zones(): Zones {
    if (this.context.zones.isImmediate) return this.context.zones;
    this.host ??= this.context.fork({}, () => new CpuZones());
    return this.host.zones;
  }

  /** Replaces the earlier copies. Fetch again once these handles may have been reused. */
  *fetch(sets: readonly Federation[]): Task<void> {
    const { zones } = this.context;
    if (zones.isImmediate) return;
    this.matrices.clear();
    this.host?.zones.discard();
    if (sets.length === 0) return;
    const tickets = sets.map((set) => zones.matrices(set));
    yield zones.run();
    for (const [at, set] of sets.entries()) this.matrices.set(set, zones.answer(tickets[at]));
  }

  /** Undefined if the set was not fetched. */
  of(set: Federation): Federation | undefined {
    if (this.context.zones.isImmediate) return set;
    const { zones } = this;
    return this.matrices
      .get(set)
      ?.reduce((all: Federation, matrix) => zones.union(all, zones.close(Math.sqrt(matrix.length), matrix)), EMPTY);
  }
}
