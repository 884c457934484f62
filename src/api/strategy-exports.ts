export type { Strategy } from "./strategy-types.ts";
