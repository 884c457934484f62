/**
 * A search that several `E<>` and `A[]` queries share runs on their common slice. What only the others need must not
 * change a query's answer, so its own slice has the last word on faults and doubts, and wherever the search gets too large.
 */
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import { isLimit, isOutOfMemory } from "../context/limit-errors.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { type Slice, sizeOf } from "../network/analysis/slice.ts";
import type { Answer } from "./answer.ts";
import { checkReachability } from "./reachability.ts";
import type { Sharing } from "./reachability-search.ts";
import { isWorthSharing, sliceFor } from "./slicing.ts";

/** A search of the query's own slice has one turn in so many. */
const TURNS_FOR_ONE_ALONE = 16;
const STATES_IN_A_TURN = 1024;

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

/** As `checkReachability`, on a slice of the model. */
export function* checkSlicedReachability(
  model: CheckedModel,
  kind: "E<>" | "A[]",
  predicate: Expression,
  context: QueryContext,
  sharing?: Sharing,
): Task<Answer> {
  function* check(slice: CheckedModel, within: QueryContext, shared?: Sharing): Task<Answer> {
    return { ...(yield* checkReachability(slice, kind, predicate, within, shared)), slice };
  }
  const common = sliceFor({ model, observed: [predicate, ...(sharing?.others ?? [])] }, context);
  if (!sharing || (sharing.others.length === 0 && !sharing.earlier))
    return yield* check(common.model, context, sharing);

  let known: Slice | undefined = sharing.others.length === 0 ? common : undefined;
  const own = (): Slice => (known ??= sliceFor({ model, observed: [predicate] }, context));
  if (!sharing.earlier && !isWorthSharing(own(), common)) return yield* check(own().model, context, alone(sharing));
  const isSmaller = (): boolean => sizeOf(own().model) < sizeOf(sharing.earlier?.network.model ?? common.model);
  try {
    const answer = yield* race(check(common.model, context, sharing), context, isSmaller, (fork) =>
      check(own().model, fork),
    );
    if (answer.isOwn || !(answer.fault || answer.doubt) || !isSmaller()) return answer;
  } catch (error) {
    if (!(error instanceof Fault || isLimit(error) || isOutOfMemory(error)) || !isSmaller()) throw error;
  }
  context.restart();
  context.budget.check();
  context.counts.stored = 0;
  return yield* check(own().model, context, alone(sharing));
}

/** The first answer of the two searches. If the shared one is overtaken, a later query can still resume it. */
function* race(
  shared: Task<Answer>,
  context: QueryContext,
  isSmaller: () => boolean,
  searchAlone: (fork: QueryContext) => Task<Answer>,
): Task<Answer & { readonly isOwn?: true }> {
  const { budget, counts } = context;
  const first = counts.explored;
  const isDue = (explored: number): boolean => counts.explored - first >= TURNS_FOR_ONE_ALONE * explored;
  let rival: { readonly task: Task<Answer>; readonly fork: QueryContext } | undefined;
  let hasAsked = false;
  try {
    for (let step = shared.next(); ; step = shared.next()) {
      if (step.done) return step.value;
      // Between two steps the memory limit would end the whole query.
      budget.reserve(0);
      yield step.value;
      if (!hasAsked && isDue(STATES_IN_A_TURN)) {
        hasAsked = true;
        if (!isSmaller()) continue;
        const fork = context.forkOnCpu();
        budget.concurrent.add(fork.budget);
        rival = { task: searchAlone(fork), fork };
      }
      if (!rival || !isDue(rival.fork.counts.explored)) continue;
      const own = rival.task.next();
      if (own.done) return { ...own.value, isOwn: true };
    }
  } finally {
    if (rival) budget.concurrent.delete(rival.fork.budget);
  }
}
