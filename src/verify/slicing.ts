import { paceOf } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { type Fidelity, type Slice, sliceOf } from "../network/analysis/slice.ts";
import { type Answer, needsPaths } from "./answer.ts";
import type { Sharing } from "./reachability-search.ts";

export interface SlicedQuery {
  readonly model: CheckedModel;
  readonly observed: readonly Expression[];
  /** Whether it asks for maximal runs, and not just for reachable states. */
  readonly isLiveness?: boolean;
  readonly sharing?: Sharing;
}

/** Undefined if only the whole model will do. */
function fidelityFor({ model, isLiveness }: SlicedQuery, context: QueryContext): Fidelity | undefined {
  const { slicing, wantsWitness, ignoreZeno } = context.settings;
  // A strategy reads the whole state, and a loop of the slice need not be one of the model.
  if (!slicing || context.restriction || (isLiveness && wantsWitness)) return undefined;
  if (isLiveness && !ignoreZeno) return "moves";
  return needsPaths(model, context) ? "runs" : "values";
}

/** Takes no part in a shared search, but still hands over its own, whose threads must be dismissed. */
function alone(sharing: Sharing): Sharing {
  return {
    others: [],
    keep: (search) => {
      sharing.keep(search);
      sharing.keep(undefined);
    },
  };
}

/** Answers a query on a slice of the model. A witness is then one of the slice. */
export function* onSlice(
  query: SlicedQuery,
  context: QueryContext,
  answer: (slice: CheckedModel, sharing: Sharing | undefined) => Task<Answer>,
): Task<Answer> {
  const { model, observed, sharing } = query;
  const fidelity = fidelityFor(query, context);
  if (!fidelity) return yield* answer(model, sharing);
  const sliceFor = (others: readonly Expression[]): Slice =>
    sliceOf(model, [...observed, ...others], fidelity, paceOf(context.budget.poll));
  const common = sliceFor(sharing?.others ?? []);
  const own = sharing && sharing.others.length > 0 && !sharing.earlier ? sliceFor([]) : common;
  // States multiply with processes, so a search of half of them is small beside the shared one.
  const goesAlone = sharing && own !== common && 2 * own.processes <= common.processes;
  const slice = goesAlone ? own.model : common.model;
  return { ...(yield* answer(slice, goesAlone ? alone(sharing) : sharing)), slice };
}
