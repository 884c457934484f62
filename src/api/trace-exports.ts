export type { Trace } from "./trace-types.ts";
