import type { WordQueue } from "../../base/word-queue.ts";
import { EMPTY, type Federation, type Stored } from "../zones.ts";
import type { Arguments } from "./arguments.ts";
import type { Pool } from "./kernels.ts";

const SLOT_BITS = 14;
/** Added to a slot if the set itself follows. A temporary is spelled without a slot. */
const SPELLED = 1 << SLOT_BITS;
const TEMPORARY = 2 * SPELLED;

/**
 * One end of a connection between two pools, which must read sets in the order in which they were written.
 * Both ends remember the stored sets sent lately, so that one word names them the next time.
 */
export class ZoneCodec {
  private readonly sent = new Int32Array(1 << SLOT_BITS);
  private readonly received = new Int32Array(1 << SLOT_BITS);
  private readonly pool: Pool;
  private readonly arguments: Arguments;

  constructor(pool: Pool, jobArguments: Arguments) {
    this.pool = pool;
    this.arguments = jobArguments;
  }

  write(set: Federation, queue: WordQueue): void {
    const { pool, sent } = this;
    // Slot 0 is left to the empty set, which both ends know from the start.
    const slot = set === EMPTY ? 0 : Math.imul(set, 0x9e3779b1) >>> (32 - SLOT_BITS) || 1;
    let at = queue.extend(1);
    queue.words[at] = slot;
    if (sent[slot] === set) return;
    if (pool.isStored(set)) sent[slot] = set;
    queue.words[at] = sent[slot] === set ? SPELLED + slot : TEMPORARY;
    const dimension = pool.dimensionOf(set);
    const size = pool.wordsOfZone(dimension);
    const zones = pool.zonesOf(set);
    at = queue.extend(2 + zones.length * size);
    queue.words[at++] = dimension;
    queue.words[at++] = zones.length;
    for (let index = 0; index < zones.length; index++) {
      queue.words.set(pool.words.subarray(4 * zones[index], 4 * zones[index] + size), at + index * size);
    }
  }

  read(words: Int32Array, start: number): Federation {
    const code = words[start];
    if (code < SPELLED) return this.received[code] as Stored;
    const { pool } = this;
    const size = pool.wordsOfZone(words[start + 1]);
    const zones: number[] = [];
    for (let at = start + 3; zones.length < words[start + 2]; at += size) {
      const zone = pool.kernels.blank(words[start + 1]);
      pool.words.set(words.subarray(at, at + size), 4 * zone);
      zones.push(zone);
    }
    if (zones.length > 1) this.arguments.setWords(zones);
    const set = zones.length > 1 ? pool.kernels.gather(zones.length) : zones[0];
    if (code === TEMPORARY) return set as Federation;
    this.received[code - SPELLED] = pool.kernels.keep(set);
    return this.received[code - SPELLED] as Stored;
  }

  /** Before a sweep. The other end may still name what it has sent, while a freed handle must not pass for sent. */
  markZones(): void {
    for (const set of this.received) if (set !== EMPTY) this.pool.kernels.mark(set);
    this.sent.fill(EMPTY);
  }
}
