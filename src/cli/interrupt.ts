import { Script } from "node:vm";
import type { VerifyOptions } from "../index.ts";

export type Interrupt = Required<Pick<VerifyOptions, "signal" | "runSlice">>;

const SLICE = "zonesmith.slice";

/**
 * Runs `work` with options that end a query on Ctrl-C. Between slices a listener hears the signal. Inside one
 * no listener can run, and a model function may never return, so V8 is asked to break off the slice.
 */
export async function withInterrupt<T>(work: (interrupt: Interrupt) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  // Only a script can be broken off, and it sees only globals; a context of its own would slow start-up.
  const script = new Script(`globalThis[Symbol.for("${SLICE}")]()`);

  function runSlice(slice: () => void): boolean {
    Reflect.set(globalThis, Symbol.for(SLICE), slice);
    try {
      script.runInThisContext({ breakOnSigint: true, displayErrors: false });
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException | undefined)?.code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
      abort();
      return false;
    } finally {
      Reflect.deleteProperty(globalThis, Symbol.for(SLICE));
    }
  }

  // Once, so that a second Ctrl-C ends the process outright.
  process.once("SIGINT", abort);
  try {
    return await work({ signal: controller.signal, runSlice });
  } finally {
    process.off("SIGINT", abort);
  }
}
