/** Routes for the edges from a location to itself that have no nails to open them. */

import { largest } from "../base/lists.ts";
import type { Point } from "../documents/document.ts";
import { beside, distance, RADIUS, roomFor, rounded, type Size, stacked, total } from "./geometry.ts";
import type { EdgeView } from "./view-data.ts";

const HALF_WIDTH = 16;
const LEAST_REACH = 42;
const GAP = 6;

export const RIGHT: Point = { x: 1, y: 0 };
export const SIDES: readonly Point[] = [RIGHT, { x: 0, y: -1 }, { x: -1, y: 0 }, { x: 0, y: 1 }];

export function isBareLoop({ source, target, nails }: EdgeView, centre: Point): boolean {
  return source === target && nails.every((nail) => distance(nail, centre) <= RADIUS);
}

/** With a single nail, a loop would go out and back on one line. */
export function opened(edge: EdgeView, centre: Point): EdgeView {
  const [nail] = edge.nails;
  if (edge.source !== edge.target || edge.nails.some((other) => distance(other, nail) > 1)) return edge;
  const nails = [-HALF_WIDTH, HALF_WIDTH].map((offset) => rounded(beside(nail, centre, nail, offset)));
  return { ...edge, nails, isCurved: true };
}

/** What each loop takes across the fan, and how far out their tips are. */
function measure(loops: readonly EdgeView[], side: Point): { spans: number[]; reach: number } {
  const across = side.x === 0 ? "width" : "height";
  const spans = loops.map(({ labels }) => Math.max(2 * HALF_WIDTH, roomFor(labels)[across]) + GAP);
  return { spans, reach: LEAST_REACH + (loops.length > 1 ? total(spans) / 4 : 0) };
}

/** For each location, the room that its loops take to the right of its centre. */
export function fansOf(outgoing: readonly (readonly EdgeView[])[]): Size[] {
  return outgoing.map((edges) => {
    const loops = edges.filter(({ source, target }) => source === target);
    if (loops.length === 0) return { width: 0, height: 0 };
    const { spans, reach } = measure(loops, RIGHT);
    return { width: reach + GAP + largest(loops.map(({ labels }) => roomFor(labels).width)), height: total(spans) };
  });
}

/** Spreads loops side by side, each with its labels at its tip. */
export function fanned(loops: readonly EdgeView[], centre: Point, side: Point): EdgeView[] {
  const { spans, reach } = measure(loops, side);
  let start = -total(spans) / 2;
  return loops.map((loop, at) => {
    const across = start + spans[at] / 2;
    start += spans[at];
    const point = (out: number, aside: number): Point => ({
      x: centre.x + side.x * out + Math.abs(side.y) * aside,
      y: centre.y + side.y * out + Math.abs(side.x) * aside,
    });
    const { width, height } = roomFor(loop.labels);
    const { x, y } = point(reach + GAP, across);
    return {
      ...loop,
      nails: [-HALF_WIDTH, HALF_WIDTH].map((offset) => rounded(point(reach, across + offset))),
      isCurved: true,
      labels: stacked(loop.labels, { x: x + ((side.x - 1) * width) / 2, y: y + ((side.y - 1) * height) / 2 }),
    };
  });
}
