import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { readsState } from "../network/analysis/slice.ts";
import type { Answer } from "./answer.ts";
import { LocalisedSearch } from "./localisation.ts";

/** Localisation has this share of the search's effort, and begins once that comes to `first`. */
const SHARING = { first: 1 << 10, share: 1 / 16 };
/**
 * A search in which far more states wait than were explored has many independent processes, and is far from its end.
 * That is where an attempt tends to succeed, and at once, so it gets a head start.
 */
const WIDE_FRONTIER = 2;
const HEAD_START = 1 << 14;
/** Beyond so many states it is held to its share of those too: an abstraction that is not far smaller does not pay. */
const FIRST_STATES = 1 << 10;

/** Runs the search for a goal, and between its steps tries to prove by localisation that there is none. */
export function* withLocalisation(
  search: Task<Answer>,
  model: CheckedModel,
  goal: Condition,
  context: QueryContext,
): Task<Answer> {
  const { counts, settings } = context;
  if (!settings.localisation || context.restriction || !context.isImmediate()) return yield* search;
  // A query that observes nothing can only be meant to explore the model.
  if (!readsState(goal.predicate)) return yield* search;
  const { first, share } = settings.localising ?? SHARING;
  const exploredBefore = counts.explored;
  let [work, counted, headStart] = [0, counts.effort, 0];
  let localised: LocalisedSearch | undefined;
  try {
    while (localised?.isProved === undefined) {
      const step = search.next();
      if (step.done) return step.value;
      yield step.value;
      // A restart takes the count back.
      work += Math.max(counts.effort - counted, 0);
      counted = counts.effort;
      const explored = counts.explored - exploredBefore;
      if (work > first && counts.waiting >= WIDE_FRONTIER * explored) headStart = HEAD_START;
      const effort = headStart + share * work;
      if (effort <= first) continue;
      localised ??= new LocalisedSearch(model, goal, context);
      yield* localised.advance({ effort, explored: Math.max(FIRST_STATES, share * explored) });
    }
    return localised.isProved ? { holds: !goal.holds } : yield* search;
  } finally {
    search.return(undefined as never);
    localised?.dismiss();
  }
}
