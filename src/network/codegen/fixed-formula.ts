import type { Expression } from "../../language/checked.ts";
import { MAX_CONSTANT } from "../../zones/bound.ts";
import type { Layout } from "../analysis/layout.ts";
import { ALWAYS, and, type ClockFormula, comparison, NEVER, OPPOSITE, or } from "../clock-formula.ts";

/** A larger product is left to the machine, which obeys the limits. */
const MOST_FIXED_PARTS = 4096;

/** The formula of an expression, or of its negation, if that is small and the same in every discrete state. */
export function fixedFormula(expression: Expression, holds: boolean, layout: Layout): ClockFormula | undefined {
  if (expression.kind === "literal") return (expression.value !== 0) === holds ? ALWAYS : NEVER;
  if (expression.kind === "rate")
    return expression.clock.type.kind === "clock" && expression.clock.type.hybrid ? ALWAYS : undefined;
  if (expression.kind === "unary" && expression.operator === "!")
    return fixedFormula(expression.operand, !holds, layout);
  if (expression.kind === "binary" && (expression.operator === "&&" || expression.operator === "||")) {
    const left = fixedFormula(expression.left, holds, layout);
    const right = left && fixedFormula(expression.right, holds, layout);
    if (!left || !right) return undefined;
    if ((expression.operator === "&&") !== holds) return or(left, right);
    const isLarge = left.length > 1 && right.length > 1 && left.length * right.length > MOST_FIXED_PARTS;
    return isLarge ? undefined : and(left, right);
  }
  if (expression.kind !== "clockConstraint") return undefined;
  const { clock, minus, operator, bound } = expression;
  const numberOf = (place: Expression): number | undefined =>
    layout.cells[layout.fixedAddress(place) ?? -1]?.clock || undefined;
  const [i, j] = [numberOf(clock), minus ? numberOf(minus) : 0];
  if (i === undefined || j === undefined || bound.kind !== "literal") return undefined;
  if (!Number.isInteger(bound.value) || Math.abs(bound.value) > MAX_CONSTANT) return undefined;
  return comparison(i, j, holds ? operator : OPPOSITE[operator], bound.value);
}
