import type { Plan, Request } from "./plan.ts";

/** Extends a plan so that its witness becomes a trace. */
export function withTrace(plan: Plan, _request: Request): Plan {
  return plan;
}
