import { MemoryLimit, Stopped } from "../base/budget.ts";
import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import { isOutOfMemory } from "../context/limit-errors.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { sizeOf } from "../network/analysis/slice.ts";
import { LargeZones } from "../search/large-zones.ts";
import type { Answer } from "../verify/answer.ts";
import { unlessDoubtful } from "../verify/reachability.ts";
import type { SearchJob } from "../verify/reachability-search.ts";
import { onSlice } from "../verify/slicing.ts";
import { type Abstraction, coarseFirst, findsAreReal, NeedsExactSearch } from "../zone-graph/abstraction.ts";
import { NO_PROGRESS } from "./checkpoint.ts";
import { ExternalSearch, LOCAL_TIME_ENDED, type Phase } from "./external-search.ts";
import type { Folder } from "./folder.ts";
import { CrowdedState } from "./merge.ts";
import { Schedule } from "./schedule.ts";
import type { Sizes } from "./sizes.ts";

/** How often the search starts again from its files, each time with less in memory. */
const MOST_RETRIES = 3;

function explained(error: Error): Stopped {
  const cause =
    error instanceof CrowdedState
      ? `one discrete state has over ${error.zones} zones, which must be in memory together`
      : "the model's tables and the successors of one state must be in memory together";
  return new Stopped(`${error.message}, although states were spilled: ${cause}`);
}

/** The engine ends a query that is over the limit between two steps, so this makes the task meet the limit itself. */
function* withinLimit<Result>(task: Task<Result>, { budget }: ImmediateContext): Task<Result> {
  try {
    for (let step = task.next(); ; step = task.next()) {
      if (step.done) return step.value;
      budget.reserve(0);
      yield step.value;
    }
  } finally {
    task.return(undefined as never);
  }
}

/** As `checkReachability`, on a slice of the model, with a folder for the states that do not fit. */
export function* checkWithFolder(
  model: CheckedModel,
  first: Condition,
  folder: Folder,
  usualSizes: Sizes,
  enter: (phase: Phase) => void,
  context: ImmediateContext,
): Task<Answer> {
  const schedule = new Schedule(context.counts, usualSizes);
  const large = new LargeZones(context.counts);
  large.hasManyMistakes = folder.progress.hasManyMistakes ?? false;
  let retries = 0;
  let attempts = 0;

  /** Undefined if another should carry on from the files. */
  function* attempt(job: SearchJob): Task<Answer | undefined> {
    const share = usualSizes.share / 2 ** retries;
    const statesInStep = retries > 0 ? 1 : usualSizes.statesInStep;
    const sizes = { ...usualSizes, share, statesInStep };
    const isFirst = attempts++ === 0;
    const garbageBytes = isFirst ? 0 : context.budget.limits.bytes;
    let search: ExternalSearch | undefined;
    try {
      search = new ExternalSearch(job, { folder, schedule, sizes, large, garbageBytes, enter }, context);
      const mayBeFalse = !findsAreReal(job.abstraction, search.graph.network, [first.predicate]);
      return yield* withinLimit(unlessDoubtful(search.find(isFirst), mayBeFalse), context);
    } catch (error) {
      if (!(error instanceof MemoryLimit || isOutOfMemory(error))) throw error;
      if (search?.usesLocalTime) context.notices.add(LOCAL_TIME_ENDED);
      else if (retries++ === MOST_RETRIES) throw explained(error as Error);
      // Both take memory in leaps.
      context.settings = { ...context.settings, localTime: false, ...(retries > 1 && { stepCache: false }) };
      return undefined;
    }
  }

  function* search(slice: CheckedModel, abstraction: Abstraction): Task<Answer> {
    const [isExact, sliceSize] = [!abstraction.isCoarse, sizeOf(slice)];
    const { progress } = folder;
    if (progress.isExact && !isExact) throw new NeedsExactSearch();
    if (progress.isExact !== isExact || progress.sliceSize !== sliceSize) {
      if ((progress.sliceSize ?? sliceSize) !== sliceSize)
        context.notices.add("The stored states belong to another slice of the model, so the search started again.");
      folder.advance({ ...NO_PROGRESS, isExact, sliceSize });
      if (folder.hasCheckpoint) folder.commit();
    }
    for (; ; context.restart()) {
      const answer = yield* attempt({ model: slice, first, others: [], abstraction });
      if (answer) return answer;
    }
  }

  const answer = yield* onSlice({ model, observed: [first.predicate] }, context, (slice) =>
    coarseFirst(context, (abstraction) => search(slice, abstraction)),
  );
  return { ...answer, holds: answer.holds === first.holds };
}
