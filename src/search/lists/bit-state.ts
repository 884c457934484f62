import { PagedInts } from "../../base/paged-ints.ts";
import type { ImmediateContext } from "../../context/context.ts";
import type { Move } from "../../network/semantics/network.ts";
import type { MoveName } from "../../network/semantics/synchroniser.ts";
import { EMPTY, type Federation, type Stored } from "../../zones/zones.ts";
import { Paths } from "../paths.ts";
import { OrderedQueue } from "../queue.ts";
import { UnbatchedList } from "./unbatched.ts";

// The fields of a waiting state's record.
const ZONE = 0;
const PATH = 1;
const STATE = 2;

function mix(hash: number, words: Int32Array, count: number): number {
  let mixed = hash;
  for (let at = 0; at < count; at++) {
    mixed = Math.imul(mixed ^ words[at], 0x9e3779b1);
    mixed ^= mixed >>> 15;
  }
  return mixed;
}

/** Holzmann's bit-state hashing: a passed state is one of `2 ** hashBits` bits, so a new one may be taken for passed. */
export class BitStateList extends UnbatchedList {
  private readonly passed: Uint8Array;
  /** The waiting states, whole, in records that are reused. */
  private readonly records: PagedInts;
  private readonly unused: number[] = [];
  private recordCount = 0;
  private readonly waiting: OrderedQueue;
  private readonly paths: Paths | undefined;
  private readonly width: number;
  private readonly hashBits: number;
  private readonly context: ImmediateContext;

  constructor(width: number, hashBits: number, keepsPaths: boolean, context: ImmediateContext) {
    super();
    const { budget, settings } = context;
    budget.reserve(2 ** hashBits / 8);
    this.passed = new Uint8Array(Math.ceil(2 ** hashBits / 8));
    this.records = new PagedInts(budget);
    this.waiting = new OrderedQueue(settings.order, context);
    this.paths = keepsPaths ? new Paths(budget) : undefined;
    this.entry.words = new Int32Array(width);
    this.width = width;
    this.hashBits = hashBits;
    this.context = context;
  }

  override offer(target: Int32Array, zone: Federation, move: Move | undefined): void {
    const { passed, records, paths, width } = this;
    const { zones, counts } = this.context;
    let hash = mix(1, target, width);
    for (const matrix of zones.matricesOf(zone)) hash = mix(hash, matrix, matrix.length);
    const bit = Math.imul(hash, 0x85ebca6b) >>> (32 - this.hashBits);
    if (passed[bit >>> 3] & (1 << (bit & 7))) return;
    passed[bit >>> 3] |= 1 << (bit & 7);
    counts.stored++;
    const record = this.unused.pop() ?? this.recordCount++;
    const start = record * (STATE + width);
    records.set(start + ZONE, zones.store(zone));
    records.set(start + PATH, paths ? paths.add(this.entry.id, paths.numberOf(move)) : 0);
    for (let word = 0; word < width; word++) records.set(start + STATE + word, target[word]);
    this.waiting.push(record);
  }

  override pathTo(id: number): MoveName[] | undefined {
    return this.paths?.to(id);
  }

  protected override advance(): boolean {
    const { entry, records, waiting, width } = this;
    this.context.counts.waiting = waiting.size;
    if (waiting.size === 0) return false;
    const record = waiting.take();
    const start = record * (STATE + width);
    entry.id = records.get(start + PATH);
    entry.zone = records.get(start + ZONE) as Stored;
    for (let word = 0; word < width; word++) entry.words[word] = records.get(start + STATE + word);
    records.set(start + ZONE, EMPTY);
    this.unused.push(record);
    return true;
  }

  protected override *zones(): Iterable<Stored> {
    for (let record = 0; record < this.recordCount; record++) {
      yield this.records.get(record * (STATE + this.width) + ZONE) as Stored;
    }
  }
}
