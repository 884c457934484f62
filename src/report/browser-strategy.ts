import type { Make } from "./browser-elements.ts";
import type { StrategyView } from "./views.ts";

type Corner = [number, number];

/** The corners of a zone's shadow on two clocks, inside a square from the origin. It runs in the page. */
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

/** Searchable rules, and a plot of the chosen state's zones. It runs in the page. */
export function showStrategy(make: Make, project: typeof cornersOf, parent: HTMLElement, view: StrategyView): void {
  const [MOST_LISTED, SIDE, MARGIN] = [200, 300, 36];
  const { clocks, plans, states } = view;
  const planTexts = plans.map((rules) =>
    rules
      .map(({ text }) => text)
      .join(" ")
      .toLowerCase(),
  );
  const search = make("input", {
    type: "search",
    placeholder: "Search locations, values and moves",
    "aria-label": "search",
  }) as HTMLInputElement;
  const [count, list] = [make("span", { class: "count" }), make("div", { class: "rules" })];
  const axes = ["across", "up"].map((name) => make("select", { "aria-label": name }) as HTMLSelectElement);
  const plot = make("svg:svg", { class: "plot", width: SIDE + 2 * MARGIN, height: SIDE + 2 * MARGIN });
  const legend = make(
    "p",
    {},
    "Winning: ",
    make("code", { class: "waits" }, "wait"),
    " and ",
    make("code", { class: "acts" }, "act"),
    ". Other clocks take any value.",
  );
  const side = make("div", {}, make("p", {}, "Across ", axes[0], " up ", axes[1]), plot, legend);
  parent.append(
    make("h3", {}, view.title),
    make("div", { class: "controls" }, search, count),
    make("div", { class: "panes" }, list, side),
  );

  let rules = plans[0] ?? [];
  function draw(): void {
    const [across, up] = axes.map(({ value }) => Number(value));
    const constants = rules.flatMap(({ zones }) => zones.flatMap((zone) => zone.filter((_, at) => at % 3 === 2)));
    const size = Math.ceil(1.2 * constants.reduce((most, bound) => Math.max(most, Math.abs(bound >> 1)), 1));
    const place = ([x, y]: Corner): Corner => [MARGIN + (SIDE * x) / size, MARGIN + SIDE - (SIDE * y) / size];
    plot.replaceChildren(make("svg:rect", { x: MARGIN, y: MARGIN, width: SIDE, height: SIDE, class: "lifeline" }));
    for (let tick = 0; tick <= size; tick += Math.ceil(size / 8)) {
      const [x, y] = place([tick, tick]);
      plot.append(
        make("svg:text", { x, y: MARGIN + SIDE + 16, class: "mark" }, `${tick}`),
        make("svg:text", { x: MARGIN / 2, y: y + 4, class: "mark" }, `${tick}`),
      );
    }
    for (const { waits, zones, text } of rules.toSorted(
      (first, second) => Number(second.waits) - Number(first.waits),
    )) {
      for (const zone of zones) {
        const points = project(zone, across, up, size).map(place).join(" ");
        plot.append(make("svg:polygon", { points, class: waits ? "waits" : "acts" }, make("svg:title", {}, text)));
      }
    }
  }
  function choose(item: HTMLElement, plan: number): void {
    list.querySelector(".lit")?.classList.remove("lit");
    item.classList.add("lit");
    rules = plans[plan];
    const read = rules.flatMap(({ zones }) =>
      zones.flatMap((zone) => zone.filter((clock, at) => at % 3 < 2 && clock > 0)),
    );
    const offered = [...new Set([...read, ...clocks.keys()])].filter(
      (clock) => clock > 0 && (read.includes(clock) || clocks[clock][0] !== "#"),
    );
    axes.forEach((axis, at) => {
      axis.replaceChildren(...offered.map((clock) => make("option", { value: clock }, clocks[clock])));
      axis.selectedIndex = Math.min(at, offered.length - 1);
    });
    draw();
  }
  function filter(): void {
    const words = search.value.toLowerCase().split(/\s+/);
    const matching = states.filter(([text, plan]) =>
      words.every((word) => text.toLowerCase().includes(word) || planTexts[plan].includes(word)),
    );
    const omitted = view.total > states.length ? ` in this page, of ${view.total} in all` : "";
    count.textContent = `${matching.length} of ${states.length} states${omitted}${matching.length > MOST_LISTED ? `; the first ${MOST_LISTED} are listed` : ""}`;
    const items = matching.slice(0, MOST_LISTED).map(([text, plan]) => {
      const lines = plans[plan].map((rule) => make("span", { class: rule.waits ? "waits" : "acts" }, rule.text));
      const item = make("button", {}, make("b", {}, text), ...lines);
      item.addEventListener("click", () => choose(item, plan));
      return item;
    });
    list.replaceChildren(...items);
    items[0]?.click();
  }
  search.addEventListener("input", filter);
  for (const axis of axes) axis.addEventListener("change", draw);
  filter();
}
