import type { Worker } from "node:worker_threads";

export interface SpawnedWorkers {
  /** Why a thread ended before it was dismissed, if one did. */
  readonly death: string | undefined;
  /** Why the host allowed no thread, if so. */
  readonly refusal: string | undefined;
  /** Ends the threads that have not ended by themselves a little later, so tell them to stop first. */
  dismiss(): void;
}

/** A search allocates few objects, so a larger nursery would only add to the resident memory. */
const HEAP = { maxYoungGenerationSizeMb: 3 };
/**
 * Node may abort the process if a thread is terminated while V8 optimises its code in the background. So only one that
 * has not stopped after this time is terminated, such as one inside an endless function of the model.
 */
const GRACE_MILLISECONDS = 2000;

class Threads implements SpawnedWorkers {
  death: string | undefined;
  refusal: string | undefined;
  private isDismissed = false;
  private readonly workers: Worker[] = [];

  /** Most searches need no thread, so nothing is loaded before this. */
  async start(inits: readonly unknown[]): Promise<void> {
    const [{ Worker }, { WORKER_SCRIPT }] = await Promise.all([
      import("node:worker_threads"),
      import("./worker.generated.ts"),
    ]);
    for (const workerData of this.isDismissed ? [] : inits) {
      const worker = new Worker(WORKER_SCRIPT, { eval: true, workerData, execArgv: [], resourceLimits: HEAP });
      worker.on("error", (error) => this.noteDeath(error.message));
      worker.on("exit", (code) => this.noteDeath(`it exited with code ${code}`));
      worker.unref();
      this.workers.push(worker);
    }
  }

  dismiss(): void {
    this.isDismissed = true;
    for (const worker of this.workers.splice(0)) {
      const timer = setTimeout(() => void worker.terminate(), GRACE_MILLISECONDS).unref();
      worker.once("exit", () => clearTimeout(timer));
    }
  }

  private noteDeath(cause: string): void {
    if (!this.isDismissed) this.death ??= cause;
  }
}

const abandoned = new FinalizationRegistry<Threads>((threads) => threads.dismiss());

/** Starts a thread for each briefing. */
export function spawnWorkers(inits: readonly unknown[]): SpawnedWorkers {
  const threads = new Threads();
  const spawned = {
    get death(): string | undefined {
      return threads.death;
    },
    get refusal(): string | undefined {
      return threads.refusal;
    },
    dismiss: (): void => threads.dismiss(),
  };
  abandoned.register(spawned, threads);
  threads.start(inits).catch((error: Error) => {
    threads.refusal = error.message;
  });
  return spawned;
}
