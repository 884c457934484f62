import { PagedInts } from "../../base/paged-ints.ts";
import { type StateId, StateStore } from "../../base/state-store.ts";
import type { ImmediateContext } from "../../context/context.ts";
import type { Federation, Stored } from "../../zones/zones.ts";
import { OrderedQueue } from "../queue.ts";
import { UnbatchedList } from "./unbatched.ts";

/** One zone for each discrete state: the hull of all reached there, which may hold valuations that no run has. */
export class ConvexHullList extends UnbatchedList {
  private readonly states: StateStore;
  private readonly hulls: PagedInts;
  private readonly isWaiting: PagedInts;
  private readonly waiting: OrderedQueue;
  private readonly context: ImmediateContext;

  constructor(width: number, context: ImmediateContext) {
    super();
    this.states = new StateStore(width, context.budget);
    this.hulls = new PagedInts(context.budget);
    this.isWaiting = new PagedInts(context.budget);
    this.waiting = new OrderedQueue(context.settings.order, context);
    this.context = context;
  }

  override offer(target: Int32Array, zone: Federation): void {
    const { zones, counts } = this.context;
    const state = this.states.intern(target, 0);
    const old = this.hulls.get(state) as Stored;
    if (zones.contains(old, zone)) return;
    this.hulls.set(state, zones.store(zones.hull(zones.union(old, zone))));
    if (!this.isWaiting.get(state)) this.waiting.push(state);
    this.isWaiting.set(state, 1);
    counts.stored = this.states.size;
  }

  protected override advance(): boolean {
    const { entry, waiting } = this;
    this.context.counts.waiting = waiting.size;
    if (waiting.size === 0) return false;
    entry.id = waiting.take();
    entry.zone = this.hulls.get(entry.id) as Stored;
    this.isWaiting.set(entry.id, 0);
    this.states.locate(entry.id as StateId, entry);
    return true;
  }

  protected override zones(): Iterable<Stored> {
    return this.hulls.values() as Iterable<Stored>;
  }
}
