import type { Run, Task } from "../explore/run.ts";
import { Fault } from "../network/faults.ts";
import { Crew, NeedsOneThread } from "./crew.ts";
import type { Part } from "./helper.ts";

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
   * made, and otherwise undefined. The stint answers likewise for this thread alone.
   */
  *advance(stint: Task<boolean | undefined>): Task<boolean | undefined> {
    const { crew, run } = this;
    if (!crew || !this.isShared) {
      const outcome = yield* stint;
      if (outcome === undefined && run.settings.threads > 1 && run.effort >= run.settings.soloEffort) this.recruit();
      return outcome;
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

  private recruit(): void {
    this.crew ??= new Crew(this.job, this.part.width, this.run);
    if (!this.crew.isReady) return;
    this.isShared = true;
    this.crew.give(this.order);
    this.part.share(this.crew.station);
  }
}

/** Runs a search, and if its threads meet an invalid evaluation runs it again with one. */
export function* withOneThreadIfNeeded<Result>(run: Run, search: () => Task<Result>): Task<Result> {
  try {
    return yield* search();
  } catch (error) {
    if (!(error instanceof NeedsOneThread)) throw error;
    run.restart();
    run.settings = { ...run.settings, threads: 1 };
    return yield* search();
  }
}
