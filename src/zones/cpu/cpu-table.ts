import { EMPTY, type Federation, PoolExhausted, type Stored, type Ticket, type ZoneTable } from "../zones.ts";
import type { Arguments } from "./arguments.ts";
import type { Pool } from "./kernels.ts";
import { PagedWords } from "./paged-words.ts";

const MAX_ENTRIES = 2 ** 31 - 2;

/** Each key heads a linked list of its live entries, newest first. A link is an entry's number plus one, or 0. */
export class CpuTable implements ZoneTable {
  liveCount = 0;
  private readonly pool: Pool;
  private readonly arguments: Arguments;
  private readonly heads = new PagedWords();
  /** For each entry its zone, which is `EMPTY` once evicted, and its link to the next. */
  private readonly entries = new PagedWords();
  private entryCount = 0;

  constructor(pool: Pool, jobArguments: Arguments) {
    this.pool = pool;
    this.arguments = jobArguments;
  }

  get bytes(): number {
    return this.heads.bytes + this.entries.bytes;
  }

  insert(key: number, zones: Federation): Ticket<number> {
    let added = 0;
    if (zones !== EMPTY && this.pool.shapeOf(zones) > 0) added = this.insertZone(key, zones);
    else for (const zone of this.pool.zonesOf(zones)) added += this.insertZone(key, zone);
    return added as Ticket<number>;
  }

  union(key: number): Federation {
    const zones: number[] = [];
    for (let link = this.heads.get(key); link !== 0; link = this.entries.get(2 * link - 1)) {
      zones.push(this.zoneOf(link - 1));
    }
    if (zones.length < 2) return (zones[0] ?? EMPTY) as Federation;
    this.arguments.setWords(zones);
    return this.pool.kernels.gather(zones.length) as Federation;
  }

  isLive(entry: number): boolean {
    return this.zoneOf(entry) !== EMPTY;
  }

  zoneOf(entry: number): Stored {
    return this.entries.get(2 * entry) as Stored;
  }

  markZones(): void {
    let previous = EMPTY;
    for (let entry = 0; entry < this.entryCount; entry++) {
      const zone = this.zoneOf(entry);
      if (zone === EMPTY || zone === previous) continue;
      this.pool.kernels.mark(zone);
      previous = zone;
    }
  }

  private insertZone(key: number, zone: number): number {
    const { entries, heads } = this;
    const { kernels } = this.pool;
    let previous = 0;
    for (let link = heads.get(key); link !== 0; ) {
      const relation = kernels.relation(zone, entries.get(2 * link - 2));
      // No entry is inside another, so nothing was evicted on the way to one that contains the zone.
      if (relation & 1) return 0;
      const next = entries.get(2 * link - 1);
      if (relation === 0) {
        previous = link;
      } else {
        this.evict(link - 1);
        if (previous === 0) heads.set(key, next);
        else entries.set(2 * previous - 1, next);
      }
      link = next;
    }
    heads.set(key, this.addEntry(kernels.keep(zone), heads.get(key)) + 1);
    return 1;
  }

  private addEntry(zone: number, next: number): number {
    if (this.entryCount === MAX_ENTRIES) throw new PoolExhausted("the table of zones has run out of entry numbers");
    this.entries.set(2 * this.entryCount, zone);
    this.entries.set(2 * this.entryCount + 1, next);
    this.liveCount++;
    return this.entryCount++;
  }

  private evict(entry: number): void {
    this.entries.set(2 * entry, EMPTY);
    this.liveCount--;
  }
}
