import type { DocumentTemplate, Label, Point } from "../documents/document.ts";
import { CHARACTER_WIDTH, geometryOf, LINE_HEIGHT, linesOf, RADIUS } from "./geometry.ts";
import { escaped } from "./markup.ts";

const MARGIN = 20;
const MARKS = { normal: "", branch: "", urgent: "U", committed: "C" };

/** The point on a location's rim that faces `other`. */
function rim(centre: Point, other: Point, radius: number): Point {
  const share = radius / (Math.hypot(other.x - centre.x, other.y - centre.y) || 1);
  return { x: centre.x + share * (other.x - centre.x), y: centre.y + share * (other.y - centre.y) };
}

/** A template as SVG. Locations and edges carry their positions in `data-location` and `data-edge`. */
export function diagramOf(template: DocumentTemplate): string {
  const geometry = geometryOf(template);
  const extent: Point[] = [...geometry.locations];
  const texts = (labels: Readonly<Record<string, Label | undefined>>, fallback: Point): string => {
    let row = 0;
    const elements = Object.entries(labels).flatMap(([kind, label]) => {
      const own = geometry.isOriginal ? label?.position : undefined;
      return linesOf(label).map((line, at) => {
        const [x, y] = own ? [own.x, own.y + LINE_HEIGHT * at] : [fallback.x, fallback.y + LINE_HEIGHT * row++];
        extent.push({ x, y }, { x: x + CHARACTER_WIDTH * line.length, y: y + LINE_HEIGHT });
        return `<text class="${kind}" x="${x}" y="${y + 12}">${escaped(line)}</text>`;
      });
    });
    return elements.join("");
  };
  const radiusOf = (location: number): number => (template.locations[location].kind === "branch" ? 4 : RADIUS);

  const edges = template.edges.map(({ source, target, controllable, select, guard, sync, update }, at) => {
    const { bends, labels } = geometry.edges[at];
    const [from, to] = [geometry.locations[source], geometry.locations[target]];
    const points = [
      rim(from, bends[0] ?? to, radiusOf(source)),
      ...bends,
      rim(to, bends.at(-1) ?? from, radiusOf(target)),
    ];
    for (const bend of bends) extent.push(bend);
    const line = `<polyline points="${points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ")}"/>`;
    return `<g data-edge="${at}"${controllable ? "" : ' class="uncontrollable"'}>${line}${texts({ select, guard, sync, update }, labels)}</g>`;
  });
  const locations = template.locations.map(({ name, invariant, kind }, at) => {
    const { x, y } = geometry.locations[at];
    const circles = [radiusOf(at), ...(at === template.initial ? [RADIUS - 3] : [])].map(
      (radius) => `<circle cx="${x}" cy="${y}" r="${radius}"/>`,
    );
    const mark = `<text class="mark" x="${x}" y="${y + 4}">${MARKS[kind]}</text>`;
    return `<g data-location="${at}">${circles.join("")}${mark}${texts({ name, invariant }, { x: x + RADIUS + 4, y: y - LINE_HEIGHT })}</g>`;
  });

  const [[left, width], [top, height]] = (["x", "y"] as const).map((axis) => {
    const least = extent.reduce((bound, point) => Math.min(bound, point[axis]), extent[0]?.[axis] ?? 0) - MARGIN;
    return [least, extent.reduce((bound, point) => Math.max(bound, point[axis]), least) + MARGIN - least];
  });
  const label = escaped(template.name.text.trim());
  return `<svg class="automaton" role="img" aria-label="${label}" width="${width}" viewBox="${left} ${top} ${width} ${height}">${edges.join("")}${locations.join("")}</svg>`;
}
