// The entry `zonesmith/zones`: batched operations on zones and federations, the same on the CPU and on a GPU.
import { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { type Answer, checkRange, type Owner, PooledSet, type ZoneSet } from "../zones/zone-set.ts";
import type { Ticket, Zones } from "../zones/zones.ts";

export { DeviceFailure } from "../zones/gpu/failure.ts";
export type { Answer, ClockBounds, Constraint, ZoneSet } from "../zones/zone-set.ts";
export { PoolExhausted } from "../zones/zones.ts";

const MAX_DIMENSION = 256;

export interface ZonePool {
  /** The valuation with every clock at zero. The dimension, from 1 to 256, counts clock 0. */
  origin(dimension: number): ZoneSet;
  universe(dimension: number): ZoneSet;
  /** Finishes the queued jobs and answers the questions. Use the pool again only when this has settled. */
  run(): Promise<void>;
  /** Runs, then frees every set but these. */
  retain(sets: Iterable<ZoneSet>): Promise<void>;
  /** Frees the pool. */
  close(): void;
}

class Pool implements ZonePool, Owner {
  generation = 0;
  private state: "open" | "running" | "closed" = "open";
  private readers: (() => void)[] = [];

  constructor(
    private readonly backEnd: Zones,
    private readonly release?: () => void,
  ) {}

  get zones(): Zones {
    if (this.state === "open") return this.backEnd;
    throw new Error(this.state === "closed" ? "the pool is closed" : "the pool is running: await run() first");
  }

  origin(dimension: number): ZoneSet {
    return new PooledSet(this, dimension, this.zones.origin(checkRange("a dimension", dimension, 1, MAX_DIMENSION)));
  }

  universe(dimension: number): ZoneSet {
    return new PooledSet(this, dimension, this.zones.universe(checkRange("a dimension", dimension, 1, MAX_DIMENSION)));
  }

  ask<Raw, Value>(ticket: Ticket<Raw>, convert: (raw: Raw) => Value): Answer<Value> {
    let known: { value: Value } | undefined;
    this.readers.push(() => {
      known = { value: convert(this.backEnd.answer(ticket)) };
    });
    return {
      get value(): Value {
        if (known === undefined) throw new Error("there is no answer yet: await run() first");
        return known.value;
      },
    };
  }

  run(): Promise<void> {
    return this.runThen(() => {});
  }

  async retain(sets: Iterable<ZoneSet>): Promise<void> {
    const { zones } = this;
    const roots = [...sets];
    const tickets = roots.map((set) => zones.keep(PooledSet.handle(this, set)));
    await this.runThen(() => {
      const kept = tickets.map((ticket) => zones.answer(ticket));
      this.generation++;
      for (const [position, set] of roots.entries()) PooledSet.renew(set, kept[position]);
      zones.discard();
      if (zones.wantsCollection) zones.collect(kept);
    });
  }

  close(): void {
    if (this.state !== "closed") this.release?.();
    this.state = "closed";
  }

  private async runThen(finish: () => void): Promise<void> {
    const { zones } = this;
    this.state = "running";
    try {
      await zones.run();
      for (const read of this.readers.splice(0)) read();
      finish();
    } finally {
      if (this.state === "running") this.state = "open";
    }
  }
}

/** "gpu" takes the best adapter, a software one if need be, or rejects with a `DeviceFailure`. */
export async function openZones({ backend = "cpu" }: { readonly backend?: "cpu" | "gpu" } = {}): Promise<ZonePool> {
  if (backend === "cpu") return new Pool(new CpuZones());
  if (backend !== "gpu") throw new RangeError(`a back end is "cpu" or "gpu", not ${backend}`);
  const gpu = await (await import("../platform/webgpu.ts")).openGpu({ allowSoftware: true });
  return new Pool(gpu.newZones(), gpu.close);
}
