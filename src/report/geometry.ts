import dagre from "@dagrejs/dagre";
import type { DocumentEdge, DocumentTemplate, Label, Point } from "../documents/document.ts";

export const LINE_HEIGHT = 15;
export const CHARACTER_WIDTH = 7;
export const RADIUS = 12;

/** Past these, dagre takes seconds: it adds a node for each rank that an edge crosses, and recurses along paths. */
const MOST_RANKED_PARTS = 300;
const MOST_CROSSED_RANKS = 6000;
const GRID = { x: 220, y: 140 };

/** Where a template's locations are, the bends of each edge, and where an edge's labels go unless they say. */
export interface Geometry {
  readonly locations: readonly Point[];
  readonly edges: readonly { readonly bends: readonly Point[]; readonly labels: Point }[];
  /** Whether these are the file's own coordinates, so that its labels' coordinates fit them. */
  readonly isOriginal: boolean;
}

export function linesOf(label: Label | undefined): string[] {
  return (
    label?.source.text
      .trim()
      .split("\n")
      .map((line) => line.trim()) ?? []
  );
}

function original(locations: readonly Point[], edges: readonly DocumentEdge[]): Geometry {
  return {
    locations,
    isOriginal: true,
    edges: edges.map(({ source, target, nails }) => {
      const [from, to] = [locations[source], locations[target]];
      const loop = [-20, 20].map((offset) => ({ x: from.x + offset, y: from.y - 45 }));
      const bends = source === target && nails.length === 0 ? loop : nails;
      return { bends, labels: bends[bends.length >> 1] ?? { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 } };
    }),
  };
}

function computed({ locations, edges }: DocumentTemplate): Geometry {
  const graph = new dagre.graphlib.Graph({ multigraph: true }).setGraph({ nodesep: 90, ranksep: 60 });
  for (const at of locations.keys()) graph.setNode(`${at}`, { width: 2 * RADIUS, height: 2 * RADIUS });
  edges.forEach(({ source, target, select, guard, sync, update }, at) => {
    const lines = [select, guard, sync, update].flatMap(linesOf);
    const width = CHARACTER_WIDTH * lines.reduce((most, { length }) => Math.max(most, length), 0);
    graph.setEdge(`${source}`, `${target}`, { width, height: LINE_HEIGHT * lines.length }, `${at}`);
  });
  dagre.layout(graph);
  const places = locations.map((_, at) => graph.node(`${at}`) as Point);
  return {
    locations: places,
    isOriginal: false,
    edges: edges.map(({ source, target }, at) => {
      const {
        points = [],
        x = places[source].x,
        y = places[source].y,
        width = 0,
        height = 0,
      } = graph.edge(`${source}`, `${target}`, `${at}`);
      return { bends: points.slice(1, -1), labels: { x: x - width / 2, y: y - height / 2 } };
    }),
  };
}

/** Rows that run to and fro, so that locations that follow each other in the file are neighbours. */
function onGrid({ locations, edges }: DocumentTemplate): Geometry {
  const columns = Math.ceil(Math.sqrt(locations.length));
  const places = locations.map((_, at) => {
    const [row, column] = [Math.floor(at / columns), at % columns];
    return { x: GRID.x * (row % 2 === 0 ? column : columns - 1 - column), y: GRID.y * row };
  });
  return {
    ...original(
      places,
      edges.map((edge) => ({ ...edge, nails: [] })),
    ),
    isOriginal: false,
  };
}

export function geometryOf(template: DocumentTemplate): Geometry {
  const { locations, edges } = template;
  const positions = locations.flatMap(({ position }) => position ?? []);
  if (new Set(positions.map(({ x, y }) => `${x} ${y}`)).size === locations.length) return original(positions, edges);
  const isSmall =
    Math.max(locations.length, edges.length) <= MOST_RANKED_PARTS &&
    locations.length * edges.length <= MOST_CROSSED_RANKS;
  return isSmall ? computed(template) : onGrid(template);
}
