export type { Trace } from "../traces/format.ts";

export interface TraceOptions {
  /** Asks for a witness or counterexample: any, one of the fewest moves, or one of the least time. */
  readonly trace?: "some" | "shortest" | "fastest";
  /** Adds a zone to each state of the trace. With "timed" the zones also hold `#time`, the time since the start. */
  readonly symbolicTrace?: boolean | "timed";
}
