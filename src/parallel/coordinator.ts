import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import { Fault } from "../language/faults.ts";
import { PoolExhausted } from "../zones/zones.ts";
import type { Slice, WorkerTask } from "./worker.ts";
import { NeedsOneThread, WorkerPool } from "./worker-pool.ts";

const GROWTH_WORTH_A_RERUN = 1.5;

type FirstTask = Pick<WorkerTask, "width" | "share"> & { readonly canShare?: boolean };

/** Decides when a search gets workers, and then keeps the first thread in step with them. */
export class Coordinator<Job> {
  private workerPool: WorkerPool<Job> | undefined;
  private isShared = false;
  private command = 0;
  private readonly job: Job;
  private readonly task: FirstTask;
  private readonly context: QueryContext;

  /** `task` is the first thread's, and at first the whole search. The workers make theirs from the job. */
  constructor(job: Job, task: FirstTask, context: QueryContext) {
    this.job = job;
    this.task = task;
    this.context = context;
  }

  begin(command: number): void {
    this.command = command;
    if (this.isShared) this.workerPool?.give(command);
  }

  /**
   * Does a slice of the first thread's work. Gives true if any thread has made a find, false if there is none to be
   * made, and otherwise undefined.
   */
  *advance(slice: Slice): Task<boolean | undefined> {
    const { workerPool, context } = this;
    if (!workerPool || !this.isShared) {
      const outcome = yield* slice;
      const { threads, soloEffort, awaitsWorkers } = context.settings;
      if (outcome !== undefined || threads === 1 || context.counts.effort < soloEffort) return outcome;
      if (this.task.canShare === false) return undefined;
      for (; !this.startWorkers() && awaitsWorkers; yield) this.workerPool?.endpoint.nap();
      return undefined;
    }
    try {
      const outcome = yield* slice;
      if (outcome || workerPool.hasFound) return true;
      if (outcome === false && workerPool.endpoint.rest()) return false;
    } catch (error) {
      throw error instanceof Fault && !workerPool.hasDied ? new NeedsOneThread() : error;
    }
    yield;
    return undefined;
  }

  /** False while the workers are starting. */
  private startWorkers(): boolean {
    this.workerPool ??= new WorkerPool(this.job, this.task.width, this.context);
    const { refusal, isReady } = this.workerPool;
    if (refusal !== undefined)
      this.context.notices.add(`The search had one thread, as no other could start: ${refusal}`);
    if (!isReady) return false;
    this.isShared = true;
    this.context.counts.threadsUsed = this.context.settings.threads;
    this.workerPool.give(this.command);
    this.task.share(this.workerPool.endpoint);
    return true;
  }
}

/**
 * Runs a search, and runs it again with one thread if several met an invalid evaluation. Each thread has its own pool of
 * zones, so a search that fills one with memory to spare runs again with twice as many.
 */
export function* withThreadRetries<Result>(
  context: QueryContext,
  isShareable: boolean,
  search: () => Task<Result>,
): Task<Result> {
  while (true) {
    try {
      return yield* search();
    } catch (error) {
      const { threads, mostThreads } = context.settings;
      const hasRoom =
        isShareable &&
        threads < mostThreads &&
        GROWTH_WORTH_A_RERUN * context.budget.bytes < context.budget.limits.bytes;
      if (error instanceof NeedsOneThread) context.settings = { ...context.settings, threads: 1, mostThreads: 1 };
      else if (error instanceof PoolExhausted && hasRoom)
        context.settings = { ...context.settings, threads: Math.min(2 * threads, mostThreads) };
      else throw error;
      context.restart();
    }
  }
}
