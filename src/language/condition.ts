import type { Expression } from "./checked.ts";

/** A state formula, or its negation. */
export interface Condition {
  readonly predicate: Expression;
  readonly holds: boolean;
}

export function conjunctsOfCondition(condition: Condition): Condition[] {
  const { predicate, holds } = condition;
  if (predicate.kind === "unary" && predicate.operator === "!")
    return conjunctsOfCondition({ predicate: predicate.operand, holds: !holds });
  if (predicate.kind !== "binary" || predicate.operator !== (holds ? "&&" : "||")) return [condition];
  return [predicate.left, predicate.right].flatMap((part) => conjunctsOfCondition({ predicate: part, holds }));
}
