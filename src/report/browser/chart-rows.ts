/** The rows of a sequence chart: a box for each location that is entered, and an arrow for each synchronisation. */
import { largest } from "../../base/lists.ts";
import type { ModelView, StepView } from "../view-data.ts";
import { arrowhead, textWidth } from "./drawing.ts";
import { clamp, svg } from "./elements.ts";
import type { History } from "./history.ts";
import { describeMove, edgeOf, locationName } from "./move-text.ts";

const BOX_HEIGHT = 18;
/** How far an arrow goes when no receiver has a column. */
const STUB = 36;

/** The processes that have a column, and where their lifelines are. */
export interface Columns {
  readonly xs: ReadonlyMap<number, number>;
  readonly width: number;
  readonly left: number;
  readonly right: number;
}

export function heightOf({ delay, channel }: StepView): number {
  if (delay) return 20;
  return channel ? 46 : 26;
}

/** Cut in the middle, since the names of instances differ at the end. */
export function shortened(text: string, width: number, isBold = false): string {
  const share = width / textWidth(text, isBold);
  if (share >= 1) return text;
  const kept = Math.max(1, Math.floor((share * text.length - 2) / 2));
  return `${text.slice(0, kept)}…${text.slice(-kept)}`;
}

export function describeStep(model: ModelView, { delay, edges, ...move }: StepView): string {
  if (edges) return describeMove(model, { ...move, edges });
  return delay ? `delay ${delay}` : "the initial state";
}

function box(name: string, x: number, y: number, room: number): SVGElement[] {
  const text = shortened(name, room - 16);
  const width = textWidth(text) + 12;
  return [
    svg("rect", { class: "box", x: x - width / 2, y, width, height: BOX_HEIGHT, rx: 4 }),
    svg("text", { class: "place", x, y: y + 13 }, text),
  ];
}

function nameSome({ processes }: ModelView, [first, ...others]: readonly number[]): string {
  return `${processes[first].name}${others.length > 0 ? ` and ${others.length} more` : ""}`;
}

/** The processes that have no column are named beside the channel. */
function message(
  model: ModelView,
  { channel, edges = [] }: StepView,
  movers: readonly number[],
  { xs, left, right }: Columns,
): SVGElement {
  const [sender, ...receivers] = movers;
  const y = 19;
  const from = xs.get(sender) ?? left;
  const shown = receivers.flatMap((process) => xs.get(process) ?? []);
  const tips = shown.length > 0 ? shown : [from + STUB];
  const [least, most] = [Math.min(from, ...tips), largest(tips, from)];
  const hidden = receivers.filter((process) => !xs.has(process));
  const origin = xs.has(sender) ? "" : ` from ${nameSome(model, [sender])}`;
  const text = `${channel}${origin}${hidden.length > 0 ? `${shown.length > 0 ? ", also" : ""} to ${nameSome(model, hidden)}` : ""}`;
  const isDashed = edges.some((edge) => !edgeOf(model, edge).controllable);
  const half = textWidth(text) / 2;
  const middle = clamp((Math.max(left, least) + Math.min(right, most)) / 2, left + half, right - half);
  return svg(
    "g",
    { class: isDashed ? "message uncontrollable" : "message" },
    svg("path", { class: "line", d: `M${least} ${y}H${most}` }),
    svg("circle", { cx: from, cy: y, r: 2.5 }),
    ...tips.map((x) => arrowhead({ x: from, y }, { x, y })),
    svg("text", { class: "channel", x: middle, y: y - 6 }, text),
  );
}

/** What a step draws among the lifelines, from y = 0 down. */
export function drawStep(model: ModelView, history: History, step: number, columns: Columns): SVGElement[] {
  const view = history.stepAt(step);
  const { delay, channel } = view;
  if (delay) return [svg("text", { class: "delay", x: columns.left + 6, y: 14 }, `delay ${delay}`)];
  const movers = step === 0 ? [...columns.xs.keys()] : history.moversAt(step);
  const shown = movers.filter((process) => columns.xs.has(process));
  const y = heightOf(view) - BOX_HEIGHT - 4;
  if (shown.length === 0)
    return [svg("text", { class: "delay", x: columns.left + 6, y: y + 13 }, describeStep(model, view))];
  const boxes = shown.flatMap((process) =>
    box(
      locationName(model, process, history.locationAt(step, process)),
      columns.xs.get(process) as number,
      y,
      columns.width,
    ),
  );
  return channel ? [message(model, view, movers, columns), ...boxes] : boxes;
}
