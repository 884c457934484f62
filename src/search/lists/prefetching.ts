import type { Task } from "../../base/task.ts";
import type { TransitionSystem } from "../../zone-graph/system.ts";
import type { Stored } from "../../zones/zones.ts";
import type { Entry, PassedWaitingList } from "../list.ts";
import type { CoveringList } from "./covering.ts";
import { ListWrapper } from "./wrapper.ts";

/** Chooses each batch in advance, so that its zones and the new ones can be fetched from a device together. */
class PrefetchingList extends ListWrapper {
  /** In reverse. */
  private readonly batch: number[] = [];
  private readonly stored: CoveringList;
  private readonly prefetch: (zones: readonly Stored[]) => Task<void>;

  constructor(stored: CoveringList, prefetch: PrefetchingList["prefetch"]) {
    super(stored);
    this.stored = stored;
    this.prefetch = prefetch;
  }

  override take(): Entry | undefined {
    const id = this.batch.pop();
    return id === undefined ? undefined : this.stored.expand(id);
  }

  override *flush(): Task<boolean> {
    const { stored, batch } = this;
    const firstNew = stored.entryCount;
    const hasArrivals = yield* stored.flush();
    for (let entry = stored.take(); entry; entry = stored.take()) batch.push(entry.id);
    batch.reverse();
    const added = Array.from({ length: stored.entryCount - firstNew }, (_, at) => firstNew + at);
    const live = [...batch, ...added].filter((id) => stored.passed.isLive(id));
    yield* this.prefetch([...new Set(live.map((id) => stored.passed.zoneOf(id)))]);
    return hasArrivals || batch.length > 0;
  }
}

export function prefetchingFor({ prefetch }: TransitionSystem, stored: CoveringList): PassedWaitingList {
  return prefetch ? new PrefetchingList(stored, prefetch) : stored;
}
