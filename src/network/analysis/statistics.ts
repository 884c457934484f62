import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Expression, Variable } from "../../language/checked.ts";
import { DEFAULT_INT } from "../../language/types.ts";
import { expressionsOfModel, walk } from "../../language/walk.ts";

function variableOf(place: Expression): Variable | undefined {
  if (place.kind === "index") return variableOf(place.array);
  if (place.kind === "field") return variableOf(place.struct);
  return place.kind === "variable" ? place.variable : undefined;
}

/** The meta variable that an expression counts up, in a leaf with at least the range of a plain `int`. */
function countedBy(expression: Expression): Variable | undefined {
  if (expression.kind !== "assign" || expression.operator !== "+") return undefined;
  const { target, value } = expression;
  const isWide = target.type.kind === "int" && target.type.max >= DEFAULT_INT.max;
  const variable = isWide && value.kind === "literal" && value.value >= 0 ? variableOf(target) : undefined;
  return variable?.storage === "meta" ? variable : undefined;
}

/**
 * The increments of the meta variables that keep statistics: the model counts them up, discards the result, and names
 * them nowhere else. Their values can then matter only by overflowing, which is deliberately overlooked.
 */
export function statisticalIncrements(model: CheckedModel, pace: Pace): Set<Expression> {
  if (!model.variables.some(({ storage }) => storage === "meta")) return new Set();
  const increments: Expression[] = [];
  const otherUses = new Map<Variable | undefined, number>();
  const count = (variable: Variable, times: number): unknown =>
    otherUses.set(variable, (otherUses.get(variable) ?? 0) + times);
  const discard = (expression: Expression): void => {
    if (expression.kind === "comma") discard(expression.operands[expression.operands.length - 1]);
    const variable = countedBy(expression);
    if (!variable) return;
    increments.push(expression);
    count(variable, -1);
  };
  for (const hook of [model.beforeUpdate, model.afterUpdate]) hook.forEach(discard);
  for (const { edges } of model.processes) for (const { updates } of edges) updates.forEach(discard);
  walk(expressionsOfModel(model), {
    expression: (expression) => {
      pace();
      if (expression.kind === "comma") expression.operands.slice(0, -1).forEach(discard);
      if (expression.kind === "variable" && expression.variable.storage === "meta") count(expression.variable, 1);
    },
    statement: (statement) => {
      if (statement.kind === "expression") discard(statement.expression);
      if (statement.kind === "loop") statement.step.forEach(discard);
    },
  });
  return new Set(increments.filter((increment) => otherUses.get(countedBy(increment)) === 0));
}
