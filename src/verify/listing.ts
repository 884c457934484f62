import { type StateId, StateStore } from "../base/state-store.ts";
import { type QueryContext, Stopped, type Task } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Network } from "../network/semantics/network.ts";
import type { ActiveClocks } from "../zone-graph/active-clocks.ts";
import { zonesOf } from "../zone-graph/delay.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { AT_MOST_ZERO, type Bound, constantOf, isStrict, UNBOUNDED } from "../zones/bound.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";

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

/** Lists the whole zone graph under maximal bounds. Zones are not subsumed, so every edge is a real step. */
export function* listZoneGraph(model: CheckedModel, mostNodes: number, context: QueryContext): Task<Listing> {
  const { zones } = context;
  const network = networkFor(model, [], context);
  const graph = new ZoneGraph(network, { extrapolation: "max+", splitsDiagonals: true }, context);
  const states = new StateStore(network.layout.stateWords, context);
  const listing: Listing = { nodes: [], edges: [] };
  const found: [StateId, Stored][] = [];
  const numbers = new Map<string, number>();
  const numbersOf = (reached: Federation): number[] =>
    (reached === EMPTY ? [] : zonesOf(zones, reached)).map((zone) => {
      const node: [StateId, Stored] = [states.intern(network.words, 0), zones.answer(zones.keep(zone))];
      if (!numbers.has(node.join())) numbers.set(node.join(), found.push(node) - 1);
      return numbers.get(node.join()) as number;
    });
  const checkSize = (): void => {
    if (found.length > mostNodes) throw new Stopped(`the zone graph has more than ${mostNodes} states`);
  };
  numbersOf(graph.initial());
  for (const [from, [state, zone]] of found.entries()) {
    checkSize();
    states.load(state, network);
    graph.source.update();
    const constraints = describeZone(zones.answer(zones.reduced(zone))[0], graph.source, network.layout.clockNames);
    listing.nodes.push([...describeState(network), constraints.join(", ")].filter(Boolean));
    graph.forEachMove(zone, ({ vector, guard, fault, isControllable }) => {
      if (fault && !zones.answer(zones.isEmpty(graph.where(zone, guard)))) throw fault;
      const label = vector.edges
        .slice(0, vector.count)
        .map((_, at) => network.describeEdge(vector, at))
        .join("\n");
      for (const piece of fault ? [] : guard) {
        for (const to of numbersOf(graph.successor(zone, piece))) {
          context.reserve(EDGE_BYTES + label.length);
          listing.edges.push({ from, to, label, isControllable });
        }
      }
      checkSize();
    });
    zones.discard();
    yield;
  }
  return listing;
}
