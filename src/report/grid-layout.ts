/** The layout of a large automaton, in linear time: breadth-first layers as the rows of a grid. */

import { largest } from "../base/lists.ts";
import type { Point } from "../documents/document.ts";
import { beside, between, distance, outgoingEdges, roomFor, rounded, total } from "./geometry.ts";
import { fansOf } from "./self-loops.ts";
import type { Diagram, EdgeView } from "./view-data.ts";

const GAP = { x: 90, y: 80 };
const MOST_BEND = 240;
/** In cells. A longer edge crosses much that it has nothing to do with. */
const MOST_PLAIN_LENGTH = 3;

/** Each layer is in the order of its locations' parents, and a long one takes several rows. */
function rowsOf(outgoing: readonly (readonly EdgeView[])[], initial: number): number[][] {
  const longest = Math.ceil(Math.sqrt(outgoing.length));
  const seen = new Set<number>();
  const isNew = (location: number): boolean => !seen.has(location) && Boolean(seen.add(location));
  const rows: number[][] = [];
  for (const root of [initial, ...outgoing.keys()]) {
    let layer = [root].filter(isNew);
    while (layer.length > 0) {
      for (let at = 0; at < layer.length; at += longest) rows.push(layer.slice(at, at + longest));
      layer = layer.flatMap((location) => outgoing[location].map(({ target }) => target)).filter(isNew);
    }
  }
  return rows;
}

/** Many short rows run down and up in bands, so that the whole is roughly square. */
function cellsOf(rows: readonly (readonly number[])[]): Point[] {
  const width = largest(rows.map(({ length }) => length));
  const height = Math.ceil(Math.sqrt(2 * rows.length * width));
  const cells: Point[] = [];
  for (const [at, row] of rows.entries()) {
    const band = Math.floor(at / height);
    const y = band % 2 === 0 ? at % height : height - 1 - (at % height);
    for (const [column, location] of row.entries())
      cells[location] = { x: band * width + ((width - row.length) >> 1) + column, y };
  }
  return cells;
}

/** The middle of each row or column, given the room that each location needs in its own. */
function middles(lines: readonly number[], needs: readonly number[], gap: number): number[] {
  const sizes = new Array<number>(largest(lines) + 1).fill(0);
  for (const [location, line] of lines.entries()) sizes[line] = Math.max(sizes[line], needs[location] + gap);
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return Math.round(end - size / 2);
  });
}

/** Whether a straight edge would seem to stop at a location on its way. */
function passesCell(across: number, down: number): boolean {
  return down === 0 ? across > 1 : passesCell(down, across % down);
}

export function onGrid(diagram: Diagram): Diagram {
  const outgoing = outgoingEdges(diagram);
  const cells = cellsOf(rowsOf(outgoing, diagram.initial ?? 0));
  const fans = fansOf(outgoing);
  const needs = diagram.locations.map(({ labels }, at) => {
    const [own, fan] = [roomFor(labels), fans[at]];
    const leaving = outgoing[at].filter(({ target }) => target !== at).map((edge) => roomFor(edge.labels));
    return {
      x: Math.max(2 * fan.width, own.width + largest(leaving.map(({ width }) => width))),
      y: Math.max(own.height, fan.height) + total(leaving.map(({ height }) => height)),
    };
  });
  const [xs, ys] = (["x", "y"] as const).map((axis) =>
    middles(
      cells.map((cell) => cell[axis]),
      needs.map((need) => need[axis]),
      GAP[axis],
    ),
  );
  const positions = cells.map(({ x, y }) => ({ x: xs[x], y: ys[y] }));
  const pairs = new Map<string, number>();
  const routed = (edge: EdgeView): EdgeView => {
    const { source, target } = edge;
    const [across, down] = [cells[target].x - cells[source].x, cells[target].y - cells[source].y].map(Math.abs);
    const isFaint = Math.hypot(across, down) > MOST_PLAIN_LENGTH;
    if (!passesCell(across, down)) return isFaint ? { ...edge, isFaint } : edge;
    const earlier = pairs.get(`${source} ${target}`) ?? 0;
    pairs.set(`${source} ${target}`, earlier + 1);
    const [from, to] = [positions[source], positions[target]];
    const bend = Math.min(MOST_BEND, distance(from, to) / 3) + 40 * earlier;
    return { ...edge, nails: [rounded(beside(between(from, to, 0.5), from, to, bend))], isCurved: true, isFaint };
  };
  return {
    ...diagram,
    locations: diagram.locations.map((location, at) => ({ ...location, position: positions[at] })),
    edges: diagram.edges.map(routed),
  };
}
