import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CoveringList } from "../search/lists/covering.ts";
import type { Finding } from "../search/search.ts";
import { NO_GOAL, Search } from "../search/search.ts";
import type { SymbolicState, TransitionSystem } from "../zone-graph/system.ts";

const FIRST_ROUND = 256;
const GROWTH = 8;
const ENTRIES_BETWEEN_YIELDS = 256;

/**
 * Runs a search, and tries its entries until one passes the test or an evaluation is invalid. The two take turns in
 * growing rounds: an early find stays cheap, and most zones that a later one covers are never tried.
 */
export function* findEntry(
  system: TransitionSystem,
  list: CoveringList,
  passes: (state: SymbolicState) => Task<boolean> | undefined,
  context: ImmediateContext,
): Task<Finding | undefined> {
  const { counts } = context;
  const search = new Search(system, list, context);
  let entry = 0;
  for (let round = FIRST_ROUND; !search.isExhausted; round *= GROWTH) {
    const storedByTests = counts.stored - list.passed.liveCount;
    const fault = yield* search.explore(NO_GOAL, counts.explored + round);
    counts.stored = storedByTests + list.passed.liveCount;
    if (fault) return fault;
    for (; entry < list.entryCount; entry++) {
      const test = list.passed.isLive(entry) && passes(list.at(entry));
      if (test && (yield* test)) return { entry };
      if (entry % ENTRIES_BETWEEN_YIELDS !== 0) continue;
      context.zones.discard();
      yield;
    }
  }
  return undefined;
}
