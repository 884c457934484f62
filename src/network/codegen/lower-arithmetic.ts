import type { Arithmetic } from "../../language/checked.ts";
import { BUILTINS } from "../../language/evaluation/arithmetic.ts";
import type { Span } from "../../language/source.ts";
import { INTEGER } from "../../language/types.ts";
import type { Builder } from "./builder.ts";
import type { Value, ValueType } from "./form.ts";
import { binary, compare, constant, convert, int } from "./values.ts";

const SHIFT_COUNTS = { min: 0, max: 31 };

/** What `calculate` computes, on two ints or two doubles. */
export function arithmetic(code: Builder, operator: Arithmetic, left: Value, right: Value, site: Span): Value {
  const isReal = left.type === "double";
  if (operator === "**") return code.compute(left.type, isReal ? "realPower" : "power", [left, right], site);
  if (operator === "<<" || operator === ">>") {
    return binary(
      operator,
      left,
      code.within(right, SHIFT_COUNTS, site, (count) => ({ kind: "shift", count })),
    );
  }
  const divides = !isReal && (operator === "/" || operator === "%");
  if (!divides || (right.kind === "constant" && right.value !== 0)) return binary(operator, left, right);
  const divisor = code.atom(right);
  code.fault({ kind: "division" }, site, compare("==", divisor, int(0)));
  return binary(operator, left, divisor);
}

/** A number on its way into the discrete state or a decision, which a double that is not known must not get to. */
export function known(code: Builder, given: Value, site: Span): Value {
  if (given.type !== "double") return given;
  const value = code.atom(given);
  code.fault({ kind: "unknownDouble" }, site, compare("!=", value, value));
  return value;
}

/** The result of a random function is not known. */
export function builtin(code: Builder, name: string, operands: readonly Value[], type: ValueType, site: Span): Value {
  const isRandom = !BUILTINS.get(name)?.apply;
  const result: Value = isRandom ? constant("double", NaN) : { kind: "builtin", type: "double", name, operands };
  if (type === "double") return result;
  const { min, max } = INTEGER;
  const whole = code.within(known(code, result, site), INTEGER, site, (value) => ({ kind: "range", value, min, max }));
  return convert(whole, "int");
}
