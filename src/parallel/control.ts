import type { Tally } from "../context/counts.ts";

/** The memory that the threads of one search share. Everything else they keep to themselves. */

// The signals. Each has a cache line of its own.
const LINE = 16;
/** Threads at work, plus words in the rings, plus commands not yet heard. The search is over when this is zero. */
export const WORK = 0;
/** Counts the commands given. */
export const COMMAND_NUMBER = LINE;
export const COMMAND = COMMAND_NUMBER + 1;
/** The number of the last command for which a worker found something. */
export const FOUND = 2 * LINE;
export const TROUBLE = FOUND + 1;
export const READY = FOUND + 2;
const SHARED_LINES = 3;

// The commands that are the same for every job.
export const PAUSE = -1;
export const STOP = -2;

// The kinds of trouble.
export const INVALID_EVALUATION = 1;
export const OUT_OF_MEMORY = 2;
export const FULL_POOL = 3;
export const OVERFLOW = 4;

const TALLIES = ["stored", "explored", "waiting", "bytes"] as const;

export const RING_WORDS = 1 << 15;

/** Words from one thread to another. The two positions only grow, and wrap round at 2 ** 32. */
export interface Ring {
  readonly words: Int32Array;
  /** Places in the signals. */
  readonly written: number;
  readonly read: number;
}

export class Control {
  readonly memory: SharedArrayBuffer;
  readonly threads: number;
  readonly signals: Int32Array;
  private readonly tallies: Float64Array;

  constructor(threads: number, memory?: SharedArrayBuffer) {
    const signalWords = LINE * (SHARED_LINES + threads + 2 * threads ** 2);
    this.threads = threads;
    this.memory = memory ?? new SharedArrayBuffer(4 * (signalWords + LINE * threads + RING_WORDS * threads ** 2));
    this.signals = new Int32Array(this.memory, 0, signalWords);
    this.tallies = new Float64Array(this.memory, this.signals.byteLength, (LINE / 2) * threads);
  }

  ring(sender: number, recipient: number): Ring {
    const number = sender * this.threads + recipient;
    const start = this.signals.byteLength + this.tallies.byteLength + 4 * RING_WORDS * number;
    const written = LINE * (SHARED_LINES + this.threads + 2 * number);
    return { words: new Int32Array(this.memory, start, RING_WORDS), written, read: written + LINE };
  }

  /** Blocks until the thread is woken or the time is up. `isNeedless` is asked once a waking can no longer be missed. */
  sleep(thread: number, milliseconds: number, isNeedless: () => boolean): void {
    const asleep = LINE * (SHARED_LINES + thread);
    Atomics.store(this.signals, asleep, 1);
    if (!isNeedless()) Atomics.wait(this.signals, asleep, 1, milliseconds);
    Atomics.store(this.signals, asleep, 0);
  }

  wake(thread: number): void {
    const asleep = LINE * (SHARED_LINES + thread);
    if (Atomics.load(this.signals, asleep) === 0) return;
    Atomics.store(this.signals, asleep, 0);
    Atomics.notify(this.signals, asleep);
  }

  /** Never lowers the signal, as a thread may still be at work on a command that is out of date. */
  reportFind(command: number): void {
    for (let seen = 0; seen < command; ) seen = Atomics.compareExchange(this.signals, FOUND, seen, command);
    this.wake(0);
  }

  publish(thread: number, tally: Tally): void {
    for (let at = 0; at < TALLIES.length; at++) this.tallies[(LINE / 2) * thread + at] = tally[TALLIES[at]];
  }

  /** The sum of what has been published. */
  total(name: keyof Tally): number {
    let sum = 0;
    for (let at = TALLIES.indexOf(name); at < this.tallies.length; at += LINE / 2) sum += this.tallies[at];
    return sum;
  }
}
