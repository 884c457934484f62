import type { CheckedModel } from "../language/checked.ts";
import { formatConstraint, formatEdges, formatEnding } from "../output/trace-text.ts";
import { atomsOf, fromTriples } from "../reference/formula.ts";
import { Rational } from "../reference/rational.ts";
import { describeMove } from "../strategies/names.ts";
import { type Table, WAIT } from "../strategies/table.ts";
import type { Trace } from "../traces/format.ts";
import { constraintsOf } from "../traces/record.ts";

/** A page stays quick to open with this many states of a strategy. */
const MOST_STATES = 50_000;

export interface TraceView {
  readonly trace: Trace;
  /** By process. */
  readonly templates: readonly string[];
  /** For the initial state and each step: what happened, on which channel, and the time since the start. */
  readonly rows: readonly { readonly text: string; readonly channel: string; readonly time: string }[];
  readonly ending: string;
}

export interface RuleView {
  readonly waits: boolean;
  readonly text: string;
  /** Each a list of triples (i, j, bound) over the view's clocks. */
  readonly zones: readonly (readonly number[])[];
}

export interface StrategyView {
  readonly title: string;
  readonly clocks: readonly string[];
  readonly plans: readonly (readonly RuleView[])[];
  readonly states: readonly (readonly [text: string, plan: number])[];
  readonly total: number;
}

export function traceView(trace: Trace, model: CheckedModel): TraceView {
  let time = Rational.ZERO;
  const rows = trace.steps.map((step) => {
    if ("delay" in step) time = time.plus(Rational.parse(step.delay) ?? Rational.ZERO);
    if ("delay" in step) return { text: `delay ${step.delay}`, channel: "", time: `${time}` };
    const [{ process, edge }] = step.edges;
    return {
      text: formatEdges(step.edges, model),
      channel: model.processes[process].edges[edge].text.sync,
      time: `${time}`,
    };
  });
  const templates = model.processes.map(({ template }) => template);
  return {
    trace,
    templates,
    rows: [{ text: "start", channel: "", time: "0" }, ...rows],
    ending: formatEnding(trace.ending),
  };
}

export function strategyView({
  model,
  layout,
  states,
  plans,
  moves,
  variables,
  permissive,
  player,
}: Table): StrategyView {
  const numbers = new Map<number, number>();
  const rows = Array.from({ length: Math.min(states.size, MOST_STATES) }, (_, row) => {
    const places = model.processes.map(
      ({ name, locations }, at) => `${name}.${locations[states.valueOf(row, layout.cells[at]) ?? 0].name}`,
    );
    const values = variables.flatMap((address) => {
      const value = states.valueOf(row, layout.cells[address]);
      return value === null ? [] : `${layout.cells[address].name}=${value}`;
    });
    const number = numbers.get(states.planOf(row)) ?? numbers.size;
    numbers.set(states.planOf(row), number);
    return [[...places, ...values].join(" "), number] as const;
  });
  const views = [...numbers.keys()].map((plan) =>
    [...(permissive ? plans[plan].offers : plans[plan].rules), ...plans[plan].hopes].map(({ move, region }) => {
      const zones = region.map(
        (zone) =>
          constraintsOf(atomsOf(fromTriples([zone])), layout.clockNames)
            .map(formatConstraint)
            .join(" and ") || "always",
      );
      return {
        waits: move === WAIT,
        text: `${zones.join("; or ")}: ${move === WAIT ? "wait" : describeMove(model, moves[move])}`,
        zones: region,
      };
    }),
  );
  const title = player === "controller" ? "The controller's strategy" : "The environment's counter strategy";
  return { title, clocks: layout.clockNames, plans: views, states: rows, total: states.size };
}
