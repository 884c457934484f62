/** The zones of a state's rules, projected on two clocks. */
import { largest } from "../../base/lists.ts";
import type { RuleView } from "../view-data.ts";
import { make, svg } from "./elements.ts";

const [SIDE, LEFT, TOP, BOTTOM] = [250, 44, 10, 26];

type Corner = [number, number];

/** The corners of a zone's shadow on two clocks, inside a square from the origin. */
export function cornersOf(zone: readonly number[], across: number, up: number, size: number): Corner[] {
  const clocks = [...new Set([0, across, up, ...zone.filter((_, at) => at % 3 < 2)])];
  const bounds = clocks.map((i) => clocks.map((j): number => (i === j || i === 0 ? 0 : Infinity)));
  for (let at = 0; at < zone.length; at += 3)
    bounds[clocks.indexOf(zone[at])][clocks.indexOf(zone[at + 1])] = zone[at + 2] >> 1;
  for (const k of clocks.keys()) {
    for (const row of bounds) for (const j of clocks.keys()) row[j] = Math.min(row[j], row[k] + bounds[k][j]);
  }
  const axes = [0, across, up].map((clock) => clocks.indexOf(clock));
  let corners: Corner[] = [
    [0, 0],
    [size, 0],
    [size, size],
    [0, size],
  ];
  for (const [i, row] of axes.entries()) {
    for (const [j, column] of axes.entries()) {
      const excess = (corner: Corner): number => [0, ...corner][i] - [0, ...corner][j] - bounds[row][column];
      corners = corners.flatMap((from, at, all): Corner[] => {
        const to = all[(at + 1) % all.length];
        const share = excess(from) / (excess(from) - excess(to));
        const crossing: Corner = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
        return [...(excess(from) <= 0 ? [from] : []), ...(excess(from) <= 0 === excess(to) <= 0 ? [] : [crossing])];
      });
    }
  }
  return corners;
}

export class ZonePlot {
  private readonly clocks: readonly string[];
  private readonly scale: number;
  private readonly axes = ["across", "up"].map((name) => make("select", { "aria-label": name }));
  private readonly canvas = svg("svg", { viewBox: `0 0 ${LEFT + SIDE + 2 * TOP} ${TOP + SIDE + BOTTOM}` });
  private rules: readonly RuleView[] = [];

  constructor(parent: HTMLElement, clocks: readonly string[], scale: number) {
    const [across, up] = this.axes;
    [this.clocks, this.scale] = [clocks, scale];
    const legend = make("p", {}, make("span", { class: "waits" }, "wait"), " ", make("span", { class: "acts" }, "act"));
    legend.append(make("span", { class: "faint" }, " for some values of the other clocks"));
    const choices = make("div", { class: "controls" }, make("label", {}, "→ ", across), make("label", {}, "↑ ", up));
    if (clocks.some((name, at) => at > 0 && name[0] !== "#"))
      parent.append(make("div", { class: "zones" }, choices, this.canvas, legend));
    for (const axis of this.axes) axis.addEventListener("change", () => this.draw());
  }

  /** The clocks that the rules read are offered first. */
  show(rules: readonly RuleView[]): void {
    const { clocks } = this;
    this.rules = rules;
    const read = rules.flatMap(({ zones }) => zones.flatMap((zone) => zone.filter((_, at) => at % 3 < 2)));
    const offered = [...new Set([...read, ...clocks.keys()])].filter(
      (clock) => clock > 0 && (read.includes(clock) || clocks[clock][0] !== "#"),
    );
    for (const [at, axis] of this.axes.entries()) {
      axis.replaceChildren(...offered.map((clock) => make("option", { value: clock }, clocks[clock])));
      axis.selectedIndex = Math.min(at, offered.length - 1);
    }
    this.draw();
  }

  private draw(): void {
    const { rules, canvas, scale } = this;
    const [across, up] = this.axes.map(({ value }) => Number(value));
    const constants = rules.flatMap(({ zones }) => zones.flatMap((zone) => zone.filter((_, at) => at % 3 === 2)));
    const size = Math.ceil(
      1.2 *
        largest(
          constants.map((bound) => Math.abs(bound >> 1) / scale),
          1,
        ),
    );
    const place = ([x, y]: Corner): Corner => [LEFT + (SIDE * x) / size, TOP + SIDE - (SIDE * y) / size];
    const unit = 10 ** Math.floor(Math.log10(Math.max(1, size / 7)));
    const spacing = unit * ([1, 2, 5].find((factor) => 7 * factor * unit >= size) ?? 10);
    canvas.replaceChildren();
    for (let tick = 0; tick <= size; tick += spacing) {
      const [x, y] = place([tick, tick]);
      canvas.append(
        svg("path", { class: "grid", d: `M${x} ${TOP}v${SIDE}M${LEFT} ${y}h${SIDE}` }),
        svg("text", { x, y: TOP + SIDE + 17, "text-anchor": "middle" }, `${tick}`),
        svg("text", { x: LEFT - 7, y: y + 4, "text-anchor": "end" }, `${tick}`),
      );
    }
    for (const { edges, zones, conditions, action } of rules.toSorted((a, b) => a.edges.length - b.edges.length)) {
      for (const [at, zone] of zones.entries()) {
        // With one clock on both axes, the zone would be a diagonal line.
        const corners = cornersOf(zone, across, across === up ? this.clocks.length : up, size * scale);
        const attributes = {
          points: corners.map(([x, y]) => place([x / scale, y / scale])).join(" "),
          class: edges.length > 0 ? "acts" : "waits",
        };
        canvas.append(svg("polygon", attributes, svg("title", {}, `${action} ${conditions[at] ?? ""}`)));
      }
    }
  }
}
