/** Constructors for well-typed expressions, which fold what is constant. */

import type { Arithmetic, Comparison, Expression, Type, Variable } from "../checked.ts";
import { changesNothing } from "../continuous.ts";
import { calculate } from "../evaluation/arithmetic.ts";
import { type Budget, evaluate, Failure } from "../evaluation/constants.ts";
import { type Span, textOf } from "../source.ts";
import { BOOL, CONSTRAINT, DOUBLE, INTEGER, isCompound, isIntegral } from "../types.ts";

export function literal(value: number, type: Type, span: Span): Expression {
  return { kind: "literal", value, type, span };
}

export function truth(value: boolean, span: Span): Expression {
  return literal(Number(value), BOOL, span);
}

export function reference(variable: Variable, span: Span): Expression {
  return { kind: "variable", variable, type: variable.type, span };
}

export function constant(name: string, type: Type, initial: readonly number[], span: Span): Expression {
  if (!isCompound(type)) return literal(initial[0], type, span);
  return reference({ name, type, storage: "constant", initial, span }, span);
}

/** Stands for a computation on `operands` that ends a query as unsupported if a run gets there. */
export function unsupported(reason: string, operands: readonly Expression[], type: Type, span: Span): Expression {
  return { kind: "unsupported", reason, isPure: operands.every(changesNothing), type, span };
}

/** A literal, or a variable or a part of one that is picked by literals. */
export function isFixed(expression: Expression, storage?: Variable["storage"]): boolean {
  switch (expression.kind) {
    case "literal":
      return true;
    case "variable":
      return storage === undefined || expression.variable.storage === storage;
    case "index":
      return expression.index.kind === "literal" && isFixed(expression.array, storage);
    case "field":
      return isFixed(expression.struct, storage);
    default:
      return false;
  }
}

/** The expression's value if it has a constant one, and otherwise the expression. */
export function folded(expression: Expression, budget: Budget): Expression {
  const { type, span } = expression;
  if (type.kind === "void") return expression;
  const leaves = evaluate(expression, budget);
  return leaves instanceof Failure ? expression : constant(textOf(span), type, leaves, span);
}

/** An element or field, as a literal if it is a leaf of a constant. */
export function part(expression: Expression): Expression {
  const isConstantLeaf = !isCompound(expression.type) && isFixed(expression, "constant");
  return isConstantLeaf ? folded(expression, { steps: Infinity }) : expression;
}

export function not(operand: Expression, span: Span): Expression {
  if (operand.kind === "literal") return truth(operand.value === 0, span);
  return { kind: "unary", operator: "!", operand, type: operand.type.kind === "constraint" ? CONSTRAINT : BOOL, span };
}

export function negate(operand: Expression, span: Span): Expression {
  const type = isIntegral(operand.type) ? INTEGER : DOUBLE;
  if (operand.kind === "literal") return literal(type === DOUBLE ? -operand.value : -operand.value | 0, type, span);
  return { kind: "unary", operator: "-", operand, type, span };
}

export function binary(
  operator: Arithmetic | Comparison,
  left: Expression,
  right: Expression,
  type: Type,
  span: Span,
): Expression {
  if (left.kind === "literal" && right.kind === "literal") {
    const value = calculate(operator, left.value, right.value, type.kind === "double");
    if (typeof value === "number") return literal(value, type, span);
  }
  return { kind: "binary", operator, left, right, type, span };
}

export function arithmetic(operator: Arithmetic, left: Expression, right: Expression, span: Span): Expression {
  return binary(operator, left, right, isIntegral(left.type) && isIntegral(right.type) ? INTEGER : DOUBLE, span);
}

/** Joins the items, of which there is at least one, in order and with a depth that is logarithmic. */
export function balanced(
  items: readonly Expression[],
  join: (left: Expression, right: Expression) => Expression,
): Expression {
  const tree = (from: number, to: number): Expression => {
    const middle = (from + to + 1) >> 1;
    return to - from === 1 ? items[from] : join(tree(from, middle), tree(middle, to));
  };
  return tree(0, items.length);
}

function cover(left: Span, right: Span, otherwise: Span): Span {
  const inOrder = left.source === right.source && left.end <= right.start;
  return inOrder ? { source: left.source, start: left.start, end: right.end } : otherwise;
}

/** Drops the operands that cannot matter. Those before a deciding literal stay, since they may fail. */
export function junction(operator: "&&" | "||", operands: readonly Expression[], span: Span): Expression {
  const deciding = operator === "||";
  const kept: Expression[] = [];
  for (const operand of operands) {
    if (operand.kind !== "literal") kept.push(operand);
    else if ((operand.value !== 0) === deciding) {
      kept.push(truth(deciding, operand.span));
      break;
    }
  }
  if (kept.length === 0) return truth(!deciding, span);
  if (kept.length === 1) return kept[0].type.kind === "int" ? not(not(kept[0], span), span) : kept[0];
  const tree = balanced(kept, (left, right) => {
    const type = left.type.kind === "constraint" || right.type.kind === "constraint" ? CONSTRAINT : BOOL;
    return { kind: "binary", operator, left, right, type, span: cover(left.span, right.span, span) };
  });
  return { ...tree, span };
}
