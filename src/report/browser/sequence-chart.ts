import { largest } from "../../base/lists.ts";
import type { ModelView, RunView } from "../view-data.ts";
import { type Columns, describeStep, drawStep, heightOf, shortened } from "./chart-rows.ts";
import { textWidth } from "./drawing.ts";
import { clamp, make, onResize, svg } from "./elements.ts";
import { type History, lastUpTo } from "./history.ts";

const HEAD = 26;
const COLUMN = { least: 84, most: 130 };
/** Browsers cannot scroll much further. A longer chart moves by more than a pixel for each that is scrolled. */
const MOST_SCROLL = 8_000_000;
/** How much is kept in view above and below the current step. */
const CONTEXT = 46;

/** A message sequence chart. It draws only the rows and the columns in view, so a run may have any size. */
export class SequenceChart {
  private readonly model: ModelView;
  private readonly history: History;
  private readonly scroller: HTMLElement;
  private readonly extent: HTMLElement;
  private readonly canvas = svg("svg", { role: "img", "aria-label": "Sequence chart" });
  private readonly tally = make("p", { class: "tally faint" });
  private readonly leastColumn: number;
  /** Where each row starts, and the last one ends. */
  private readonly tops = [0];
  private remarks: Pick<RunView, "loopStart" | "trigger"> = {};
  private isFollowing = true;
  private followed: readonly number[] = [];
  private current = 0;
  /** The offset of the rows, and the position of the scroll bar that stands for it. */
  private scrolled = { offset: 0, bar: 0 };

  constructor(parent: HTMLElement, model: ModelView, history: History, onPick: (step: number) => void) {
    [this.model, this.history] = [model, history];
    const names = [...model.processes, ...model.templates.flatMap(({ locations }) => locations)];
    const widest = largest(names.map(({ name }) => textWidth(name, true)));
    this.leastColumn = clamp(widest + 20, COLUMN.least, COLUMN.most);
    this.extent = make("div", {}, this.canvas);
    this.scroller = parent.appendChild(make("div", { class: "chart" }, this.extent));
    parent.append(this.tally);
    this.scroller.addEventListener("scroll", () => this.draw());
    this.canvas.addEventListener("click", ({ target }) => {
      const step = (target as Element).closest<SVGElement>("[data-step]")?.dataset.step;
      if (step) onPick(Number(step));
    });
    onResize(this.scroller, () => this.show(this.current));
  }

  /** Takes in the steps of the history after the first `keep`. */
  grow(keep: number, remarks: Pick<RunView, "loopStart" | "trigger">): void {
    const { tops, history } = this;
    this.remarks = remarks;
    tops.length = Math.min(tops.length, keep + 2);
    for (let step = tops.length - 1; step <= history.length; step++)
      tops.push(tops[step] + heightOf(history.stepAt(step)));
    this.extent.style.height = `${HEAD + Math.min(MOST_SCROLL, tops[tops.length - 1])}px`;
  }

  /** When it follows, the columns that fit go to the processes that move. Otherwise each has one, and the chart scrolls. */
  follow(isFollowing: boolean): void {
    this.isFollowing = isFollowing;
    this.draw();
  }

  show(step: number): void {
    const { tops, scroller } = this;
    this.current = step;
    const height = scroller.clientHeight - HEAD;
    const wanted = clamp(this.offset(), tops[step + 1] + CONTEXT - height, tops[step] - CONTEXT);
    const offset = clamp(wanted, 0, tops[tops.length - 1] - height);
    scroller.scrollTop = offset / this.stretch();
    this.scrolled = { offset, bar: scroller.scrollTop };
    this.draw();
  }

  private stretch(): number {
    const [whole, height] = [this.tops[this.tops.length - 1], this.scroller.clientHeight - HEAD];
    return whole > MOST_SCROLL ? (whole - height) / (MOST_SCROLL - height) : 1;
  }

  private offset(): number {
    const { scrollTop } = this.scroller;
    return scrollTop === this.scrolled.bar ? this.scrolled.offset : Math.max(0, scrollTop) * this.stretch();
  }

