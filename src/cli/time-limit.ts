import { Stopped } from "../base/budget.ts";
import { yieldToHost } from "../platform/host.ts";
import { breakable, INTERRUPTED, lateness, timeOfInterrupt } from "./interrupt.ts";

/** Loading that takes less than this takes nothing from the search. */
const FREE_MILLISECONDS = 250;
/** How long past a limit or Ctrl-C the results may take to be written. */
const GRACE_MILLISECONDS = 800;
/** Even after that, a small output gets its turn. */
const LEAST_MILLISECONDS = 200;

/** The time of one query, over all phases from loading to output. A phase that is cut short throws `Stopped`. */
export class TimeLimit {
  readonly seconds: number;
  private spent = 0;

  constructor(seconds = Infinity) {
    this.seconds = seconds;
  }

  /** For work that obeys a time limit by itself. It gets the seconds that are left. */
  async lend<T>(work: (timeLimit: number) => Promise<T>): Promise<T> {
    const left = 1000 * this.seconds - Math.max(0, this.spent - FREE_MILLISECONDS);
    return this.count(() => work(Math.max(0, left) / 1000));
  }

  /** For work that does not. What it leaves behind when it is broken off must not be used. */
  async bound<T>(work: () => T): Promise<T> {
    // A signal that no listener has heard yet would be lost.
    await yieldToHost();
    const deadline = this.deadline();
    return this.count(async () => breakable(work, { deadline }));
  }

  /** Hands the chunks to `take` one by one, so that they are never all in memory. */
  async stream(chunks: Iterable<string>, take: (chunk: string) => unknown): Promise<void> {
    const [started, deadline, iterator] = [performance.now(), this.deadline(), chunks[Symbol.iterator]()];
    await this.count(async () => {
      for (;;) {
        await yieldToHost();
        if (timeOfInterrupt() > started && timeOfInterrupt() < Infinity) throw new Stopped(INTERRUPTED);
        if (performance.now() > deadline) throw lateness();
        const { done, value } = breakable(() => iterator.next(), { deadline, isBrief: true });
        if (done) return;
        await take(value);
      }
    });
  }

  private deadline(): number {
    const now = performance.now();
    const end = Math.min(now + 1000 * this.seconds - this.spent, timeOfInterrupt());
    return Math.max(end + GRACE_MILLISECONDS, now + LEAST_MILLISECONDS);
  }

  private async count<T>(work: () => Promise<T>): Promise<T> {
    const started = performance.now();
    try {
      return await work();
    } finally {
      this.spent += performance.now() - started;
    }
  }
}
