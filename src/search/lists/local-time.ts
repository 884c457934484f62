import { PagedInts } from "../../base/paged-ints.ts";
import type { StateId } from "../../base/state-store.ts";
import type { TimeGroups } from "../../network/analysis/time-groups.ts";
import type { Move } from "../../network/semantics/network.ts";
import { LocalSteps } from "../../zone-graph/local-steps.ts";
import type { ImmediateGraph } from "../../zone-graph/zone-graph.ts";
import { MAX_POOL_BYTES } from "../../zones/cpu/kernels.ts";
import { EMPTY, type Federation, type Stored } from "../../zones/zones.ts";
import type { Entry } from "../list.ts";
import type { CoveringList } from "./covering.ts";
import { ListWrapper } from "./wrapper.ts";

// The bits of a `Relation`.
const INSIDE = 1;
const AROUND = 2;

/**
 * The local-time zone graph of Govind, Herbreteau, Srivathsan and Walukiewicz, over a list of ordinary zones without
 * paths. A waiting entry also has a local zone. A successor that is new is computed again from that, and what is stored
 * is the synchronised part, which has the valuations of all orders of the moves that commute. These are all reachable,
 * and the ordinary successor is covered as in any search, so a search may stop using local time at any point.
 */
export class LocalTimeList extends ListWrapper {
  /** How many entries have a zone beyond the ordinary successor. */
  enlarged = 0;
  /** The zones of another search in the same pool. */
  otherRoots: () => Iterable<Stored> = () => [];
  /** Held, by waiting entry. One that has none, such as a merged one, starts anew from its ordinary zone. */
  private readonly localZones: PagedInts;
  /** No entry before this has a local zone. */
  private oldest = 0;
  /** How many entries there will be when the evicted ones next lose their local zones. */
  private nextSweep = 0;
  /** Local zones are large and can be done without, so they leave half of the memory alone. */
  private hasRoom = true;
  /** Held, for the entry being expanded. */
  private source: Federation = EMPTY;
  private readonly steps: LocalSteps;
  private readonly stored: CoveringList;
  private readonly graph: ImmediateGraph;

  /** The system must offer a new successor while the network is in it. */
  constructor(stored: CoveringList, graph: ImmediateGraph, groups: TimeGroups) {
    super(stored);
    this.stored = stored;
    this.graph = graph;
    this.steps = new LocalSteps(graph, groups);
    this.localZones = new PagedInts(graph.context.budget);
  }

  override take(): Entry | undefined {
    const { stored, steps, localZones } = this;
    const { zones } = this.graph.context;
    if (stored.entryCount >= this.nextSweep) this.sweep(true);
    const entry = stored.take();
    if (!entry) return undefined;
    zones.letGo(this.source);
    this.source = localZones.get(entry.id) as Federation;
    localZones.set(entry.id, EMPTY);
    steps.enter(entry);
    if (this.source === EMPTY) this.source = zones.hold(steps.lifted(entry.zone));
    return entry;
  }

  ignores(target: Int32Array, zone: Federation): boolean {
    return this.stored.covers(this.stored.states.intern(target, 0), zone);
  }

  override offer(target: Int32Array, zone: Federation, move: Move | undefined): void {
    const { stored, steps, graph } = this;
    const state = stored.states.intern(target, 0);
    if (stored.covers(state, zone)) return;
    // A pruned guard is right only for the ordinary zone.
    const isExact = move?.guard.length === 1 && !graph.network.hasPruned;
    const local = isExact ? steps.successor(this.source, move.vector, move.guard[0]) : EMPTY;
    const synchronised = steps.synchronised(local);
    const relation = graph.context.zones.relationOf(synchronised, zone);
    if (!(relation & INSIDE) && this.admit(state, synchronised, local)) this.enlarged++;
    // Extrapolation may have added valuations to the source that its local zone lacks.
    if (relation !== AROUND) this.admit(state, zone, synchronised === EMPTY ? EMPTY : local);
  }

  override roots(): Iterable<Stored> {
    return this.otherRoots();
  }

  /** Frees the local zones, once the list is of no more use. */
  letGo(): void {
    this.sweep(false);
    this.graph.context.zones.letGo(this.source);
    this.source = EMPTY;
  }

  private admit(state: StateId, zone: Federation, local: Federation): boolean {
    const isNew = this.stored.add(state, zone);
    if (isNew && this.hasRoom) this.localZones.set(this.stored.entryCount - 1, this.graph.context.zones.hold(local));
    return isNew;
  }

  private sweep(keepsLive: boolean): void {
    const { localZones } = this;
    const { entryCount, passed } = this.stored;
    const { zones, budget, settings } = this.graph.context;
    while (this.oldest < entryCount && localZones.get(this.oldest) === EMPTY) this.oldest++;
    for (let id = this.oldest; id < entryCount; id++) {
      if (keepsLive && passed.isLive(id)) continue;
      zones.letGo(localZones.get(id) as Federation);
      localZones.set(id, EMPTY);
    }
    this.hasRoom = 2 * zones.bytes < Math.min(budget.limits.bytes, settings.poolBytes ?? MAX_POOL_BYTES);
    this.nextSweep = entryCount + 1 + (entryCount - this.oldest) / 4;
  }
}
