import { Stopped } from "../base/budget.ts";
import { BoundOverflow, PoolExhausted } from "../zones/zones.ts";

export function isOutOfMemory(error: unknown): boolean {
  return error instanceof PoolExhausted || (error instanceof RangeError && /allocation failed/i.test(error.message));
}

/** Whether an error says that a query outgrew a limit, and nothing about the model. */
export function isLimit(error: unknown): error is Error {
  return error instanceof Stopped || error instanceof BoundOverflow;
}
