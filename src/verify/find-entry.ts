import type { QueryContext, Task } from "../context/context.ts";
import type { Finding, Search } from "../search/search.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";

const FIRST_ROUND = 256;
const GROWTH = 8;
const ENTRIES_BETWEEN_YIELDS = 256;

function nothing(): Federation {
  return EMPTY;
}

/**
 * Runs a search, and tries its entries until one passes the test or an evaluation is invalid. The two take turns in
 * growing rounds: an early find stays cheap, and most zones that a later one covers are never tried.
 */
export function* findEntry(
  search: Search,
  passes: (entry: number) => Task<boolean> | undefined,
  context: QueryContext,
): Task<Finding | undefined> {
  const { reached } = search;
  let entry = 0;
  for (let round = FIRST_ROUND; !search.isExhausted; round *= GROWTH) {
    const storedByTests = context.stored - reached.passed.liveCount;
    const fault = yield* search.explore(nothing, context.explored + round);
    context.stored = storedByTests + reached.passed.liveCount;
    if (fault) return fault;
    for (; entry < reached.entryCount; entry++) {
      const test = reached.passed.isLive(entry) && passes(entry);
      if (test && (yield* test)) return { entry };
      if (entry % ENTRIES_BETWEEN_YIELDS !== 0) continue;
      context.zones.discard();
      yield;
    }
  }
  return undefined;
}
