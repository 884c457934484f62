import { availableParallelism, freemem } from "node:os";

/** The bytes that this process could still allocate, within a container's limit if there is one. */
export function availableMemory(): number {
  return Math.min(freemem(), process.constrainedMemory() || Infinity);
}

export function availableCores(): number {
  return availableParallelism();
}

/** Lets timers, signals and output have their turn. */
export function breathe(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}
