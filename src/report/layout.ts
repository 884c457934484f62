/** Gives a place to everything in a diagram that its author has not placed. */

import { largest } from "../base/lists.ts";
import type { Point } from "../documents/document.ts";
import { beside, between, distance, rounded } from "./geometry.ts";
import { onGrid } from "./grid-layout.ts";
import { withLabelsPlaced } from "./label-placement.ts";
import { inRanks } from "./ranked-layout.ts";
import { fanned, isBareLoop, opened, RIGHT, SIDES } from "./self-loops.ts";
import type { Diagram, EdgeView, LabelView } from "./view-data.ts";

/** Dagre adds a node for each rank that an edge crosses, so its work grows with locations times edges. */
const MOST_RANKING_EFFORT = { diagram: 6000, model: 24_000 };
/** It also recurses along paths. */
const MOST_RANKED_PARTS = 300;
const LEAST_WRAP = 40;
const PARALLEL_GAP = 28;

/** Breaks long lines after a comma or an operator. The longer a label, the wider it may be. */
function wrapped(text: string): string {
  const width = Math.max(LEAST_WRAP, 2 * Math.sqrt(text.length));
  const lines = text.split("\n").flatMap((line) => {
    const parts = [""];
    for (const piece of line.trim().split(/(?<=,|&&|\|\|| and | or )/)) {
      if (parts[parts.length - 1].length + piece.length > width) parts.push(piece);
      else parts[parts.length - 1] += piece;
    }
    return parts.map((part) => part.trim()).filter(Boolean);
  });
  return lines.join("\n");
}

function withoutCoordinates(diagram: Diagram): Diagram {
  const bare = (labels: readonly LabelView[]): LabelView[] =>
    labels.map(({ kind, text }) => ({ kind, text: kind === "comments" ? text : wrapped(text) }));
  return {
    ...diagram,
    locations: diagram.locations.map((location) => ({ ...location, labels: bare(location.labels) })),
    edges: diagram.edges.map((edge) => ({ ...edge, nails: [], labels: bare(edge.labels) })),
  };
}

/** The side of a location that is furthest from the ends of its edges and from its labels. */
function freeSide(centre: Point, taken: readonly Point[]): Point {
  const nearness = SIDES.map((side) =>
    largest(
      taken.map(
        (point) => ((point.x - centre.x) * side.x + (point.y - centre.y) * side.y) / (distance(centre, point) || 1),
      ),
      -1,
    ),
  );
  return SIDES[nearness.indexOf(Math.min(...nearness))];
}

/** Opens self-loops, and parts the edges that would lie on each other. */
function withEdgesApart(diagram: Diagram, isAuthored: boolean): Diagram {
  const { locations } = diagram;
  const edges = [...diagram.edges];
  const taken = locations.map(({ labels }) => labels.flatMap(({ position }) => position ?? []));
  const bundles = new Map<string, number[]>();
  for (const [at, edge] of edges.entries()) {
    const { source, target, nails } = edge;
    const [from, to] = [locations[source].position, locations[target].position];
    const key = `${Math.min(source, target)} ${Math.max(source, target)}`;
    if (nails.length > 0 && !isBareLoop(edge, from)) edges[at] = opened(edge, from);
    else if (!bundles.get(key)?.push(at)) bundles.set(key, [at]);
    if (isBareLoop(edge, from)) continue;
    taken[source].push(nails[0] ?? to);
    taken[target].push(nails.at(-1) ?? from);
  }
  for (const bundle of bundles.values()) {
    const members = bundle.map((at) => edges[at]);
    const { source, target } = members[0];
    const [from, to] = [locations[source].position, locations[target].position];
    const bent = (edge: EdgeView, rank: number): EdgeView => {
      const offset = PARALLEL_GAP * (rank - (members.length - 1) / 2);
      return offset === 0
        ? edge
        : { ...edge, nails: [rounded(beside(between(from, to, 0.5), from, to, offset))], isCurved: true };
    };
    const routed =
      source === target ? fanned(members, from, isAuthored ? freeSide(from, taken[source]) : RIGHT) : members.map(bent);
    for (const [rank, at] of bundle.entries()) edges[at] = routed[rank];
  }
  return { ...diagram, edges };
}

/** Lays out the diagrams of one model, which share an allowance for the costly method. */
export class Layouts {
  private effortLeft = MOST_RANKING_EFFORT.model;

  /** Keeps the coordinates that the diagram has. */
  completed(diagram: Diagram): Diagram {
    return withLabelsPlaced(withEdgesApart(diagram, true));
  }

  /** Ignores them. */
  computed(diagram: Diagram): Diagram {
    if (diagram.locations.length === 0) return diagram;
    const bare = withoutCoordinates(diagram);
    return withLabelsPlaced(withEdgesApart(this.ranked(bare) ?? onGrid(bare), false));
  }

  private ranked(diagram: Diagram): Diagram | undefined {
    const locations = diagram.locations.length;
    const edges = diagram.edges.filter(({ source, target }) => source !== target).length;
    const effort = locations * Math.max(locations, edges);
    if (effort > Math.min(MOST_RANKING_EFFORT.diagram, this.effortLeft) || edges > MOST_RANKED_PARTS) return undefined;
    this.effortLeft -= effort;
    try {
      return inRanks(diagram);
    } catch {
      // Dagre fails on some graphs with parallel edges.
      return undefined;
    }
  }
}
