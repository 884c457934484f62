import { type Helpers, type Run, Stopped, type Tally } from "../explore/run.ts";
import { Fault } from "../language/faults.ts";
import { type Hired, hire } from "../platform/threads.ts";
import type { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { BoundOverflow, PoolExhausted } from "../zones/zones.ts";
import {
  Control,
  FOUND,
  FULL_POOL,
  INVALID_EVALUATION,
  ORDER,
  ORDER_NUMBER,
  OUT_OF_MEMORY,
  OVERFLOW,
  PAUSE,
  READY,
  TROUBLE,
  WORK,
} from "./control.ts";
import type { Briefing } from "./helper.ts";
import { Station } from "./station.ts";

/** Which invalid evaluation threads meet first is a matter of chance, so a single one has to search again. */
export class NeedsOneThread extends Error {
  override readonly message = "a thread met an invalid evaluation";
}

/** The helper threads of a search, as the thread that started it sees them. */
export class Crew<Job> implements Helpers {
  readonly station: Station;
  private readonly control: Control;
  private readonly hired: Hired;

  /** The helpers take a while to start. The job must survive a structured clone. */
  constructor(job: Job, width: number, run: Run) {
    const { settings, limits } = run;
    this.control = new Control(settings.threads);
    const { memory, threads } = this.control;
    this.station = new Station(this.control, 0, run.zones as CpuZones, width);
    const briefing = (self: number): Briefing<Job> => ({ job, settings, bytes: limits.bytes, memory, self });
    this.hired = hire(Array.from({ length: threads - 1 }, (_, helper) => briefing(helper + 1)));
    run.helpers = this;
  }

  get isReady(): boolean {
    this.checkHealth();
    return Atomics.load(this.control.signals, READY) === this.control.threads - 1;
  }

  /** Whether a helper has found what the last order asked for. */
  get hasFound(): boolean {
    this.checkHealth();
    return Atomics.load(this.control.signals, FOUND) === this.station.heard;
  }

  get refusal(): string | undefined {
    return this.hired.refusal;
  }

  get hasDied(): boolean {
    return this.hired.death !== undefined;
  }

  total(name: keyof Tally): number {
    return this.control.total(name);
  }

  /** What an order means is up to the job. */
  give(order: number): void {
    const { control } = this;
    Atomics.add(control.signals, WORK, control.threads);
    Atomics.store(control.signals, ORDER, order);
    Atomics.add(control.signals, ORDER_NUMBER, 1);
    this.station.hear();
    for (let helper = 1; helper < control.threads; helper++) control.wake(helper);
  }

  pause(): void {
    this.give(PAUSE);
  }

  dismiss(): void {
    this.hired.dismiss();
  }

  private checkHealth(): void {
    const trouble = Atomics.load(this.control.signals, TROUBLE);
    if (trouble === INVALID_EVALUATION) throw new NeedsOneThread();
    if (trouble === FULL_POOL) throw new PoolExhausted("a thread's pool of zones is full");
    if (trouble === OVERFLOW) throw new BoundOverflow();
    if (trouble === OUT_OF_MEMORY) throw new Stopped("a thread ran out of memory");
    if (this.hired.death !== undefined) throw new Fault("error", `a worker thread died: ${this.hired.death}`);
  }
}
