import { EMPTY, type Federation, PoolExhausted, type Stored, type Ticket, type ZoneTable } from "../zones.ts";
import type { Arguments } from "./arguments.ts";
import type { Pool } from "./kernels.ts";
import { PagedWords } from "./paged-words.ts";

const MAX_ENTRIES = 2 ** 31 - 2;
const LONGEST_LIST = 12;

/**
 * Each key heads a linked list of its live entries, newest first. A link is an entry's number plus one, or 0.
 * A list that grows long moves to a bucket in the pool (kernels/bucket.ts), and its head is then minus the handle.
 */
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
    const { kernels } = this.pool;
    const head = this.heads.get(key);
    for (let link = head; link > 0; link = this.entries.get(2 * link - 1)) zones.push(this.zoneOf(link - 1));
    for (let index = head < 0 ? kernels.bucketLength(-head) - 1 : -1; index >= 0; index--) {
      zones.push(this.zoneOf(kernels.bucketEntry(-head, index)));
    }
    if (zones.length < 2) return (zones[0] ?? EMPTY) as Federation;
    this.arguments.setWords(zones);
    return kernels.gather(zones.length) as Federation;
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
    const head = heads.get(key);
    if (head < 0) return this.insertInBucket(-head, zone);
    let previous = 0;
    let length = 1;
    for (let link = head; link !== 0; ) {
      const relation = kernels.relation(zone, entries.get(2 * link - 2));
      // No entry is inside another, so nothing was evicted on the way to one that contains the zone.
      if (relation & 1) return 0;
      const next = entries.get(2 * link - 1);
      if (relation === 0) {
        previous = link;
        length++;
      } else {
        this.evict(link - 1);
        if (previous === 0) heads.set(key, next);
        else entries.set(2 * previous - 1, next);
      }
      link = next;
    }
    heads.set(key, this.addEntry(kernels.keep(zone), heads.get(key)) + 1);
    if (length > LONGEST_LIST) this.moveToBucket(key);
    return 1;
  }

  private moveToBucket(key: number): void {
    const { kernels } = this.pool;
    const bucket = kernels.newBucket();
    for (let link = this.heads.get(key); link !== 0; link = this.entries.get(2 * link - 1)) {
      kernels.bucketAppend(bucket, this.zoneOf(link - 1), link - 1);
    }
    this.heads.set(key, -bucket);
  }

  private insertInBucket(bucket: number, zone: number): number {
    const { kernels } = this.pool;
    const evicted = kernels.bucketAdmit(bucket, zone);
    if (evicted < 0) return 0;
    for (let index = 0; index < evicted; index++) {
      this.evict(kernels.bucketEntry(bucket, kernels.bucketLength(bucket) + index));
    }
    const stored = kernels.keep(zone);
    kernels.bucketAppend(bucket, stored, this.addEntry(stored, 0));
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