  /** The movers of the steps nearest to the current one go first. The others keep their columns as long as they can. */
  private chooseProcesses(steps: readonly number[], room: number): readonly number[] {
    const nearest = steps.toSorted((a, b) => Math.abs(a - this.current) - Math.abs(b - this.current));
    const movers = nearest.flatMap((step) => this.history.moversAt(step));
    const wanted = new Set([...movers, ...this.followed, ...this.model.processes.keys()]);
    this.followed = [...wanted].slice(0, room);
    return this.followed.toSorted((a, b) => a - b);
  }

  private columnsFor(steps: readonly number[], left: number, right: number): Columns {
    const room = Math.max(2, Math.floor((right - left) / this.leastColumn));
    const processes = this.isFollowing ? this.chooseProcesses(steps, room) : [...this.model.processes.keys()];
    const isScrolling = processes.length > room;
    const width = isScrolling ? this.leastColumn : (right - left) / processes.length;
    this.extent.style.width = isScrolling ? `${left + width * processes.length}px` : "";
    const start = left - this.scroller.scrollLeft;
    return { xs: new Map(processes.map((process, at) => [process, start + width * (at + 0.5)])), width, left, right };
  }

  private draw(): void {
    const { model, history, tops, canvas } = this;
    const { clientWidth: width, clientHeight: height } = this.scroller;
    if (width === 0) return;
    const offset = this.offset();
    const [first, last] = [offset, offset + height - HEAD].map((y) => Math.min(history.length, lastUpTo(tops, y)));
    const steps = Array.from({ length: last - first + 1 }, (_, at) => first + at);
    const stepWidth = Math.max(36, textWidth(`${history.length}`) + 14);
    const margin = stepWidth + clamp(textWidth(`${history.timeAt(history.length)}/2`) + 16, 48, 110);
    const columns = this.columnsFor(steps, margin, width);
    const inView = [...columns.xs].filter(([, x]) => x > margin - columns.width && x < width + columns.width);
    const lifelines = inView.map(([, x]) =>
      svg("path", { class: "lifeline", d: `M${Math.round(x) + 0.5} 0V${height}` }),
    );
    const rows = steps.map((step) => {
      const size = tops[step + 1] - tops[step];
      const { loopStart = Infinity, trigger } = this.remarks;
      return svg(
        "g",
        {
          class: step === this.current ? "band lit" : "band",
          "data-step": step,
          transform: `translate(0 ${Math.round(HEAD + tops[step] - offset)})`,
        },
        svg("title", {}, describeStep(model, history.stepAt(step))),
        svg("rect", { class: "ground", width, height: size }),
        ...drawStep(model, history, step, columns),
        svg("rect", { class: "margin", width: margin, height: size }),
        step > loopStart ? svg("rect", { class: "loop", width: 4, height: size }) : undefined,
        step === trigger ? svg("path", { class: "trigger", d: `M0 ${size - 18}l7 5l-7 5z` }) : undefined,
        svg("text", { class: "number", x: stepWidth, y: size - 7 }, `${step}`),
        svg(
          "text",
          { class: "number", x: margin - 8, y: size - 7 },
          shortened(history.timeAt(step), margin - stepWidth - 12),
        ),
      );
    });
    const names = inView.map(([process, x]) => {
      const { name } = model.processes[process];
      return svg(
        "g",
        {},
        svg("title", {}, name),
        svg("text", { class: "process", x, y: 17 }, shortened(name, columns.width - 8, true)),
      );
    });
    const head = svg(
      "g",
      { class: "heads" },
      svg("rect", { width, height: HEAD }),
      ...names,
      svg("rect", { width: margin, height: HEAD }),
      svg("text", { class: "number", x: stepWidth, y: 17 }, "step"),
      svg("text", { class: "number", x: margin - 8, y: 17 }, "time"),
    );
    Object.assign(canvas.style, { width: `${width}px`, height: `${Math.min(height, this.extent.offsetHeight)}px` });
    canvas.replaceChildren(...lifelines, ...rows, head);
    const [shown, all] = [columns.xs.size, model.processes.length];
    this.tally.textContent = shown < all ? `${shown} of ${all} processes; with Follow off, all` : "";
  }
}
