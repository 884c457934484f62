/** Starts a swarm for a query, and makes reports of its discoveries. */
import { resultOf, type Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { Condition } from "../language/condition.ts";
import type { Discovery, Swarm } from "../swarm/swarm.ts";
import type { Report, Request } from "./plan.ts";

export function* newSwarm({ model }: Request, condition: Condition, context: QueryContext): Task<Swarm> {
  const { Swarm } = yield* resultOf(import("../swarm/swarm.ts"));
  return new Swarm(model, condition, context);
}

/** `keep` is told the verdict before the work on the trace, which a limit may end. */
export function* reportOf(
  { fault, run }: Discovery,
  { query, formula, options }: Request,
  { budget }: QueryContext,
  keep: (verdict: Report) => void,
): Task<Report> {
  const report = { holds: query.property.kind === "E<>", fault, ...(options.certify && !fault && { certified: true }) };
  keep(report);
  if (!run) return report;
  const { recordRun } = yield* resultOf(import("../traces/record.ts"));
  const ending = { kind: fault ? "fault" : "state" } as const;
  return { ...report, trace: yield* recordRun(run, formula, ending, options.symbolicTrace, budget) };
}

/** Makes a report of the swarm the query's answer. */
export function adopted(report: Report, { options: { trace } }: Request, { notices }: QueryContext): Report {
  if (report.trace && trace !== "some") notices.add(`The trace may not be the ${trace}, as the swarm found it.`);
  return report;
}
