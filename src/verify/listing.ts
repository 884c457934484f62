import { Stopped } from "../base/budget.ts";
import { type StateId, StateStore } from "../base/state-store.ts";
import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Move, Network } from "../network/semantics/network.ts";
import { UnbatchedList } from "../search/lists/unbatched.ts";
import { NO_GOAL, Search } from "../search/search.ts";
import { EXACT } from "../zone-graph/abstraction.ts";
import type { ActiveClocks } from "../zone-graph/active-clocks.ts";
import { zonesOf } from "../zone-graph/delay.ts";
import type { ImmediateGraph } from "../zone-graph/zone-graph.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import { AT_MOST_ZERO, type Bound, constantOf, isStrict, UNBOUNDED } from "../zones/bound.ts";
import type { Federation, Stored } from "../zones/zones.ts";

/** A zone graph in words. Node 0 is the initial one, and each node has a few lines of text. */
export interface Listing {
  readonly nodes: string[][];
  readonly edges: {
    readonly from: number;
    readonly to: number;
    readonly label: string;
    readonly isControllable: boolean;
  }[];
}

/** A rough size on the JavaScript heap. */
const EDGE_BYTES = 100;

function describeZone(matrix: Int32Array, { dimension, clocks }: ActiveClocks, names: readonly string[]): string[] {
  return [...matrix.entries()].flatMap(([at, word]) => {
    const [i, j, bound] = [Math.floor(at / dimension), at % dimension, word as Bound];
    if (bound === UNBOUNDED || (i === 0 && bound === AT_MOST_ZERO)) return [];
    const equals = isStrict(bound) ? "" : "=";
    if (i === 0) return `${names[clocks[j]]} >${equals} ${-constantOf(bound) || 0}`;
    return `${names[clocks[i]]}${j > 0 ? ` - ${names[clocks[j]]}` : ""} <${equals} ${constantOf(bound)}`;
  });
}

function describeState({ model, layout, locations, machine }: Network): string[] {
  const places = model.processes.map((process, at) => `${process.name}.${process.locations[locations[at]].name}`);
  const cells = [...layout.cells.entries()]
    .slice(locations.length, layout.stateCells)
    .filter(([, { bits }]) => bits > 0);
  return [places.join(" "), cells.map(([address, { name }]) => `${name} = ${machine.load(address)}`).join(", ")];
}

/** Drops a symbolic state only for an equal one, and describes each state and edge that it is given. */
class DescribingList extends UnbatchedList {
  readonly listing: Listing = { nodes: [], edges: [] };
  private readonly states: StateStore;
  private readonly found: [StateId, Stored][] = [];
  private readonly numbers = new Map<string, number>();
  private readonly graph: ImmediateGraph;
  private readonly mostNodes: number;

  constructor(graph: ImmediateGraph, mostNodes: number) {
    super();
    this.states = new StateStore(graph.network.layout.stateWords, graph.context.budget);
    this.graph = graph;
    this.mostNodes = mostNodes;
  }

  override offer(target: Int32Array, set: Federation, move: Move | undefined): void {
    const { found, numbers, mostNodes } = this;
    const { network, context } = this.graph;
    for (const zone of zonesOf(context.zones, set)) {
      const node: [StateId, Stored] = [this.states.intern(target, 0), context.zones.store(zone)];
      const to = numbers.get(node.join()) ?? found.push(node) - 1;
      if (to >= mostNodes) throw new Stopped(`the zone graph has more than ${mostNodes} states`);
      numbers.set(node.join(), to);
      if (!move) continue;
      const { vector, isControllable } = move;
      const label = Array.from({ length: vector.count }, (_, at) => network.describeEdge(vector, at)).join("\n");
      context.budget.reserve(EDGE_BYTES + label.length);
      this.listing.edges.push({ from: this.entry.id, to, label, isControllable });
    }
  }

  protected override advance(): boolean {
    const { entry, graph } = this;
    if (entry.id + 1 === this.found.length) return false;
    const [state, zone] = this.found[++entry.id];
    entry.zone = zone;
    this.states.locate(state, entry);
    graph.load(entry.words, entry.offset);
    const constraints = describeZone(
      graph.context.zones.reducedOf(zone)[0],
      graph.source,
      graph.network.layout.clockNames,
    );
    this.listing.nodes.push([...describeState(graph.network), constraints.join(", ")].filter(Boolean));
    return true;
  }

  protected override zones(): Iterable<Stored> {
    return this.found.map(([, zone]) => zone);
  }
}

/** Lists the whole zone graph under maximal bounds. Zones are not subsumed, so every edge is a real step. */
export function* listZoneGraph(model: CheckedModel, mostNodes: number, context: ImmediateContext): Task<Listing> {
  const graph = new ZoneGraph(networkFor(model, [], context), EXACT, context);
  const list = new DescribingList(graph, mostNodes);
  const finding = yield* new Search(new ZoneSystem(graph), list, context).explore(NO_GOAL);
  if (finding?.fault) throw finding.fault;
  return list.listing;
}
