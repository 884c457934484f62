import { availableParallelism } from "node:os";

export function availableCores(): number {
  return availableParallelism();
}

/** Lets timers, signals and output have their turn. */
export function yieldToHost(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
