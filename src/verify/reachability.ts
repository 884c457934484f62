import type { Run, Task } from "../explore/run.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { mentions } from "../language/walk.ts";
import { withFittingThreads } from "../threads/team.ts";
import { COARSE, EXACT } from "./abstractions.ts";
import type { Answer } from "./answer.ts";
import { Exploration, isShareable, type Sharing } from "./exploration.ts";

/** Decides `E<> predicate`, or `A[] predicate` by looking for a state that violates it. */
export function* checkReachability(
  model: CheckedModel,
  kind: "E<>" | "A[]",
  predicate: Expression,
  run: Run,
  sharing?: Sharing,
): Task<Answer> {
  const first = { predicate, holds: kind === "E<>" };
  const isCoarse = run.settings.lowerUpperBounds && !run.restriction;
  let earlier = sharing?.earlier?.run === run ? sharing.earlier : undefined;
  const answer = yield* withFittingThreads(run, isShareable(model, run), function* () {
    const job = { model, first, others: sharing?.others ?? [], abstraction: isCoarse ? COARSE : EXACT };
    const exploration = earlier ?? new Exploration(job, run);
    if (!earlier) sharing?.keep(exploration);
    earlier = undefined;
    const found = yield* exploration.find(first);
    const mayBeFalse = isCoarse && (exploration.network.bounds.hasDifferences || mentions(predicate, "deadlock"));
    if (!found.holds || !mayBeFalse) return found;
    sharing?.keep(undefined);
    run.restart();
    return yield* new Exploration({ model, first, others: [], abstraction: EXACT }, run).find(first);
  });
  return { ...answer, holds: answer.holds === first.holds };
}
