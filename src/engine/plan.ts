import type { QueryContext, Task } from "../context/context.ts";
import type { CheckedModel, CheckedQuery } from "../language/checked.ts";
import type { Result, VerifyOptions } from "../public/types.ts";
import type { Answer } from "../verify/answer.ts";
import type { Sharing } from "../verify/reachability-search.ts";

/** An answer, with the parts of the result that are ready for the user. */
export type Report = Answer & Pick<Result, "trace" | "strategy">;

/** How a query is answered. */
export interface Plan {
  /** May be called again, with a new run, if the back end changes. */
  start(context: QueryContext): Task<Report>;
  /** The verdict, if it was known before a limit ended the work on its trace. */
  salvage?(): Report | undefined;
  /** What a salvaged verdict lacks, if not a trace. */
  readonly product?: string;
  /** Set if the algorithm reads each answer at once, as only the CPU allows. It names the work, for the notice. */
  readonly cpuOnly?: string;
  /** An earlier run on the CPU that the plan would rather carry on. */
  readonly resumes?: QueryContext;
  /** Set if a later plan may carry on this one's run. Whoever holds that then dismisses its workers. */
  readonly keepsRun?: boolean;
}

export interface Request {
  readonly model: CheckedModel;
  readonly query: CheckedQuery;
  readonly formula: string;
  readonly options: VerifyOptions;
  /** Set if the query may share a search with others. */
  readonly sharing?: Sharing;
}
