/** Symbolic traces as verifyta saves them: `.xtr` and XML. */
import type { CheckedModel } from "../../language/checked.ts";
import type { Trace, TraceEdge, TraceState } from "../../traces/format.ts";
import { element, escapeXml, XML_DECLARATION } from "../xml-text.ts";
import type { Dialect } from "./dialect.ts";
import { invariantOf } from "./intermediate.ts";
import { labelsOf } from "./labels.ts";
import { constantOf, isStrict, matrixOf, minimalEntries } from "./matrix.ts";
import { lines } from "./report.ts";

/** A zone already holds the delays. */
function movesOf({ steps }: Trace): { edges: readonly TraceEdge[]; state: TraceState }[] {
  return steps.filter((step) => "edges" in step);
}

function spaced(items: readonly (string | number)[]): string {
  return items.map((item) => `${item} `).join("");
}

export function* formatXtr(trace: Trace, { systemClocks }: Dialect): Iterable<string> {
  const describe = ({ locations, variables, zone = [] }: TraceState): string[] => {
    const matrix = matrixOf(zone, [...systemClocks, ...trace.clocks]);
    // Here the low bit marks a strict bound.
    const encode = (bound: number): number => 2 * constantOf(bound) + Number(isStrict(bound));
    const constraints = minimalEntries(matrix).flatMap(([i, j]) => [`${i} ${j} ${encode(matrix[i][j])}`, "."]);
    return [spaced(locations), ".", ...constraints, ".", spaced(variables), "."];
  };
  yield lines(describe(trace.initial));
  for (const { edges, state } of movesOf(trace)) {
    const move = spaced(edges.flatMap(({ process, edge, select }) => [process, edge, ...select, ";"]));
    yield lines([...describe(state), `${move}.`]);
  }
  yield lines(["."]);
}

class XmlTrace {
  private readonly trace: Trace;
  private readonly model: CheckedModel;
  private readonly clocks: readonly string[];
  /** By process: the elements of the edges that the trace uses, and their ids. */
  private readonly usedEdges: Map<string, { id: string; markup: string }>[];

  constructor(trace: Trace, model: CheckedModel, { systemClocks }: Dialect) {
    this.trace = trace;
    this.model = model;
    this.clocks = [...systemClocks, ...trace.clocks];
    this.usedEdges = model.processes.map(() => new Map());
  }

  *format(): Iterable<string> {
    const moves = movesOf(this.trace);
    // The system lists the edges that are used.
    const used = moves.map(({ edges }) => spaced(edges.map((edge) => this.edgeId(edge))));
    yield `${XML_DECLARATION}<trace initial_node="State1" trace_options="symbolic">${this.system()}`;
    yield* this.states([this.trace.initial, ...moves.map(({ state }) => state)]);
    for (const [at, edges] of used.entries())
      yield element("transition", { from: `State${at + 1}`, to: `State${at + 2}`, edges });
    yield "</trace>";
  }

  private ownerOf(name: string): string {
    const prefix = name.slice(0, Math.max(0, name.indexOf(".")));
    return this.model.processes.some((process) => process.name === prefix) ? prefix : "";
  }

  private idOf(name: string): string {
    return this.ownerOf(name) ? name : `sys.${name}`;
  }

  private edgeId({ process, edge: index, select }: TraceEdge): string {
    const { name, locations, edges } = this.model.processes[process];
    const used = this.usedEdges[process];
    const key = [index, ...select].join();
    const known = used.get(key);
    if (known) return known.id;
    const id = `${name}.Edge${used.size + 1}`;
    const [from, to] = [edges[index].source, edges[index].target].map((at) => `${name}.${locations[at].name}`);
    const labels = Object.entries(labelsOf(edges[index], ":=", select));
    const content = labels.map(([tag, text]) => element(tag, {}, escapeXml(text || "tau"))).join("");
    used.set(key, { id, markup: element("edge", { id, from, to }, content) });
    return id;
  }

  private system(): string {
    const declared = new Map<string, string>();
    for (const [tag, names] of Object.entries({ clock: this.clocks, variable: this.trace.variables })) {
      for (const name of names) {
        const owner = this.ownerOf(name);
        const attributes = { name: owner ? name.slice(owner.length + 1) : name, id: this.idOf(name) };
        declared.set(owner, (declared.get(owner) ?? "") + element(tag, attributes));
      }
    }
    const processes = this.model.processes.map(({ name, locations }, at) => {
      const places = locations.map((location) => {
        // `spell` puts a blank before ">", so the text cannot close the section.
        const invariant = `<![CDATA[${location.invariant ? `1 && ${invariantOf(location)}` : ""}]]>`;
        return element("location", { id: `${name}.${location.name}`, name: location.name }, invariant);
      });
      const edges = [...this.usedEdges[at].values()].map(({ markup }) => markup);
      return element("process", { id: name, name }, [declared.get(name) ?? "", ...places, ...edges].join(""));
    });
    return element("system", {}, [declared.get(""), ...processes].join(""));
  }

  private *states(states: readonly TraceState[]): Iterable<string> {
    const { processes, variables } = this.trace;
    const [clockIds, variableIds] = [this.clocks, variables].map((names) => names.map((name) => this.idOf(name)));
    const [locationVectors, variableVectors] = [new Map<string, string>(), new Map<string, string>()];
    const intern = (table: Map<string, string>, prefix: string, content: string): string => {
      if (!table.has(content)) table.set(content, `${prefix}${table.size + 1}`);
      return table.get(content) as string;
    };
    const nodes = states.map((state, at) => {
      const locations = spaced(processes.map(({ name, locations }, p) => `${name}.${locations[state.locations[p]]}`));
      const values = state.variables.map((value, v) => element("variable_state", { variable: variableIds[v], value }));
      return element("node", {
        id: `State${at + 1}`,
        location_vector: intern(locationVectors, "LocVec", locations),
        dbm_instance: `DBM${at + 1} `,
        variable_vector: intern(variableVectors, "varvec.", values.join("")),
      });
    });
    for (const [locations, id] of locationVectors) yield element("location_vector", { id, locations });
    for (const [values, id] of variableVectors) yield element("variable_vector", { id }, values);
    yield* nodes;
    for (const [at, { zone = [] }] of states.entries()) {
      const bounds = matrixOf(zone, this.clocks).flatMap((row, i) =>
        row.map((bound, j) =>
          element("clockbound", {
            clock1: clockIds[i],
            clock2: clockIds[j],
            bound: bound === Infinity ? "inf" : constantOf(bound),
            comp: isStrict(bound) ? "<" : "<=",
          }),
        ),
      );
      yield element("dbm_instance", { id: `DBM${at + 1}` }, bounds.join(""));
    }
  }
}

export function formatXmlTrace(trace: Trace, model: CheckedModel, dialect: Dialect): Iterable<string> {
  return new XmlTrace(trace, model, dialect).format();
}
