import { Stopped } from "../base/budget.ts";
import type { Task } from "../base/task.ts";
import { QueryContext } from "../context/context.ts";
import { isOutOfMemory } from "../context/limit-errors.ts";
import type { Settings } from "../context/settings.ts";
import { Fault } from "../language/faults.ts";
import type { Transport } from "../search/transport.ts";
import { NeedsExactSearch } from "../zone-graph/abstraction.ts";
import { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { BoundOverflow, PoolExhausted } from "../zones/zones.ts";
import {
  COMMAND,
  Control,
  FULL_POOL,
  INVALID_EVALUATION,
  OUT_OF_MEMORY,
  OVERFLOW,
  PAUSE,
  READY,
  STOP,
  TROUBLE,
} from "./control.ts";
import { Endpoint } from "./endpoint.ts";

export interface WorkerInit<Job> {
  readonly job: Job;
  readonly settings: Settings;
  /** The memory limit. */
  readonly bytes: number;
  readonly memory: SharedArrayBuffer;
  readonly self: number;
}

/** One thread's part of a search. */
export interface WorkerTask {
  /** Of a discrete state, in words. */
  readonly width: number;
  share(transport: Transport): void;
  /** Gives what works on a command. */
  handleCommand(command: number): () => Slice;
}

/** Some work. It returns true for a find, false if the thread has nothing to do for now, and otherwise undefined. */
export type Slice = Task<boolean | undefined>;

const PAUSE_MILLISECONDS = 1000;

/** The life of a worker thread. It yields wherever it could be interrupted, and ends when told to or in trouble. */
export function* runWorker<Job>(
  init: WorkerInit<Job>,
  prepare: (job: Job, context: QueryContext) => WorkerTask,
): Task<void> {
  const { job, settings, bytes, memory, self } = init;
  const control = new Control(settings.threads, memory);
  try {
    const context = new QueryContext(
      settings,
      { deadline: Infinity, bytes },
      () => new CpuZones({ maxBytes: settings.poolBytes }),
    );
    const task = prepare(job, context);
    const endpoint = new Endpoint(control, self, context.zones, task.width);
    task.share(endpoint);
    Atomics.add(control.signals, READY, 1);
    while (true) {
      for (; !endpoint.hasNewCommand; yield) control.sleep(self, PAUSE_MILLISECONDS, () => endpoint.hasNewCommand);
      endpoint.hear();
      const command = Atomics.load(control.signals, COMMAND);
      if (command === STOP) return;
      if (
        command === PAUSE ||
        !(yield* follow(task.handleCommand(command), endpoint, () =>
          control.publish(self, { ...context.counts, bytes: context.budget.bytes }),
        ))
      )
        continue;
      // The thread still counts as at work, so the search cannot seem to end without a find.
      control.reportFind(endpoint.heard);
    }
  } catch (error) {
    Atomics.store(control.signals, TROUBLE, troubleOf(error));
  }
}

function troubleOf(error: unknown): number {
  if (error instanceof BoundOverflow) return OVERFLOW;
  if (error instanceof Fault || error instanceof NeedsExactSearch) return INVALID_EVALUATION;
  if (error instanceof PoolExhausted) return FULL_POOL;
  if (error instanceof Stopped || isOutOfMemory(error)) return OUT_OF_MEMORY;
  throw error;
}

/** Works until a find, or until the next command. */
function* follow(work: () => Slice, endpoint: Endpoint, publish: () => void): Task<boolean> {
  for (let task = work(); !endpoint.hasNewCommand; yield) {
    const { done, value } = task.next();
    publish();
    if (!done) continue;
    if (value) return true;
    if (value === false) endpoint.rest();
    task = work();
  }
  return false;
}
