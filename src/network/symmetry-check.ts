import type { CheckedModel, Expression, ScalarSet, Statement, Type } from "../language/checked.ts";
import { expressionsOfModel, rootsOf, walk } from "../language/walk.ts";

/** This also rules out strings, which are numbered as one huge scalar set. */
const MOST_MEMBERS = 4096;

export function isOf(type: Type, set: ScalarSet): boolean {
  return type.kind === "int" && type.scalar === set;
}

/** The scalar sets of a type's values and, unless told otherwise, of its indices. */
function scalarSetsOf(type: Type, withIndices = true): ScalarSet[] {
  if (type.kind === "array")
    return [...(withIndices ? scalarSetsOf(type.index) : []), ...scalarSetsOf(type.element, withIndices)];
  if (type.kind === "struct") return type.fields.flatMap((field) => scalarSetsOf(field.type, withIndices));
  return type.kind === "int" && type.scalar ? [type.scalar] : [];
}

/** Whether a loop's body only gives array elements constant values, one element each time round. */
function isOrderless(loop: Statement & { kind: "range" }, body: Statement = loop.body): boolean {
  if (body.kind === "block") return body.statements.every((inner) => isOrderless(loop, inner));
  if (body.kind !== "expression" || body.expression.kind !== "assign") return false;
  const { target, value } = body.expression;
  if (target.kind !== "index" || target.array.kind !== "variable" || value.kind !== "literal") return false;
  return target.index.kind === "variable" && target.index.variable === loop.variable;
}

function writesOnlyItsOwn(updates: readonly Expression[], process: number): boolean {
  let isPrivate = true;
  walk(updates, {
    expression: (expression) => {
      const target = expression.kind === "assign" ? expression.target : expression.kind === "reset" && expression.clock;
      for (const root of target ? rootsOf(target) : []) {
        if (root.storage !== "local" && (root.storage === "reference" || root.process !== process)) isPrivate = false;
      }
    },
  });
  return isPrivate;
}

/**
 * The scalar sets whose values the code cannot tell apart. Typing rules out most ways of doing so. Those left are a
 * loop over the set, the order in which the receivers of a broadcast update, a table of constants, and a local that
 * starts as the first value.
 */
export function interchangeableSets(model: CheckedModel, observed: readonly Expression[]): ScalarSet[] {
  const types = [...model.variables, ...model.processes.flatMap(({ indices }) => indices)].map(({ type }) => type);
  const sets = new Set(
    types.flatMap((type) => scalarSetsOf(type)).filter(({ size }) => size > 1 && size <= MOST_MEMBERS),
  );
  if (sets.size === 0) return [];
  const exclude = (type: Type, withIndices = true): void => {
    for (const set of scalarSetsOf(type, withIndices)) sets.delete(set);
  };
  walk([...expressionsOfModel(model), ...observed], {
    expression: (expression) => {
      if (expression.kind === "variable" && expression.variable.storage === "constant")
        exclude(expression.variable.type);
    },
    statement: (statement) => {
      if (statement.kind === "range" && !isOrderless(statement)) exclude(statement.variable.type);
      if (statement.kind !== "declare") return;
      if (statement.values.length === 0) exclude(statement.variable.type, false);
      if (statement.values.length > 1) exclude(statement.variable.type);
    },
  });
  model.processes.forEach(({ indices, edges, locations }, process) => {
    const listens = edges.filter(
      ({ sync }) => sync?.channel.type.kind === "channel" && sync.channel.type.broadcast && !sync.sends,
    );
    const branches = listens.length > 0 ? edges.filter(({ source }) => locations[source].kind === "branch") : [];
    if (
      writesOnlyItsOwn(
        [...listens, ...branches].flatMap(({ updates }) => updates),
        process,
      )
    )
      return;
    for (const { type } of indices) exclude(type);
  });
  return [...sets];
}
