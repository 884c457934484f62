import { EMPTY, type Federation, type Stored, type Ticket, type ZoneTable } from "../zones.ts";
import type { Batch } from "./batch.ts";
import type { Replies } from "./runner.ts";

const NO_ENTRY = -1;

/** Consecutive insertions under one key, which a single job does in order. */
interface Group {
  readonly key: number;
  readonly dimension: number;
  /** An operand and the place of the answer for each insertion. */
  readonly words: number[];
  /** The entries that the insertions added, once the answers are in. */
  readonly added: number[];
}

/** The host's side of shaders/table.wgsl. It numbers the entries, and never sees a zone. */
export class GpuTable implements ZoneTable {
  liveCount = 0;
  /** By key, as of the last run. */
  private readonly rows: Stored[] = [];
  /** The rows that jobs of the current run will make. */
  private readonly queuedRows = new Map<number, Federation>();
  /** By key: its newest live entry. */
  private readonly newest: number[] = [];
  /** By entry: the next older live entry of its key. */
  private readonly older: number[] = [];
  /** By entry; `EMPTY` once evicted. */
  private readonly zones: Stored[] = [];
  private readonly open = new Map<number, Group>();

  constructor(private readonly batch: Batch) {}

  insert(key: number, zones: Federation): Ticket<number> {
    const { batch } = this;
    const dimension = batch.handles.dimension(zones);
    batch.prepare(dimension);
    if (zones === EMPTY) return batch.ask(() => 0) as Ticket<number>;
    const group = this.open.get(key) ?? this.openGroup(key, dimension);
    group.words.push(batch.handles.operand(zones), batch.nextPlace);
    return batch.ask((count) => this.number(group, count)) as Ticket<number>;
  }

  union(key: number): Federation {
    const group = this.open.get(key);
    if (group !== undefined) this.queue(group);
    return this.queuedRows.get(key) ?? this.rows[key] ?? EMPTY;
  }

  markPassed(): void {}

  hasOvertaken(): boolean {
    return false;
  }

  isUnconstrained(): boolean {
    return false;
  }

  isLive(entry: number): boolean {
    return (this.zones[entry] ?? EMPTY) !== EMPTY;
  }

  zoneOf(entry: number): Stored {
    return this.zones[entry];
  }

  /** Call it before each run. */
  flush(): void {
    for (const group of this.open.values()) this.queue(group);
    this.queuedRows.clear();
  }

  *roots(): Iterable<Stored> {
    yield* this.rows;
    yield* this.zones;
  }

  private openGroup(key: number, dimension: number): Group {
    while (this.rows.length <= key) {
      this.rows.push(EMPTY);
      this.newest.push(NO_ENTRY);
    }
    const group = { key, dimension, words: [], added: [] };
    this.open.set(key, group);
    return group;
  }

  private queue(group: Group): void {
    const { batch } = this;
    const { key, dimension, words } = group;
    const { jobs, handles } = batch;
    this.open.delete(key);
    const oldRow = handles.operand(this.queuedRows.get(key) ?? this.rows[key]);
    const slot = jobs.newSlot();
    const addedSlot = jobs.newSlot();
    jobs.begin(slot, dimension, oldRow, 0).word(words.length / 2);
    for (let word = 0; word < words.length; word += 2) jobs.operand(words[word]).word(words[word + 1]);
    jobs.schedule("insert").fills(slot).fills(addedSlot);
    const row = handles.temporary(slot, dimension);
    this.queuedRows.set(key, row);

    const place = batch.nextPlace;
    batch.ask((report, replies) => this.update(group, report, replies));
    batch.atClose(2 + words.length, (level) =>
      batch.intern(level, row, oldRow, "report", () => jobs.word(place).operand(addedSlot)),
    );
  }

  private number(group: Group, count: number): number {
    for (let added = 0; added < count; added++) {
      group.added.push(this.zones.length);
      this.zones.push(EMPTY);
      this.older.push(NO_ENTRY);
    }
    return count;
  }

  /** Reads a report, whose format shaders/table.wgsl gives. */
  private update({ key, dimension, added }: Group, report: number, replies: Replies): void {
    if (added.length === 0) return;
    const { handles } = this.batch;
    this.rows[key] = handles.stored(replies(report), dimension);
    const evictions = replies(report + 1);
    const olds: number[] = [];
    if (evictions > 0) {
      for (let entry = this.newest[key]; entry !== NO_ENTRY; entry = this.older[entry]) olds.push(entry);
      this.newest[key] = NO_ENTRY;
    }
    let eviction = 0;
    let address = report + 2 + evictions;
    for (const [position, entry] of [...olds.reverse(), ...added].entries()) {
      if (eviction < evictions && replies(report + 2 + eviction) === position) {
        eviction++;
        this.zones[entry] = EMPTY;
        continue;
      }
      if (position >= olds.length) this.zones[entry] = handles.stored(replies(address++), dimension);
      this.older[entry] = this.newest[key];
      this.newest[key] = entry;
    }
    this.liveCount += added.length - evictions;
  }
}
