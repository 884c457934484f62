import { PagedInts } from "../../base/paged-ints.ts";
import { type StateId, StateStore } from "../../base/state-store.ts";
import type { ImmediateContext } from "../../context/context.ts";
import type { Move } from "../../network/semantics/network.ts";
import type { MoveName } from "../../network/semantics/synchroniser.ts";
import type { ImmediateTable, ImmediateZones } from "../../zones/immediate.ts";
import type { Federation, Stored } from "../../zones/zones.ts";
import { Paths } from "../paths.ts";
import { UnbatchedList } from "./unbatched.ts";

/** Gives shortest paths: it goes strictly by depth, and expands a state even when a deeper one has covered it. */
export class BreadthFirstList extends UnbatchedList {
  private readonly states: StateStore;
  private readonly passed: ImmediateTable;
  private readonly paths: Paths;
  // By node of the paths.
  private readonly stateOfNode: PagedInts;
  private readonly zoneOfNode: PagedInts;
  private readonly backend: ImmediateZones;

  constructor(width: number, { zones, budget }: ImmediateContext) {
    super();
    this.states = new StateStore(width, budget);
    this.passed = zones.newTable();
    this.paths = new Paths(budget);
    this.stateOfNode = new PagedInts(budget);
    this.zoneOfNode = new PagedInts(budget);
    this.backend = zones;
  }

  override offer(target: Int32Array, zone: Federation, move: Move | undefined): void {
    const state = this.states.intern(target, 0);
    if (this.passed.add(state, zone) === 0) return;
    this.stateOfNode.push(state);
    this.zoneOfNode.push(this.backend.store(zone));
    this.paths.add(this.entry.id, this.paths.numberOf(move));
  }

  override pathTo(id: number): MoveName[] {
    return this.paths.to(id);
  }

  protected override advance(): boolean {
    const { entry } = this;
    if (entry.id + 1 === this.stateOfNode.length) return false;
    entry.zone = this.zoneOfNode.get(++entry.id) as Stored;
    this.states.locate(this.stateOfNode.get(entry.id) as StateId, entry);
    return true;
  }

  /** The node that is being tested. */
  get current(): number {
    return this.entry.id;
  }

  protected override *zones(): Iterable<Stored> {
    for (let node = this.entry.id + 1; node < this.zoneOfNode.length; node++) yield this.zoneOfNode.get(node) as Stored;
  }
}
