import { NO_KEY } from "../base/key-table.ts";
import type { QueryContext } from "../context/context.ts";
import { EFFORT_OF_STEP } from "../context/counts.ts";
import type { ClockFormula, Conjunction } from "../network/clock-formula.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import type { StepKey } from "./step-key.ts";
import type { ZoneGraph } from "./zone-graph.ts";

// The fields of a row.
const ZONE = 0;
const SOURCE_KEY = 1;
const CHANGE = 2;
const RESULT = 3;
const ROW = 4;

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
  private hasSourceClocks = false;
  private readonly key: StepKey | undefined;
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
    this.keyInUse = this.pauseLeft > 0 ? undefined : this.key;
    this.hasSourceClocks = !this.keyInUse;
    if (this.keyInUse) this.keyInUse.enter();
    else this.graph.source.update();
  }

  /** During a visit: as the graph's `successor`. */
  successor(guard: Conjunction): Federation {
    const { keyInUse: key, rows, zone } = this;
    const change = key ? key.changeBy(guard) : NO_KEY;
    if (!key || change === NO_KEY) return this.compute(guard);
    const at = rowOf(zone, key.sourceKey, change, rows);
    const isKnown = rows[at + ZONE] === zone && rows[at + SOURCE_KEY] === key.sourceKey && rows[at + CHANGE] === change;
    if (!isKnown) return this.remember(at, key.sourceKey, change, this.compute(guard));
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

  private remember(at: number, sourceKey: number, change: number, result: Federation): Stored {
    const { rows } = this;
    // There is a key only with immediate zones.
    const stored = (this.context.zones as ImmediateZones).store(result);
    rows[at + ZONE] = this.zone;
    rows[at + SOURCE_KEY] = sourceKey;
    rows[at + CHANGE] = change;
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
      const to = rowOf(old[from + ZONE], old[from + SOURCE_KEY], old[from + CHANGE], this.rows);
      for (let field = 0; field < ROW; field++) this.rows[to + field] = old[from + field];
    }
  }
}

/** The rows of one source lie together, so that its moves read few cache lines. */
function rowOf(zone: number, sourceKey: number, change: number, rows: Int32Array): number {
  const hash = Math.imul(Math.imul(zone, 0x9e3779b1) + sourceKey, 0x85ebca6b);
  return (ROW * ((hash >>> 10) + change)) & (rows.length - 1);
}
