import { paceOf } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { type Fidelity, type Slice, sliceOf } from "../network/analysis/slice.ts";
import { type Answer, needsPaths } from "./answer.ts";

export interface SlicedQuery {
  readonly model: CheckedModel;
  readonly observed: readonly Expression[];
  /** Whether it asks for maximal runs, and not just for reachable states. */
  readonly isLiveness?: boolean;
}

/** Undefined if only the whole model will do. */
function fidelityFor({ model, isLiveness }: SlicedQuery, context: QueryContext): Fidelity | undefined {
  const { slicing, wantsWitness, ignoreZeno } = context.settings;
  // A strategy reads the whole state, and a loop of the slice need not be one of the model.
  if (!slicing || context.restriction || (isLiveness && wantsWitness)) return undefined;
  if (isLiveness && !ignoreZeno) return "moves";
  return needsPaths(model, context) ? "runs" : "values";
}

export function sliceFor(query: SlicedQuery, context: QueryContext): Slice {
  const { model, observed } = query;
  const fidelity = fidelityFor(query, context);
  const slice = fidelity && sliceOf(model, observed, fidelity, paceOf(context.budget.poll));
  return slice ?? { model, processes: model.processes.length };
}

/** States multiply with processes, so a search of half of them is small beside the shared one. */
export function isWorthSharing(own: Slice, common: Slice): boolean {
  return 2 * own.processes > common.processes;
}

/** Answers a query on a slice of the model. A witness is then one of the slice. */
export function* onSlice(
  query: SlicedQuery,
  context: QueryContext,
  answer: (slice: CheckedModel) => Task<Answer>,
): Task<Answer> {
  const slice = sliceFor(query, context).model;
  return { ...(yield* answer(slice)), slice };
}
