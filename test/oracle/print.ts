// Writes the oracle's networks as UPPAAL XML and its queries as formulas.
import type {
  Channel,
  ClockConstraint,
  Domain,
  Edge,
  Expression,
  Measure,
  Network,
  Objective,
  ProcessName,
  Query,
  Template,
  Update,
  Variable,
} from "./network.ts";

const MIRROR = { "<": ">", "<=": ">=", "==": "==", "!=": "!=", ">=": "<=", ">": "<" };

export function printExpression(expression: Expression): string {
  if (typeof expression !== "object") return String(expression);
  switch (expression.kind) {
    case "name": {
      const owner = expression.process ? `${printProcess(expression.process)}.` : "";
      const index = expression.index === undefined ? "" : `[${printExpression(expression.index)}]`;
      return owner + expression.name + index;
    }
    case "clock":
      return printClockConstraint(expression);
    case "binary":
      return `${operand(expression.left)} ${expression.op} ${operand(expression.right)}`;
    case "not":
      return `!(${printExpression(expression.operand)})`;
    case "at":
      return `${printProcess(expression.process)}.L${expression.location}`;
    case "forall":
    case "exists":
      return `${expression.kind} (${expression.name} : id_t) ${operand(expression.body)}`;
    case "deadlock":
      return "deadlock";
  }
}

function operand(expression: Expression): string {
  const text = printExpression(expression);
  return text.includes(" ") ? `(${text})` : text;
}

function printProcess({ template, instance }: ProcessName): string {
  return instance === undefined ? template : `${template}(${instance})`;
}

function printClockConstraint({ clock, minus, op, bound, mirrored }: ClockConstraint): string {
  if (minus && bound === 0 && !mirrored) return `${operand(clock)} ${op} ${operand(minus)}`;
  const clocks = minus ? `${operand(clock)} - ${operand(minus)}` : operand(clock);
  return mirrored ? `${operand(bound)} ${MIRROR[op]} ${clocks}` : `${clocks} ${op} ${operand(bound)}`;
}

export function printQuery(query: Query | Measure): string {
  if ("subject" in query) {
    const where = query.predicate === true ? "" : `{${printExpression(query.predicate)}}`;
    return `${query.kind}${where}: ${printExpression(query.subject)}`;
  }
  if ("objective" in query) return `${query.kind}: ${printObjective(query.objective)}`;
  if (query.kind === "-->") return `${operand(query.trigger)} --> ${operand(query.response)}`;
  return `${query.kind} ${printExpression(query.predicate)}`;
}

function printObjective(objective: Objective): string {
  switch (objective.kind) {
    case "A<>":
      return `A<> ${printExpression(objective.goal)}`;
    case "A[]":
      return `A[] ${printExpression(objective.safe)}`;
    case "buchi":
      return `A[] (${operand(objective.safe)} and A<> ${operand(objective.goal)})`;
    default:
      return `A[ ${operand(objective.safe)} ${objective.kind} ${operand(objective.goal)} ]`;
  }
}

export function printNetwork(network: Network): string {
  const { scalarSize, channelPriorities, templates } = network;
  const declarations = [
    ...(scalarSize > 0 ? [`typedef scalar[${scalarSize}] id_t;`] : []),
    ...declare(network),
    ...network.channels.map(declareChannel),
    ...(channelPriorities.length > 0 ? [`chan priority ${channelPriorities.map(String).join(" < ")};`] : []),
  ];
  const system = templates.map(({ name, priority }, index) => {
    if (index === 0) return name;
    return priority > templates[index - 1].priority ? ` < ${name}` : `, ${name}`;
  });
  return [
    '<?xml version="1.0" encoding="utf-8"?>',
    "<nta>",
    element("declaration", declarations.join("\n")),
    ...templates.flatMap(printTemplate),
    element("system", `system ${system.join("")};`),
    "</nta>",
  ].join("\n");
}

function declare({ clocks, variables }: Network | Template): string[] {
  return [...clocks.map((clock) => `clock ${clock};`), ...variables.map(declareVariable)];
}

function declareVariable({ name, domain, indices, initial }: Variable): string {
  return `${printType(domain)} ${name}${printIndices(indices)}${initial === 0 ? "" : ` = ${initial}`};`;
}

function declareChannel({ name, urgent, broadcast, indices }: Channel): string {
  return `${urgent ? "urgent " : ""}${broadcast ? "broadcast " : ""}chan ${name}${printIndices(indices)};`;
}

function printType(domain: Domain): string {
  return domain === "scalar" ? "id_t" : `int[0,${domain - 1}]`;
}

function printIndices(indices: Domain | undefined): string {
  return indices === undefined ? "" : `[${indices === "scalar" ? "id_t" : indices}]`;
}

function printTemplate(template: Template): string[] {
  const { name, edges } = template;
  const parameter = template.symmetric ? element("parameter", "const id_t id") : "";
  return [
    `<template>${element("name", name)}${parameter}${element("declaration", declare(template).join(" "))}`,
    ...template.locations.map(({ kind, invariant }, index) => {
      const body = element("name", `L${index}`) + condition("invariant", invariant);
      return `<location id="${name}${index}">${body}${kind === "normal" ? "" : `<${kind}/>`}</location>`;
    }),
    ...edges.flatMap(({ target }, index) => (Array.isArray(target) ? `<branchpoint id="${name}b${index}"/>` : [])),
    `<init ref="${name}0"/>`,
    ...edges.flatMap((edge, index) => printEdge(name, edge, `b${index}`)),
    "</template>",
  ];
}

function printEdge(template: string, edge: Edge, branchPoint: string): string[] {
  const transition = (source: number | string, target: number | string, labels: string, controllable = true) =>
    `<transition${controllable ? "" : ' controllable="false"'}>` +
    `<source ref="${template}${source}"/><target ref="${template}${target}"/>${labels}</transition>`;
  const { source, select, sync, target, controllable } = edge;
  const labels =
    (select === undefined ? "" : label("select", `s : ${printType(select)}`)) +
    condition("guard", edge.guard) +
    (sync ? label("synchronisation", printExpression(sync.channel) + (sync.sends ? "!" : "?")) : "") +
    assignments(edge.updates);
  if (!Array.isArray(target)) return [transition(source, target, labels, controllable)];
  return [
    transition(source, branchPoint, labels, controllable),
    ...target.map((branch) =>
      transition(branchPoint, branch.target, assignments(branch.updates) + label("probability", "1")),
    ),
  ];
}

function condition(kind: string, expression: Expression): string {
  return expression === true ? "" : label(kind, printExpression(expression));
}

function assignments(updates: Update[]): string {
  const texts = updates.map(({ target, value }) => `${printExpression(target)} = ${printExpression(value)}`);
  return updates.length === 0 ? "" : label("assignment", texts.join(", "));
}

function label(kind: string, text: string): string {
  return `<label kind="${kind}">${escaped(text)}</label>`;
}

function element(tag: string, text: string): string {
  return `<${tag}>${escaped(text)}</${tag}>`;
}

function escaped(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
