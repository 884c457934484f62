import { NO_KEY } from "../base/key-table.ts";
import type { QueryContext } from "../context/context.ts";
import { EFFORT_OF_STEP } from "../context/counts.ts";
import type { ClockFormula, Conjunction } from "../network/clock-formula.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import type { Change, StepKey } from "./step-key.ts";
import { StepTable } from "./step-table.ts";
import type { ZoneGraph } from "./zone-graph.ts";

/** A hit saves about what this many misses cost. */
const WORTH_OF_HIT = 2;
const CREDIT = 1 << 13;

/**
 * The successors of stored zones. Networks of like processes take the same step from the same zone again and again, so
 * results are remembered. A search that only misses would take a third longer, so the cache then pauses, for longer each
 * time.
 */
export class StepCache {
  private collections = 0;
  private readonly table: StepTable;
  /** How many more states are expanded without the cache. */
  private pauseLeft: number;
  private nextPause = CREDIT;
  private credit = CREDIT;
  private zone: Stored = EMPTY;
  /** Of the change that was last looked up. */
  private position = NO_KEY;
  private hasSourceClocks = false;
  readonly key: StepKey | undefined;
  /** The key, if it has entered the source. */
  private keyInUse: StepKey | undefined;
  private readonly graph: ZoneGraph;
  private readonly context: QueryContext;

  constructor(graph: ZoneGraph, context: QueryContext) {
    this.graph = graph;
    this.context = context;
    this.table = new StepTable(context.budget);
    this.pauseLeft = context.settings.uncachedStates;
    this.key = context.settings.stepCache && context.isImmediate() ? graph.newStepKey() : undefined;
  }

  /** For the current source. */
  get isInUse(): boolean {
    return this.keyInUse !== undefined;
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
    if (!this.keyInUse) {
      this.graph.source.update();
      return;
    }
    this.keyInUse.enter();
    this.table.enter(zone, this.keyInUse.sourceKey);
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
    if (!this.keyInUse) return undefined;
    this.position = this.keyInUse.positionOf(change);
    const result = this.table.find(change.pattern, this.position);
    if (result === undefined) return undefined;
    if (this.credit < 16 * CREDIT) this.credit += WORTH_OF_HIT;
    if (result !== EMPTY) this.context.counts.effort++;
    return result;
  }

  /** The valuations of the source that satisfy a formula. */
  where(formula: ClockFormula): Federation {
    return this.withSourceClocks().where(this.zone, formula);
  }

  /** A collection may have freed what the table names. */
  private forget(): void {
    this.table.clear();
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
    // There is a key only with immediate zones.
    const stored = (this.context.zones as ImmediateZones).store(result);
    this.table.add(pattern, this.position, stored);
    this.credit--;
    return stored;
  }
}
