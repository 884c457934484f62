import type { Run, Task } from "../explore/run.ts";
import type { Abstraction } from "../explore/zone-graph.ts";
import { NeedsExactSearch } from "../explore/zone-scope.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { mentions } from "../language/walk.ts";
import { withFittingThreads } from "../threads/team.ts";
import { COARSE, coarseFirst } from "./abstractions.ts";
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
  let earlier = sharing?.earlier?.run === run ? sharing.earlier : undefined;
  let isSecond = false;
  function* search(abstraction: Abstraction): Task<Answer> {
    // A search that replaces a coarse one serves this query alone.
    const shared = isSecond ? undefined : sharing;
    const exploration = earlier ?? new Exploration({ model, first, others: shared?.others ?? [], abstraction }, run);
    if (!earlier) shared?.keep(exploration);
    earlier = undefined;
    const mayBeFalse =
      abstraction === COARSE && (exploration.network.bounds.hasDifferences || mentions(predicate, "deadlock"));
    try {
      const found = yield* exploration.find(first);
      if (!found.holds || !mayBeFalse) return found;
    } catch (error) {
      if (!(error instanceof NeedsExactSearch || (error instanceof Fault && mayBeFalse))) throw error;
    }
    sharing?.keep(undefined);
    isSecond = true;
    throw new NeedsExactSearch();
  }
  const answer = yield* coarseFirst(true, run, (abstraction) =>
    withFittingThreads(run, isShareable(model, run), () => search(abstraction)),
  );
  return { ...answer, holds: answer.holds === first.holds };
}
