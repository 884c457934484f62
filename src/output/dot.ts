import type { CheckedModel } from "../language/checked.ts";
import { textOf } from "../language/source.ts";
import type { Listing } from "../verify/listing.ts";

/** Graphviz reads backslashes and HTML entities inside a quoted label, so both are escaped. */
function quoted(lines: readonly string[]): string {
  const text = lines.filter(Boolean).join("\n").replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;");
  return `"${text.replace(/\n/g, "\\n").replace(/\p{Cc}/gu, " ")}"`;
}

function edgeLine(from: string, to: string, lines: readonly string[], isControllable: boolean): string {
  return `${from} -> ${to} [label=${quoted(lines)}${isControllable ? "" : ", style=dashed"}];`;
}

/** One cluster for each template that has an instance. */
export function automataAsDot({ processes }: CheckedModel): string {
  const templates = new Map(processes.map((process) => [process.template, process]));
  const clusters = [...templates.values()].flatMap(({ template, locations, initial, edges }, cluster) => {
    const node = (location: number): string => `t${cluster}_${location}`;
    const nodes = locations.map(({ name, kind, invariant }, at) => {
      const lines = [name, kind === "normal" ? "" : `(${kind})`, invariant ? textOf(invariant.span) : ""];
      const look = kind === "branch" ? "shape=point" : `label=${quoted(lines)}`;
      return `${node(at)} [${look}${at === initial ? ", peripheries=2" : ""}];`;
    });
    const arrows = edges.map(({ source, target, controllable, text }) =>
      edgeLine(node(source), node(target), [text.select, text.guard, text.sync, text.update], controllable),
    );
    return [
      `subgraph cluster_${cluster} {`,
      ...[`label=${quoted([template])};`, ...nodes, ...arrows].map((line) => `  ${line}`),
      "}",
    ];
  });
  return digraph("automata", clusters);
}

export function zoneGraphAsDot({ nodes, edges }: Listing): string {
  return digraph("zones", [
    ...nodes.map((lines, at) => `s${at} [shape=box, label=${quoted(lines)}${at === 0 ? ", peripheries=2" : ""}];`),
    ...edges.map(({ from, to, label, isControllable }) => edgeLine(`s${from}`, `s${to}`, [label], isControllable)),
  ]);
}

function digraph(name: string, lines: readonly string[]): string {
  return `digraph ${name} {\n${lines.map((line) => `  ${line}\n`).join("")}}\n`;
}
