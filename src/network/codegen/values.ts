/** Constructors for the values of the intermediate form. */
import type { Comparison, Type } from "../../language/checked.ts";
import { isAggregate } from "../../language/leaves.ts";
import { isDiscrete } from "../analysis/layout.ts";
import type { ClockFormula } from "../clock-formula.ts";
import type { Operator, Value, ValueType } from "./form.ts";

export function valueTypeOf(type: Type): ValueType {
  if (isDiscrete(type) || type.kind === "void") return "int";
  return isAggregate(type) ? "address" : "double";
}

export function constant(type: ValueType, value: number): Value {
  // Only a double has a negative zero.
  return { kind: "constant", type, value: type === "double" ? value : value + 0 };
}

export function int(value: number): Value {
  return constant("int", value);
}

export const TRUE = constant("truth", 1);
export const FALSE = constant("truth", 0);
export const NO_ADDRESS = constant("address", -1);

export function formula(formula: ClockFormula): Value {
  return { kind: "formula", type: "formula", formula };
}

export function not(operand: Value): Value {
  if (operand.kind === "unary" && operand.operator === "!") return operand.operand;
  return { kind: "unary", type: "truth", operator: "!", operand };
}

export function binary(operator: Exclude<Operator, Comparison>, left: Value, right: Value): Value {
  return { kind: "binary", type: left.type, operator, left, right };
}

export function compare(operator: Comparison, left: Value, right: Value): Value {
  return { kind: "binary", type: "truth", operator, left, right };
}

export function isNonZero(value: Value): Value {
  if (value.kind === "constant") return value.value === 0 ? FALSE : TRUE;
  if (value.kind === "convert" && value.operand.type === "truth") return value.operand;
  return compare("!=", value, constant(value.type, 0));
}

export function select(test: Value, whenTrue: Value, whenFalse: Value): Value {
  if (whenFalse === FALSE) return binary("&&", test, whenTrue);
  if (whenTrue === TRUE) return binary("||", test, whenFalse);
  return { kind: "select", type: whenTrue.type, test, whenTrue, whenFalse };
}

export function convert(operand: Value, type: ValueType): Value {
  if (operand.type === type) return operand;
  return operand.kind === "constant" ? constant(type, operand.value) : { kind: "convert", type, operand };
}

export function offset(base: Value, index: Value, stride = 1): Value {
  return { kind: "offset", type: "address", base, index, stride };
}

/** The address of a leaf of an array or struct. */
export function leafAt(base: Value, leaf: number): Value {
  if (base.kind === "constant") return constant("address", base.value + leaf);
  return leaf === 0 ? base : offset(base, int(leaf));
}
