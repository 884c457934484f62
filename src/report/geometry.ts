/** The measures of a diagram, which its layout and its drawing share. */
import { largest } from "../base/lists.ts";
import type { Point } from "../documents/document.ts";
import type { Diagram, EdgeView, LabelView, LocationView } from "./view-data.ts";

export const LINE_HEIGHT = 15;
/** A generous average, for where no font can be measured. */
export const CHARACTER_WIDTH = 7;
export const RADIUS = 11;

export interface Size {
  readonly width: number;
  readonly height: number;
}

export type Box = Point & Size;

export function radiusOf({ kind }: Pick<LocationView, "kind">): number {
  return kind === "branch" ? 5 : RADIUS;
}

export function outgoingEdges({ locations, edges }: Diagram): EdgeView[][] {
  const outgoing = locations.map((): EdgeView[] => []);
  for (const edge of edges) outgoing[edge.source].push(edge);
  return outgoing;
}

export function distance(from: Point, to: Point): number {
  return Math.hypot(to.x - from.x, to.y - from.y);
}

export function between(from: Point, to: Point, share: number): Point {
  return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
}

/** The point at `length` from `from`, on the way to `to`. */
export function towards(from: Point, to: Point, length: number): Point {
  return between(from, to, length / (distance(from, to) || 1));
}

/** `point`, moved at a right angle to the line from `from` to `to`. */
export function beside(point: Point, from: Point, to: Point, offset: number): Point {
  const share = offset / (distance(from, to) || 1);
  return { x: point.x + share * (to.y - from.y), y: point.y - share * (to.x - from.x) };
}

export function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** Comments are not drawn unless the model says where. */
export function needsPlace({ kind, position }: LabelView): boolean {
  return position === undefined && kind !== "comments";
}

/** Of the labels, one below the other. */
export function sizeOf(labels: readonly LabelView[]): Size {
  const lines = labels.flatMap(({ text }) => text.split("\n"));
  return { width: CHARACTER_WIDTH * largest(lines.map(({ length }) => length)), height: LINE_HEIGHT * lines.length };
}

export function roomFor(labels: readonly LabelView[]): Size {
  return sizeOf(labels.filter(needsPlace));
}

/** Puts the labels that need a place one below the other. */
export function stacked(labels: readonly LabelView[], corner: Point): LabelView[] {
  let y = corner.y;
  return labels.map((label) => {
    if (!needsPlace(label)) return label;
    const position = rounded({ x: corner.x, y });
    y += sizeOf([label]).height;
    return { ...label, position };
  });
}

export function rounded({ x, y }: Point): Point {
  return { x: Math.round(x), y: Math.round(y) };
}
