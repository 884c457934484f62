// A model as pieces of text. Whatever can be left out is an element of a list, which is all that `reduce` knows.

export interface Edge {
  source: string;
  target: string;
  /** Holds "u" if the edge is the environment's. */
  owner: string[];
  select: string[];
  /** Conjuncts. */
  guard: string[];
  sync: string[];
  updates: string[];
}

export interface Location {
  name: string;
  kind: ("urgent" | "commit" | "branchpoint")[];
  /** Conjuncts. */
  invariant: string[];
}

export interface Template {
  name: string;
  parameters: string[];
  /** The lines of each. */
  declarations: string[][];
  /** The first is initial. */
  locations: Location[];
  edges: Edge[];
  /** If there are none, the system line names the template itself. */
  instances: { name: string; operands: string }[];
  /** Holds "<" if its processes have a higher priority than those before. */
  rank: string[];
}

export interface Sketch {
  declarations: string[][];
  templates: Template[];
}

export function edge(source: string, target: string, labels: Partial<Edge> = {}): Edge {
  return { source, target, owner: [], select: [], guard: [], sync: [], updates: [], ...labels };
}

export function template(name: string, parts: Partial<Template>): Template {
  return { name, parameters: [], declarations: [], locations: [], edges: [], instances: [], rank: [], ...parts };
}

function clause(keyword: string, items: string[], separator = ", "): string[] {
  return items.length > 0 ? [`${keyword} ${items.join(separator)};`] : [];
}

function printEdge({ source, target, owner, select, guard, sync, updates }: Edge): string {
  const labels = [
    clause("select", select),
    clause("guard", guard, " && "),
    clause("sync", sync),
    clause("assign", updates),
  ];
  return `${source} ${owner.length > 0 ? "-u->" : "->"} ${target} { ${labels.flat().join(" ")} }`;
}

function printTemplate({ name, parameters, declarations, locations, edges, instances }: Template): string[] {
  const named = (wanted: Location["kind"][number]) =>
    clause(
      wanted,
      locations.filter(({ kind }) => kind[0] === wanted).map(({ name }) => name),
    );
  const states = locations
    .filter(({ kind }) => kind[0] !== "branchpoint")
    .map(({ name, invariant }) => (invariant.length > 0 ? `${name} { ${invariant.join(" && ")} }` : name));
  const body = [
    ...declarations.flat(),
    ...clause("state", states),
    ...named("branchpoint"),
    ...named("commit"),
    ...named("urgent"),
    `init ${locations[0]?.name};`,
    ...clause("trans", edges.map(printEdge), ",\n    "),
  ];
  return [
    `process ${name}(${parameters.join(", ")}) {`,
    ...body.map((line) => `  ${line}`),
    "}",
    ...instances.map((instance) => `${instance.name} = ${name}(${instance.operands});`),
  ];
}

/** As XTA. */
export function print({ declarations, templates }: Sketch): string {
  const system = templates.map(({ name, instances, rank }, at) => {
    const names = instances.length > 0 ? instances.map((instance) => instance.name).join(", ") : name;
    return at === 0 ? names : `${rank.length > 0 ? " <" : ","} ${names}`;
  });
  return [...declarations.flat(), ...templates.flatMap(printTemplate), `system ${system.join("")};`].join("\n");
}
