import type { CheckedModel } from "../language/checked.ts";
import type { Trace, TraceConstraint, TraceEdge, TraceEnding, TraceState } from "../traces/format.ts";

const ENDINGS = {
  state: "",
  fault: "The invalid evaluation happens here.",
  "endless-delay": "Time passes here for ever.",
  stuck: "No move is possible any more, and time runs out.",
};

export function formatEnding(ending: TraceEnding): string {
  return ending.kind === "loop" ? `The moves after step ${ending.start} repeat for ever.` : ENDINGS[ending.kind];
}

export function formatConstraint({ clock, minus, bound, strict }: TraceConstraint): string {
  const equals = strict ? "" : "=";
  if (clock === undefined) return `${minus} >${equals} ${-bound || 0}`;
  return `${clock}${minus === undefined ? "" : ` - ${minus}`} <${equals} ${bound}`;
}

export function formatEdges(edges: readonly TraceEdge[], { processes }: CheckedModel): string {
  const parts = edges.map(({ process, edge, select }) => {
    const { name, locations } = processes[process];
    const { source, target, text, select: variables } = processes[process].edges[edge];
    const labels = [...variables.map((variable, at) => `${variable.name} = ${select[at]}`), text.sync].filter(Boolean);
    return `${name}: ${locations[source].name} -> ${locations[target].name}${labels.length > 0 ? ` (${labels.join(", ")})` : ""}`;
  });
  return parts.join(", ");
}

/** The values that differ from `before`; without it, those that are not zero. */
function changes(
  names: readonly string[],
  after: readonly (number | string)[],
  before?: readonly (number | string)[],
): string[] {
  return names.flatMap((name, at) => (`${after[at]}` === `${before?.[at] ?? 0}` ? [] : `${name} = ${after[at]}`));
}

function detailsOf(trace: Trace, after: TraceState, before?: TraceState): string[] {
  const variables = changes(trace.variables, after.variables, before?.variables);
  const clocks = after.zone ? [] : changes(trace.clocks, after.clocks, before?.clocks);
  const zone = after.zone && (after.zone.map(formatConstraint).join(", ") || "any clock values");
  return [[...variables, ...clocks].join(", "), zone ?? ""].filter(Boolean).map((line) => `     ${line}`);
}

/** A line for each step, and under it only what that changed. A symbolic trace shows zones instead of delays. */
export function* traceLines(trace: Trace, model: CheckedModel): Iterable<string> {
  const { processes, initial, steps, ending } = trace;
  const places = processes.map(({ name, locations }, at) => `${name}.${locations[initial.locations[at]]}`);
  yield `  0  ${places.join(" ")}`;
  yield* detailsOf(trace, initial);
  for (let at = 0; at <= steps.length; at++) {
    if (at === trace.trigger) yield "The left side of --> holds here.";
    const step = steps.at(at);
    const number = `${at + 1}`.padStart(3);
    if (step && "edges" in step) {
      yield `${number}  ${formatEdges(step.edges, model)}`;
      yield* detailsOf(trace, step.state, at > 0 ? steps[at - 1].state : initial);
    } else if (step && !step.state.zone) {
      yield `${number}  delay ${step.delay}`;
    }
  }
  if (ending.kind !== "state") yield formatEnding(ending);
}
