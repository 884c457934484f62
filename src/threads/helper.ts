import type { Courier } from "../explore/courier.ts";
import { isOutOfMemory, Run, type Settings, Stopped, type Task } from "../explore/run.ts";
import { NeedsExactSearch } from "../explore/zone-scope.ts";
import { Fault } from "../language/faults.ts";
import { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { BoundOverflow, PoolExhausted } from "../zones/zones.ts";
import {
  Control,
  FULL_POOL,
  INVALID_EVALUATION,
  ORDER,
  OUT_OF_MEMORY,
  OVERFLOW,
  PAUSE,
  READY,
  TROUBLE,
} from "./control.ts";
import { Station } from "./station.ts";

export interface Briefing<Job> {
  readonly job: Job;
  readonly settings: Settings;
  /** The memory limit. */
  readonly bytes: number;
  readonly memory: SharedArrayBuffer;
  readonly self: number;
}

/** One thread's part of a search. */
export interface Part {
  /** Of a discrete state, in words. */
  readonly width: number;
  share(courier: Courier): void;
  /** Gives what works on an order. */
  obey(order: number): () => Stint;
}

/** Some work. It returns true for a find, false if the thread has nothing to do for now, and otherwise undefined. */
export type Stint = Task<boolean | undefined>;

const PAUSE_MILLISECONDS = 1000;

/** The life of a helper thread. It yields wherever it could be interrupted, and ends only in trouble. */
export function* help<Job>(briefing: Briefing<Job>, prepare: (job: Job, run: Run) => Part): Task<void> {
  const { job, settings, bytes, memory, self } = briefing;
  const control = new Control(settings.threads, memory);
  try {
    const run = new Run(settings, { deadline: Infinity, bytes }, () => new CpuZones({ maxBytes: settings.poolBytes }));
    const part = prepare(job, run);
    const station = new Station(control, self, run.zones as CpuZones, part.width);
    part.share(station);
    Atomics.add(control.signals, READY, 1);
    while (true) {
      for (; !station.hasNewOrder; yield) control.sleep(self, PAUSE_MILLISECONDS, () => station.hasNewOrder);
      station.hear();
      const order = Atomics.load(control.signals, ORDER);
      if (order === PAUSE || !(yield* follow(part.obey(order), station, () => control.publish(self, run)))) continue;
      // The thread still counts as at work, so the search cannot seem to end without a find.
      control.reportFind(station.heard);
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

/** Works until a find, or until the next order. */
function* follow(work: () => Stint, station: Station, publish: () => void): Task<boolean> {
  for (let task = work(); !station.hasNewOrder; yield) {
    const { done, value } = task.next();
    publish();
    if (!done) continue;
    if (value) return true;
    if (value === false) station.rest();
    task = work();
  }
  return false;
}
