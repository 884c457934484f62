import { EMPTY, type Federation, type Stored } from "../zones.ts";
import { DeviceFailure } from "./failure.ts";
import type { Operand } from "./jobs.ts";

/** A `Map` holds no more. */
const MAX_STORED = 2 ** 24 - 1;

/**
 * What the host knows of a federation: where it is on the device, and its dimension. Odd handles are temporaries.
 * Addresses depend on how the device schedules its work, so stored handles are numbered here, in the order of the jobs.
 */
export class Handles {
  private readonly slotDimensions: number[] = [];
  private readonly addresses: number[] = [0];
  private readonly dimensions: number[] = [1];
  private readonly byAddress = new Map<number, Stored>([[0, EMPTY]]);
  private readonly unused: number[] = [];

  temporary(slot: number, dimension: number): Federation {
    while (this.slotDimensions.length < slot) this.slotDimensions.push(0);
    this.slotDimensions[slot] = dimension;
    return (2 * slot + 1) as Federation;
  }

  stored(address: number, dimension: number): Stored {
    let handle = this.byAddress.get(address | 0);
    if (handle === undefined) {
      if (this.byAddress.size === MAX_STORED) throw new DeviceFailure(`more than ${MAX_STORED} zones are stored`);
      const id = this.unused.pop() ?? this.addresses.length;
      handle = (2 * id) as Stored;
      this.addresses[id] = address;
      this.dimensions[id] = dimension;
      this.byAddress.set(address | 0, handle);
    }
    return handle;
  }

  operand(set: Federation): Operand {
    return set & 1 ? set >> 1 : this.addresses[set >> 1];
  }

  dimension(set: Federation): number {
    return (set & 1 ? this.slotDimensions : this.dimensions)[set >> 1];
  }

  /** Forgets every stored handle but the roots, and returns the addresses of those. */
  retain(...rootSets: Iterable<Stored>[]): Uint32Array<ArrayBuffer> {
    const isRoot = new Uint8Array(this.addresses.length);
    for (const roots of rootSets) for (const root of roots) isRoot[root >> 1] = 1;
    const live: number[] = [];
    for (const [id, address] of this.addresses.entries()) {
      if (address === 0) continue;
      if (isRoot[id]) {
        live.push(address);
      } else {
        this.byAddress.delete(address | 0);
        this.addresses[id] = 0;
        this.unused.push(id);
      }
    }
    return Uint32Array.from(live);
  }
}
