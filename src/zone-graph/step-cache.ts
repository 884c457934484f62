import { NO_KEY } from "../base/key-table.ts";
import type { QueryContext } from "../context/context.ts";
import { EFFORT_OF_STEP } from "../context/counts.ts";
import type { ClockFormula, Conjunction } from "../network/clock-formula.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import type { Change, StepKey } from "./step-key.ts";
import type { ZoneGraph } from "./zone-graph.ts";

// The fields of a row.
const ZONE = 0;
const SOURCE_KEY = 1;
const PATTERN = 2;
const POSITION = 3;
const RESULT = 4;
const ROW = 5;

const FIRST_ROWS = 1 << 8;
const MOST_ROWS = 1 << 18;
/** A hit saves about what this many misses cost. */
const WORTH_OF_HIT = 2;
const CREDIT = 1 << 13;

/**
 * The successors of stored zones. Networks of like processes take the same step from the same zone again and again, so
 * results are remembered. Where that does not pay, the cache pauses, for longer each time.
 */
export class StepCache {
  private collections = 0;
  private rows = new Int32Array(ROW * FIRST_ROWS);
  private written = 0;
  private credit = CREDIT;
  /** How many more states are expanded without the cache. */
  private pauseLeft: number;
  private nextPause = CREDIT;
  private zone: Stored = EMPTY;
  /** Of the change that was last looked up. */
  private position = NO_KEY;
  private hasSourceClocks = false;
  readonly key: StepKey | undefined;
  /** The key, unless the cache is paused. */
  private keyInUse: StepKey | undefined;
  private readonly graph: ZoneGraph;
  private readonly context: QueryContext;

  constructor(graph: ZoneGraph, context: QueryContext) {
    this.graph = graph;
    this.context = context;
    this.pauseLeft = context.settings.uncachedStates;
    this.key = context.settings.stepCache && context.isImmediate() ? graph.newStepKey() : undefined;
  }

  /** Takes a zone of the network's current state as the source. */
  enter(zone: Stored): void {
    if (this.collections !== this.context.zones.collections) this.forget();
    if (this.credit < 0) {
      this.credit = CREDIT;
      this.pauseLeft = this.nextPause;
      this.nextPause *= 2;
    }
    if (this.pauseLeft > 0) this.pauseLeft--;
    this.zone = zone;
    this.keyInUse = this.graph.allowsStepKey() && this.pauseLeft === 0 ? this.key : undefined;
    this.hasSourceClocks = !this.keyInUse;
    if (this.keyInUse) this.keyInUse.enter();
    else this.graph.source.update();
  }

  /** During a visit: as the graph's `successor`. */
  successor(guard: Conjunction): Federation {
    const change = this.changeBy(guard);
    const known = change && this.remembered(change);
    if (known !== undefined) return known;
    const result = this.compute(guard);
    return change && this.position !== NO_KEY ? this.remember(change, result) : result;
  }

  /** During a visit: what the move does, unless the key has not entered the source. */
  changeBy(guard: Conjunction): Change | undefined {
    return this.keyInUse?.changeBy(guard);
  }

  /** The successor of the source by a change, if it is in the cache. */
  remembered(change: Change): Stored | undefined {
    const { keyInUse: key, rows, zone } = this;
    if (!key) return undefined;
    const { sourceKey } = key;
    const position = key.positionOf(change);
    const at = rowOf(zone, sourceKey, change.pattern, position, rows);
    this.position = position;
    if (rows[at + ZONE] !== zone || rows[at + SOURCE_KEY] !== sourceKey) return undefined;
    if (rows[at + PATTERN] !== change.pattern || rows[at + POSITION] !== position) return undefined;
    if (this.credit < 16 * CREDIT) this.credit += WORTH_OF_HIT;
    this.context.counts.effort++;
    return rows[at + RESULT] as Stored;
  }

  /** The valuations of the source that satisfy a formula. */
  where(formula: ClockFormula): Federation {
    return this.withSourceClocks().where(this.zone, formula);
  }

  /** A collection may have freed what the rows name. */
  private forget(): void {
    if (this.written > 0) this.rows.fill(EMPTY);
    this.written = 0;
    this.collections = this.context.zones.collections;
  }

  private withSourceClocks(): ZoneGraph {
    if (!this.hasSourceClocks) this.graph.source.update(this.key?.locations);
    this.hasSourceClocks = true;
    return this.graph;
  }

  private compute(guard: Conjunction): Federation {
    this.context.counts.effort += EFFORT_OF_STEP;
    return this.withSourceClocks().successor(this.zone, guard);
  }

  private remember({ pattern }: Change, result: Federation): Stored {
    const { rows, position } = this;
    const { sourceKey } = this.key as StepKey;
    const at = rowOf(this.zone, sourceKey, pattern, position, rows);
    // There is a key only with immediate zones.
    const stored = (this.context.zones as ImmediateZones).store(result);
    rows[at + ZONE] = this.zone;
    rows[at + SOURCE_KEY] = sourceKey;
    rows[at + PATTERN] = pattern;
    rows[at + POSITION] = position;
    rows[at + RESULT] = stored;
    this.credit--;
    if (++this.written > rows.length / ROW && rows.length < ROW * MOST_ROWS) this.grow();
    return stored;
  }

  private grow(): void {
    const old = this.rows;
    this.context.budget.reserve(3 * old.byteLength);
    this.rows = new Int32Array(4 * old.length);
    for (let from = 0; from < old.length; from += ROW) {
      const to = rowOf(old[from + ZONE], old[from + SOURCE_KEY], old[from + PATTERN], old[from + POSITION], this.rows);
      for (let field = 0; field < ROW; field++) this.rows[to + field] = old[from + field];
    }
  }
}

function rowOf(zone: number, sourceKey: number, pattern: number, position: number, rows: Int32Array): number {
  const source = Math.imul(Math.imul(zone, 0x9e3779b1) + sourceKey, 0x85ebca6b);
  const hash = Math.imul(source + Math.imul(pattern, 0xc2b2ae35) + position, 0x9e3779b1);
  // There are 2 ** n rows, so the length has n + 3 bits.
  return ROW * (hash >>> (Math.clz32(rows.length) + 3));
}
