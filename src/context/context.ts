import type { Restriction } from "../network/semantics/restriction.ts";
import { BoundOverflow, PoolExhausted, type Zones } from "../zones/zones.ts";

/** An algorithm in progress. It yields between batches, with a promise if the back end is still at work. */
export type Task<Result> = Generator<Promise<void> | undefined, Result, void>;

/** A limit or an interruption, which ends a query as "unknown". */
export class Stopped extends Error {}

export function isOutOfMemory(error: unknown): boolean {
  return error instanceof PoolExhausted || (error instanceof RangeError && /allocation failed/i.test(error.message));
}

/** Whether an error says that a query outgrew a limit, and nothing about the model. */
export function isLimit(error: unknown): error is Error {
  return error instanceof Stopped || error instanceof BoundOverflow;
}

export type SearchOrder = "bfs" | "dfs" | "random";

export interface Settings {
  readonly order: SearchOrder;
  readonly seed: number;
  readonly ignoreZeno: boolean;
  readonly wantsWitness: boolean;
  readonly inactiveClocks: boolean;
  readonly deadVariables: boolean;
  readonly lowerUpperBounds: boolean;
  readonly symmetry: boolean;
  /** This and the next six are only for the CPU back end, whose answers can be read at once. */
  readonly largeZonesFirst: boolean;
  readonly stepCache: boolean;
  readonly aluSubsumption: boolean;
  readonly committedPassing: boolean;
  readonly handicaps: boolean;
  readonly zoneMerging: boolean;
  readonly deepProbes: boolean;
  /** False if the pool belongs to another run, whose roots are unknown. */
  readonly collects: boolean;
  /** How many states a search expands before it uses the step cache. */
  readonly uncachedStates: number;
  /** How many convex pieces a state may list before its zone is used to prune them, if not the default. */
  readonly unprunedPieces?: number;
  readonly threads: number;
  /** How many it may take to hold the zones. */
  readonly mostThreads: number;
  /** The most that one thread's pool may hold, if not 4 GiB. */
  readonly poolBytes?: number;
  /** The size at which a pool starts, if not the usual one. A smaller one also collects its garbage sooner. */
  readonly firstPoolBytes?: number;
  /** The effort before the first deep probe, and the share of the effort so far that each may take, if not the usual. */
  readonly probing?: { readonly first: number; readonly share: number };
  /** How many zones of a state make a search merge them, if not the usual number. */
  readonly crowd?: number;
  /** The effort after which a search starts its other threads. */
  readonly soloEffort: number;
  /** Whether it then waits for them, so that even the smallest search is shared. */
  readonly awaitsWorkers?: boolean;
}

export interface Tally {
  readonly stored: number;
  readonly explored: number;
  readonly waiting: number;
  readonly bytes: number;
}

/** The other threads of a run. */
export interface Workers {
  total(name: keyof Tally): number;
  pause(): void;
  dismiss(): void;
}

export interface Limits {
  /** On the clock of `performance.now()`. */
  readonly deadline: number;
  readonly bytes: number;
}

export const EFFORT_OF_STEP = 4;
const GRACE_MILLISECONDS = 200;

/** What the algorithms share while one query runs: the back end, the counts and the limits. */
export class QueryContext {
  zones: Zones;
  settings: Settings;
  workers: Workers | undefined;
  /** Forks that take turns with this run. Their memory counts towards it. */
  readonly sides = new Set<QueryContext>();
  /** The strategy that the query runs under. It needs the CPU back end. */
  restriction: Restriction | undefined;
  stored = 0;
  explored = 0;
  waiting = 0;
  threadsUsed = 1;
  /** A measure of the work done that, unlike time, is the same in every run. A remembered step counts one. */
  effort = 0;
  /** The largest dimension met so far. */
  dimension = 1;
  readonly notices = new Set<string>();
  private hostBytes = 0;
  limits: Limits;
  private readonly newZones: () => Zones;
  private readonly parent: QueryContext | undefined;

  constructor(settings: Settings, limits: Limits, newZones: () => Zones, parent?: QueryContext) {
    this.parent = parent;
    this.settings = settings;
    this.limits = limits;
    this.newZones = newZones;
    this.zones = newZones();
    if (this.ownsZones) this.zones.watch?.(this.poll);
  }

  get bytes(): number {
    let bytes = this.hostBytes + (this.ownsZones ? this.zones.bytes : 0);
    for (const side of this.sides) bytes += side.bytes;
    return bytes;
  }

  /** Over all threads. */
  total(name: keyof Tally): number {
    return this[name] + (this.workers?.total(name) ?? 0);
  }

  dismissWorkers(): void {
    this.explored += this.workers?.total("explored") ?? 0;
    this.stored += this.workers?.total("stored") ?? 0;
    this.workers?.dismiss();
    this.workers = undefined;
  }

  /** Lets go of all states and zones, for another pass. */
  restart(): void {
    this.dismissWorkers();
    this.effort = 0;
    this.zones = this.newZones();
    if (this.ownsZones) this.zones.watch?.(this.poll);
    this.hostBytes = 0;
  }

  /** Accounts for memory before it is allocated, or, if negative, after it is released. */
  reserve(bytes: number): void {
    this.hostBytes += bytes;
    if (this.bytesWithParents > this.limits.bytes) throw new Stopped("the memory limit was reached");
  }

  /** A separate run under the same limits, with its own zones and counts and one thread. It has the memory that this one leaves. */
  fork(settings: Partial<Settings>, newZones: () => Zones = this.newZones): QueryContext {
    const context = new QueryContext(
      { ...this.settings, ...settings, threads: 1, mostThreads: 1 },
      this.limits,
      newZones,
      this,
    );
    context.restriction = this.restriction;
    return context;
  }

  checkLimits(grace = 0): void {
    if (performance.now() > this.limits.deadline + grace) throw new Stopped("the time limit was reached");
    this.reserve(0);
  }

  /** For work between two yields. The grace lets a batch end, which leaves the search fit to be resumed. */
  readonly poll = (): void => this.checkLimits(GRACE_MILLISECONDS);

  private get ownsZones(): boolean {
    return this.zones !== this.parent?.zones;
  }

  private get bytesWithParents(): number {
    const { parent } = this;
    return (parent?.bytesWithParents ?? 0) + (parent?.sides.has(this) ? 0 : this.total("bytes"));
  }
}
