import type { Run, Task } from "../explore/run.ts";
import { Fault } from "../language/faults.ts";
import { PoolExhausted } from "../zones/zones.ts";
import { Crew, NeedsOneThread } from "./crew.ts";
import type { Part, Stint } from "./helper.ts";

const GROWTH_WORTH_A_RERUN = 1.5;

/** Decides when a search gets helpers, and then keeps the first thread in step with them. */
export class Team<Job> {
  private crew: Crew<Job> | undefined;
  private isShared = false;
  private order = 0;
  private readonly job: Job;
  private readonly part: Pick<Part, "width" | "share">;
  private readonly run: Run;

  /** `part` is the first thread's, and at first the whole search. The helpers make theirs from the job. */
  constructor(job: Job, part: Pick<Part, "width" | "share">, run: Run) {
    this.job = job;
    this.part = part;
    this.run = run;
  }

  begin(order: number): void {
    this.order = order;
    if (this.isShared) this.crew?.give(order);
  }

  /**
   * Does a stint of the first thread's work. Gives true if any thread has made a find, false if there is none to be
   * made, and otherwise undefined.
   */
  *advance(stint: Stint): Task<boolean | undefined> {
    const { crew, run } = this;
    if (!crew || !this.isShared) {
      const outcome = yield* stint;
      const { threads, soloEffort, awaitsHelpers } = run.settings;
      if (outcome !== undefined || threads === 1 || run.effort < soloEffort) return outcome;
      while (!this.recruit() && awaitsHelpers) yield;
      return undefined;
    }
    try {
      const outcome = yield* stint;
      if (outcome || crew.hasFound) return true;
      if (outcome === false && crew.station.rest()) return false;
    } catch (error) {
      throw error instanceof Fault && !crew.hasDied ? new NeedsOneThread() : error;
    }
    yield;
    return undefined;
  }

  /** False while the helpers are starting. */
  private recruit(): boolean {
    this.crew ??= new Crew(this.job, this.part.width, this.run);
    const { refusal, isReady } = this.crew;
    if (refusal !== undefined) this.run.notices.add(`The search had one thread, as no other could start: ${refusal}`);
    if (!isReady) return false;
    this.isShared = true;
    this.run.threadsUsed = this.run.settings.threads;
    this.crew.give(this.order);
    this.part.share(this.crew.station);
    return true;
  }
}

/**
 * Runs a search, and runs it again with one thread if several met an invalid evaluation. Each thread has its own pool of
 * zones, so a search that fills one with memory to spare runs again with twice as many.
 */
export function* withFittingThreads<Result>(run: Run, isShareable: boolean, search: () => Task<Result>): Task<Result> {
  while (true) {
    try {
      return yield* search();
    } catch (error) {
      const { threads, mostThreads } = run.settings;
      const hasRoom =
        isShareable && threads < mostThreads && GROWTH_WORTH_A_RERUN * run.total("bytes") < run.limits.bytes;
      if (error instanceof NeedsOneThread) run.settings = { ...run.settings, threads: 1, mostThreads: 1 };
      else if (error instanceof PoolExhausted && hasRoom)
        run.settings = { ...run.settings, threads: Math.min(2 * threads, mostThreads) };
      else throw error;
      run.restart();
    }
  }
}
