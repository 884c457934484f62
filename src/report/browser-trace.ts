import type { Make } from "./browser-elements.ts";
import type { TraceView } from "./views.ts";

/** A sequence chart, and beside it the automata and values at the chosen step. It runs in the page. */
export function showTrace(make: Make, parent: HTMLElement, { trace, templates, rows, ending }: TraceView): void {
  const [ROW, COLUMN, LEFT, MOST_AUTOMATA] = [26, 120, 130, 12];
  const stateAt = (step: number) => (step === 0 ? trace.initial : trace.steps[step - 1].state);
  const edgesAt = (step: number) => {
    const taken = trace.steps[step - 1];
    return taken && "edges" in taken ? taken.edges : [];
  };
  const xOf = (process: number): number => LEFT + COLUMN * process;
  const width = xOf(trace.processes.length);
  const chart = make("svg:svg", { width, height: ROW * rows.length });
  const heads = make(
    "svg:svg",
    { width, height: ROW, class: "heads" },
    make("svg:text", { x: 4, y: 17 }, "step, time"),
  );
  trace.processes.forEach(({ name }, process) => {
    heads.append(make("svg:text", { x: xOf(process), y: 17, class: "mark" }, name));
    chart.append(make("svg:line", { x1: xOf(process), x2: xOf(process), y2: ROW * rows.length, class: "lifeline" }));
  });
  const bands = rows.map(({ text, channel, time }, step) => {
    const y = ROW * step + 17;
    const band = make(
      "svg:g",
      { class: "band" },
      make("svg:rect", { y: ROW * step, width, height: ROW }),
      make("svg:title", {}, text),
    );
    const movers = step === 0 ? [...trace.processes.keys()] : edgesAt(step).map(({ process }) => process);
    band.append(make("svg:text", { x: 4, y }, `${step}, t=${time}`));
    if (step > 0 && movers.length === 0) band.append(make("svg:text", { x: LEFT + 6, y, class: "guard" }, text));
    for (const receiver of step === 0 ? [] : movers.slice(1)) {
      band.append(
        make(
          "svg:polyline",
          { points: `${xOf(movers[0])},${y + 6} ${xOf(receiver)},${y + 6}` },
          make("svg:title", {}, channel),
        ),
      );
    }
    for (const process of new Set(movers)) {
      const location = trace.processes[process].locations[stateAt(step).locations[process]];
      band.append(make("svg:text", { x: xOf(process), y, class: "mark name" }, location));
    }
    band.addEventListener("click", () => show(step));
    chart.append(band);
    return band;
  });

  const slider = make("input", {
    type: "range",
    min: 0,
    max: rows.length - 1,
    value: 0,
    "aria-label": "step",
  }) as HTMLInputElement;
  const [back, forward] = ["Back", "Next"].map((text) => make("button", {}, text));
  const caption = make("p", { class: "caption", "aria-live": "polite" });
  const scroller = make("div", { class: "chart" }, heads, chart);
  const [values, automata] = [make("div", { class: "values" }), make("div", { class: "figures" })];
  const controls = make("div", { class: "controls" }, back, slider, forward);
  const panel = make(
    "div",
    { class: "trace", tabindex: 0 },
    controls,
    caption,
    make("div", { class: "panes" }, scroller, make("div", {}, values, automata)),
  );
  parent.append(make("h3", {}, "Trace"), panel);

  let current = 0;
  function show(wanted: number): void {
    bands[current].classList.remove("lit");
    current = Math.max(0, Math.min(rows.length - 1, wanted));
    bands[current].classList.add("lit");
    slider.value = `${current}`;
    scroller.scrollTop = Math.min(
      ROW * current,
      Math.max(scroller.scrollTop, ROW * (current + 3) - scroller.clientHeight),
    );
    caption.textContent = `Step ${current} of ${rows.length - 1}: ${rows[current].text}. ${current === rows.length - 1 ? ending : ""}`;
    const [state, before] = [stateAt(current), stateAt(Math.max(0, current - 1))];
    const chips = (part: "variables" | "clocks"): HTMLElement[] =>
      trace[part].map((name, at) =>
        make("code", state[part][at] === before[part][at] ? {} : { class: "lit" }, `${name} = ${state[part][at]}`),
      );
    values.replaceChildren(...chips("clocks"), ...chips("variables"));
    const edges = edgesAt(current);
    const shown =
      trace.processes.length <= MOST_AUTOMATA
        ? [...trace.processes.keys()]
        : [...new Set(edges.map(({ process }) => process))];
    const figures = shown.slice(0, MOST_AUTOMATA).map((process) => {
      const original = [...document.querySelectorAll("#automata svg")].find(
        (svg) => svg.ariaLabel === templates[process],
      );
      const diagram = (original?.cloneNode(true) ?? make("span")) as Element;
      diagram.querySelector(`[data-location="${state.locations[process]}"]`)?.classList.add("lit");
      for (const taken of edges)
        if (taken.process === process) diagram.querySelector(`[data-edge="${taken.edge}"]`)?.classList.add("lit");
      return make("figure", {}, make("figcaption", {}, trace.processes[process].name), diagram);
    });
    automata.replaceChildren(...figures);
  }
  slider.addEventListener("input", () => show(Number(slider.value)));
  back.addEventListener("click", () => show(current - 1));
  forward.addEventListener("click", () => show(current + 1));
  panel.addEventListener("keydown", (event) => {
    const jump = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Home: -Infinity, End: Infinity }[event.key];
    if (jump === undefined) return;
    event.preventDefault();
    show(current + jump);
  });
  show(0);
}
