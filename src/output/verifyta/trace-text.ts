/** Traces as verifyta prints them. */
import type { CheckedModel } from "../../language/checked.ts";
import type { Trace, TraceEdge, TraceState } from "../../traces/format.ts";
import type { Dialect } from "./dialect.ts";
import { labelsOf } from "./labels.ts";
import { AT_MOST_ZERO, constantOf, isStrict, matrixOf } from "./matrix.ts";
import { lines } from "./report.ts";

function decimal(fraction: string): string {
  const [numerator, denominator = 1] = fraction.split("/").map(Number);
  return String(numerator / denominator);
}

function constraintsOf({ zone = [] }: TraceState, trace: Trace): string[] {
  const names = ["", ...trace.clocks];
  return matrixOf(zone, names).flatMap((row, i) =>
    row.flatMap((bound, j) => {
      if (i === j || bound === Infinity || (i === 0 && bound === AT_MOST_ZERO)) return [];
      const orEqual = isStrict(bound) ? "" : "=";
      if (i === 0) return `${names[j]}>${orEqual}${-constantOf(bound)}`;
      return `${names[i]}${j === 0 ? "" : `-${names[j]}`}<${orEqual}${constantOf(bound)}`;
    }),
  );
}

function stateLines(state: TraceState, trace: Trace, isModern: boolean, isSymbolic: boolean): string[] {
  const locations = trace.processes.map(({ name, locations }, at) => `${name}.${locations[state.locations[at]]} `);
  const variables = trace.variables.map((name, at) => `${name}=${state.variables[at]}`);
  const heading = ["", isSymbolic && !isModern ? "State" : "State:", `( ${locations.join("")})`];
  if (!isSymbolic) {
    const values = [...trace.clocks.map((name, at) => `${name}=${decimal(state.clocks[at])}`), ...variables];
    return [...heading, `${values.join(" ")}${isModern ? "" : " "}`];
  }
  const constraints = constraintsOf(state, trace);
  if (isModern) return [...heading, variables.join(" "), constraints.join(" and ")];
  return [...heading, [...constraints, ...variables].join(", ")];
}

function edgeLine({ process, edge: index, select }: TraceEdge, model: CheckedModel): string {
  const { name, locations, edges } = model.processes[process];
  const edge = edges[index];
  const { guard, sync, update } = labelsOf(edge, ":=", select);
  const [source, target] = [edge.source, edge.target].map((location) => `${name}.${locations[location].name}`);
  return `  ${source}->${target} { ${guard}, ${sync || "tau"}, ${update} }`;
}

export function* formatTextTrace(
  trace: Trace,
  model: CheckedModel,
  dialect: Dialect,
  isSymbolic: boolean,
): Iterable<string> {
  const isModern = dialect.name === "5.0";
  const describe = (state: TraceState): string[] => stateLines(state, trace, isModern, isSymbolic);
  yield lines(describe(trace.initial));
  for (const step of trace.steps) {
    if ("edges" in step) {
      const edges = step.edges.map((edge) => edgeLine(edge, model));
      yield lines(["", isModern ? "Transition:" : "Transitions:", ...edges, ...describe(step.state)]);
    } else if (!isSymbolic && step.delay !== "0") {
      yield lines(["", `Delay: ${decimal(step.delay)}`, ...describe(step.state)]);
    }
  }
}
