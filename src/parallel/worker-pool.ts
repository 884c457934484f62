import { Stopped } from "../base/budget.ts";
import type { QueryContext, Workers } from "../context/context.ts";
import type { Tally } from "../context/counts.ts";
import { Fault } from "../language/faults.ts";
import { type SpawnedWorkers, spawnWorkers } from "../platform/threads.ts";
import type { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { BoundOverflow, PoolExhausted } from "../zones/zones.ts";
import {
  COMMAND,
  COMMAND_NUMBER,
  Control,
  FOUND,
  FULL_POOL,
  INVALID_EVALUATION,
  OUT_OF_MEMORY,
  OVERFLOW,
  PAUSE,
  READY,
  STOP,
  TROUBLE,
  WORK,
} from "./control.ts";
import { Endpoint } from "./endpoint.ts";
import type { WorkerInit } from "./worker.ts";

/** Which invalid evaluation threads meet first is a matter of chance, so a single one has to search again. */
export class NeedsOneThread extends Error {
  override readonly message = "a thread met an invalid evaluation";
}

/** The worker threads of a search, as the thread that started it sees them. */
export class WorkerPool<Job> implements Workers {
  readonly endpoint: Endpoint;
  private readonly control: Control;
  private readonly spawned: SpawnedWorkers;

  /** The workers take a while to start. The job must survive a structured clone. */
  constructor(job: Job, width: number, context: QueryContext) {
    const { settings } = context;
    const { limits } = context.budget;
    this.control = new Control(settings.threads);
    const { memory, threads } = this.control;
    this.endpoint = new Endpoint(this.control, 0, context.zones as CpuZones, width);
    const init = (self: number): WorkerInit<Job> => ({ job, settings, bytes: limits.bytes, memory, self });
    this.spawned = spawnWorkers(Array.from({ length: threads - 1 }, (_, worker) => init(worker + 1)));
    context.workers = this;
  }

  get isReady(): boolean {
    this.checkHealth();
    return Atomics.load(this.control.signals, READY) === this.control.threads - 1;
  }

  /** Whether a worker has found what the last command asked for. */
  get hasFound(): boolean {
    this.checkHealth();
    return Atomics.load(this.control.signals, FOUND) === this.endpoint.heard;
  }

  get refusal(): string | undefined {
    return this.spawned.refusal;
  }

  get hasDied(): boolean {
    return this.spawned.death !== undefined;
  }

  total(name: keyof Tally): number {
    return this.control.total(name);
  }

  /** What a command means is up to the job. */
  give(command: number): void {
    const { control } = this;
    Atomics.add(control.signals, WORK, control.threads);
    Atomics.store(control.signals, COMMAND, command);
    Atomics.add(control.signals, COMMAND_NUMBER, 1);
    this.endpoint.hear();
    for (let worker = 1; worker < control.threads; worker++) control.wake(worker);
  }

  pause(): void {
    this.give(PAUSE);
  }

  dismiss(): void {
    this.give(STOP);
    this.spawned.dismiss();
  }

  private checkHealth(): void {
    const trouble = Atomics.load(this.control.signals, TROUBLE);
    if (trouble === INVALID_EVALUATION) throw new NeedsOneThread();
    if (trouble === FULL_POOL) throw new PoolExhausted("a thread's pool of zones is full");
    if (trouble === OVERFLOW) throw new BoundOverflow();
    if (trouble === OUT_OF_MEMORY) throw new Stopped("a thread ran out of memory");
    if (this.spawned.death !== undefined) throw new Fault("error", `a worker thread died: ${this.spawned.death}`);
  }
}
