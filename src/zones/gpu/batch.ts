import type { Federation } from "../zones.ts";
import { DeviceFailure } from "./failure.ts";
import { Handles } from "./handles.ts";
import { Jobs, type Operand } from "./jobs.ts";
import type { Kernel } from "./kernels.ts";
import { ANSWERS, MAX_DIMENSION } from "./layout.ts";
import type { Replies, Runner } from "./runner.ts";

/** Turns the word that a kernel wrote into an answer. Decoders run in the order of their questions. */
export type Decoder = (word: number, replies: Replies) => unknown;

const INTERNING: readonly Kernel[] = ["claimZones", "storeZones", "gather", "claimList", "storeList"];

/** The jobs and questions between two runs, and the answers until `discard`. */
export class Batch {
  readonly jobs: Jobs;
  readonly handles = new Handles();
  /** The largest dimension so far. */
  widest = 1;

  private answers: unknown[] = [];
  private decoders: Decoder[] = [];
  /** Writers of the jobs that intern or answer at length. These go last, in phases that all of them share. */
  private closing: ((level: number) => void)[] = [];
  private tailGuess = 0;
  private isRunning = false;

  constructor(
    private readonly runner: Runner,
    teamFrom: number,
    private readonly chunkJobs: number,
  ) {
    this.jobs = new Jobs(teamFrom);
  }

  get isIdle(): boolean {
    return this.jobs.count === 0 && this.decoders.length === 0 && !this.runner.isMidRun;
  }

  /** Call it before writing a job. Once there are enough, the device starts on them while the host queues more. */
  prepare(dimension: number): Jobs {
    if (this.isRunning) throw new Error("Zone operations must wait until the last run has settled");
    if (dimension > MAX_DIMENSION) throw new DeviceFailure(`the kernels take at most ${MAX_DIMENSION - 1} clocks`);
    this.widest = Math.max(this.widest, dimension);
    if (this.jobs.count >= this.chunkJobs) {
      this.runner.stats.jobs += this.jobs.count;
      this.runner.send(this.jobs.take(), this.nextPlace);
    }
    return this.jobs;
  }

  /** The place in the control buffer of the answer to the next question. */
  get nextPlace(): number {
    return ANSWERS + this.decoders.length;
  }

  /** Returns the ticket. */
  ask(decoder: Decoder): number {
    return this.answers.length + this.decoders.push(decoder) - 1;
  }

  /** Defers a job to the end of the run. Its answer is expected to take `tailWords` words of the tail. */
  atClose(tailWords: number, write: (level: number) => void): void {
    this.tailGuess += tailWords;
    this.closing.push(write);
  }

  /** At the close: interns `set`, and then gives `answering` the same job, whose further words `write` adds. */
  intern(level: number, set: Federation, second: Operand, answering: Kernel, write: (jobs: Jobs) => void): void {
    const { jobs, handles } = this;
    jobs.begin(jobs.newSlot(), handles.dimension(set), handles.operand(set), second).notBefore(level);
    write(jobs);
    for (const phase of INTERNING) jobs.schedule(phase);
    jobs.schedule(answering);
  }

  async run(): Promise<void> {
    if (this.isRunning) throw new Error("A run must wait until the last one has settled");
    const level = this.jobs.depth;
    for (const write of this.closing.splice(0)) write(level);
    this.runner.stats.jobs += this.jobs.count;
    this.isRunning = true;
    try {
      const replies = await this.runner.finish(this.jobs.take(), this.nextPlace, this.tailGuess);
      for (const [number, decode] of this.decoders.entries())
        this.answers.push(decode(replies(ANSWERS + number), replies));
      this.decoders = [];
      this.tailGuess = 0;
    } finally {
      this.isRunning = false;
    }
  }

  answer(ticket: number): unknown {
    if (ticket >= this.answers.length) throw new Error("This ticket has no answer: run the batch first");
    return this.answers[ticket];
  }

  /** Jobs that have not run may still need the temporaries, which then last until the next `discard`. */
  discard(): void {
    if (!this.isIdle) return;
    this.answers = [];
    this.jobs.freeSlots();
    this.runner.discard();
  }
}
