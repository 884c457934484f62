// Flattens a network: one process per instance, one edge per selected value, and global names such as `P(1).x`.
import {
  binary,
  type Channel,
  type Domain,
  type Edge,
  type Expression,
  type Location,
  type Name,
  type Network,
  not,
  type ProcessName,
  range,
  type Template,
  type Update,
  type Variable,
} from "./network.ts";

/** An edge into a branch point has several branches, each beginning with the edge's own updates. */
export type FlatEdge = Pick<Edge, "source" | "guard" | "sync" | "controllable"> & {
  process: number;
  branches: { target: number; updates: Update[] }[];
};

export interface Process {
  name: string;
  priority: number;
  locations: Location[];
  edges: FlatEdge[];
}

export interface System {
  scalarSize: number;
  clocks: string[];
  /** An array has an entry for each element, such as `flag[0]`. */
  variables: { name: string; initial: number; size: number }[];
  channels: Channel[];
  channelPriorities: string[][];
  processes: Process[];
}

interface Scope {
  scalarSize: number;
  bound: Record<string, number>;
  /** From local names to global ones. */
  locals: Record<string, string>;
}

export function instantiate(network: Network): System {
  const { scalarSize } = network;
  const size = (domain: Domain) => (domain === "scalar" ? scalarSize : domain);
  const elements = (prefix: string, variables: Variable[]) =>
    variables.flatMap(({ name, domain, indices, initial }) => {
      const names = indices === undefined ? [name] : range(size(indices)).map((index) => `${name}[${index}]`);
      return names.map((element) => ({ name: prefix + element, initial, size: size(domain) }));
    });
  const instances = network.templates.flatMap((template) =>
    template.symmetric
      ? range(scalarSize).map((id) => ({ template, id, name: `${template.name}(${id})` }))
      : [{ template, id: 0, name: template.name }],
  );
  return {
    scalarSize,
    channels: network.channels,
    channelPriorities: network.channelPriorities,
    clocks: [
      ...network.clocks,
      ...instances.flatMap(({ template, name }) => template.clocks.map((x) => `${name}.${x}`)),
    ],
    variables: [
      ...elements("", network.variables),
      ...instances.flatMap(({ template, name }) => elements(`${name}.`, template.variables)),
    ],
    processes: instances.map(({ template, id, name }, process) => {
      const scope = { scalarSize, bound: { id }, locals: localNames(template, name) };
      return {
        name,
        priority: template.priority,
        locations: template.locations.map(({ kind, invariant }) => ({ kind, invariant: resolve(invariant, scope) })),
        edges: template.edges.flatMap((edge) =>
          range(size(edge.select ?? 1)).map((s) => flattenEdge(edge, process, { ...scope, bound: { id, s } })),
        ),
      };
    }),
  };
}

/** Flattens an expression of a query, unrolling its quantifiers. */
export function resolveInQuery(system: System, expression: Expression): Expression {
  return resolve(expression, { scalarSize: system.scalarSize, bound: {}, locals: {} });
}

function localNames(template: Template, process: string): Record<string, string> {
  const names = [...template.clocks, ...template.variables.map(({ name }) => name)];
  return Object.fromEntries(names.map((name) => [name, `${process}.${name}`]));
}

function flattenEdge(edge: Edge, process: number, scope: Scope): FlatEdge {
  const branches = Array.isArray(edge.target) ? edge.target : [{ target: edge.target, updates: [] }];
  return {
    process,
    source: edge.source,
    controllable: edge.controllable,
    guard: resolve(edge.guard, scope),
    sync: edge.sync && { channel: resolveName(edge.sync.channel, scope), sends: edge.sync.sends },
    branches: branches.map((branch) => ({
      target: branch.target,
      updates: [...edge.updates, ...branch.updates].map(({ target, value }) => ({
        target: resolveName(target, scope),
        value: resolve(value, scope),
      })),
    })),
  };
}

function resolve(expression: Expression, scope: Scope): Expression {
  if (typeof expression !== "object") return expression;
  switch (expression.kind) {
    case "name":
      return scope.bound[expression.name] ?? resolveName(expression, scope);
    case "clock":
      return {
        ...expression,
        clock: resolveName(expression.clock, scope),
        minus: expression.minus && resolveName(expression.minus, scope),
        bound: resolve(expression.bound, scope),
      };
    case "binary":
      return binary(resolve(expression.left, scope), expression.op, resolve(expression.right, scope));
    case "not":
      return not(resolve(expression.operand, scope));
    case "at":
      return { ...expression, process: { template: processName(expression.process, scope) } };
    case "forall":
    case "exists":
      return range(scope.scalarSize)
        .map((value) => resolve(expression.body, { ...scope, bound: { ...scope.bound, [expression.name]: value } }))
        .reduce((left, right) => binary(left, expression.kind === "forall" ? "&&" : "||", right));
    case "deadlock":
      return expression;
  }
}

function resolveName({ name, index, process }: Name, scope: Scope): Name {
  return {
    kind: "name",
    name: process ? `${processName(process, scope)}.${name}` : (scope.locals[name] ?? name),
    index: index === undefined ? undefined : resolve(index, scope),
  };
}

function processName({ template, instance }: ProcessName, scope: Scope): string {
  return instance === undefined ? template : `${template}(${scope.bound[instance]})`;
}
