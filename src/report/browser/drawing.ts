/** A diagram as SVG, in UPPAAL's notation. */

import { largest } from "../../base/lists.ts";
import type { Point } from "../../documents/document.ts";
import { type Box, beside, between, distance, LINE_HEIGHT, RADIUS, radiusOf, towards } from "../geometry.ts";
import type { Diagram, EdgeView, LabelView, LocationView } from "../view-data.ts";
import { svg } from "./elements.ts";

export const FONT = "12px Helvetica, Arial, sans-serif";
const MARGIN = 14;
const CORNER = 10;
/** A label that is wider, such as a generated guard, runs out of the picture instead of shrinking it. */
const MOST_LABEL_WIDTH = 600;
const MARKS = { urgent: "M-4-4.5V1a4 4 0 0 0 8 0V-4.5", committed: "M3.5-3.2A4.7 4.7 0 1 0 3.5 3.2" };

export interface Drawing {
  readonly element: SVGGElement;
  readonly locations: readonly SVGGElement[];
  readonly edges: readonly SVGGElement[];
}

let ruler: CanvasRenderingContext2D | undefined;

export function textWidth(text: string, isBold = false): number {
  ruler ??= document.createElement("canvas").getContext("2d") as CanvasRenderingContext2D;
  const font = isBold ? `bold ${FONT}` : FONT;
  if (ruler.font !== font) ruler.font = font;
  return ruler.measureText(text).width;
}

export function boundsOfPoints(points: readonly Point[], margin: number): Box {
  const [[x, width], [y, height]] = (["x", "y"] as const).map((axis) => {
    const values = points.length > 0 ? points.map((point) => point[axis]) : [0];
    const least = values.reduce((bound, value) => Math.min(bound, value));
    return [least - margin, largest(values, least) - least + 2 * margin];
  });
  return { x, y, width, height };
}

export function cornersOfLabels(labels: readonly LabelView[]): Point[] {
  return labels.flatMap(({ kind, text, position }) => {
    if (!position) return [];
    const lines = text.split("\n");
    const width = Math.min(MOST_LABEL_WIDTH, largest(lines.map((line) => textWidth(line, kind === "name"))));
    return [position, { x: position.x + width, y: position.y + LINE_HEIGHT * lines.length }];
  });
}

const knownBounds = new WeakMap<Diagram, Box>();

export function boundsOf(diagram: Diagram): Box {
  const { locations, edges } = diagram;
  const bounds =
    knownBounds.get(diagram) ??
    boundsOfPoints(
      [
        ...locations.flatMap(({ position: { x, y } }) => [-RADIUS, RADIUS].map((by) => ({ x: x + by, y: y + by }))),
        ...edges.flatMap(({ nails }) => nails),
        ...[...locations, ...edges].flatMap(({ labels }) => cornersOfLabels(labels)),
      ],
      MARGIN,
    );
  knownBounds.set(diagram, bounds);
  return bounds;
}

function pair({ x, y }: Point): string {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}

export function arrowhead(from: Point, tip: Point): SVGPathElement {
  const base = towards(tip, from, 10);
  const [left, right] = [-4, 4].map((offset) => pair(beside(base, from, tip, offset)));
  return svg("path", { class: "head", d: `M${pair(tip)}L${left}L${right}z` });
}

/** A line through the points, which cuts each corner: a little, or for a curve as far as the next corner allows. */
function pathThrough(points: readonly Point[], isCurved: boolean): string {
  const last = points.length - 1;
  const corners = points.slice(1, -1).map((corner, at) => {
    const [before, after] = [at, at + 2].map((other) => {
      const neighbour = points[other];
      if (isCurved) return between(corner, neighbour, other === 0 || other === last ? 1 : 0.5);
      return towards(corner, neighbour, Math.min(CORNER, distance(corner, neighbour) / 2));
    });
    return `L${pair(before)}Q${pair(corner)} ${pair(after)}`;
  });
  return `M${pair(points[0])}${corners.join("")}L${pair(points[last])}`;
}

function addLabels(group: SVGGElement, labels: readonly LabelView[], heading: string): SVGGElement {
  group.append(
    svg("title", {}, [heading, ...labels.map(({ text }) => text).filter((text) => text !== heading)].join("\n")),
  );
  for (const { kind, text, position } of labels) {
    if (!position) continue;
    const label = group.appendChild(svg("text", { class: kind, "data-label": kind }));
    for (const [at, line] of text.split("\n").entries())
      label.append(svg("tspan", { x: position.x, y: position.y + LINE_HEIGHT * at + 12 }, line));
  }
  return group;
}

function drawEdge({ locations }: Diagram, edge: EdgeView, index: number): SVGGElement {
  const { controllable, isCurved = false, color, labels } = edge;
  const [source, target] = [locations[edge.source], locations[edge.target]];
  // A nail under a location would turn the arrow round.
  const nails = edge.nails.filter((nail) =>
    [source, target].every((end) => distance(nail, end.position) > radiusOf(end)),
  );
  const points = [
    towards(source.position, nails[0] ?? target.position, radiusOf(source)),
    ...nails,
    towards(target.position, nails.at(-1) ?? source.position, radiusOf(target)),
  ];
  const d = pathThrough(points, isCurved);
  const classes = [
    "edge",
    source.kind === "branch" ? "branching" : !controllable && "uncontrollable",
    edge.isFaint && "far",
  ];
  const group = svg(
    "g",
    { class: classes.filter(Boolean).join(" "), "data-edge": index, color },
    svg("path", { class: "halo", d }),
    svg("path", { class: "line", d }),
    arrowhead(points[points.length - 2], points[points.length - 1]),
  );
  return addLabels(group, labels, `${source.name} → ${target.name}`);
}

function drawLocation(location: LocationView, index: number, isInitial: boolean): SVGGElement {
  const { name, kind, position, color, labels } = location;
  const radius = radiusOf(location);
  const shape = svg(
    "g",
    { transform: `translate(${pair(position)})` },
    svg("circle", { class: "halo", r: radius + 6 }),
    svg("circle", { class: "disc", r: radius }),
    isInitial ? svg("circle", { class: "initial", r: radius - 3 }) : undefined,
    kind === "urgent" || kind === "committed" ? svg("path", { class: "sign", d: MARKS[kind] }) : undefined,
  );
  return addLabels(svg("g", { class: `location ${kind}`, "data-location": index, color }, shape), labels, name);
}

export function draw(diagram: Diagram): Drawing {
  const edges = diagram.edges.map((edge, at) => drawEdge(diagram, edge, at));
  const locations = diagram.locations.map((location, at) => drawLocation(location, at, at === diagram.initial));
  const element = svg("g");
  for (const part of [...edges, ...locations]) element.append(part);
  return { element, locations, edges };
}
