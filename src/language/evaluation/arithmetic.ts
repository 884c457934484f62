/** The meaning of operators and built-in functions on numbers. */

import type { Arithmetic, Comparison } from "../checked.ts";
import {
  erf,
  erfc,
  fma,
  fpclassify,
  isNegative,
  isNormal,
  ldexp,
  lgamma,
  logb,
  nextafter,
  pow,
  tgamma,
} from "./c-math.ts";

/** Integers wrap at 32 bits and divide towards zero, as in C. A string says why there is no result. */
export function calculate(operator: Arithmetic | Comparison, a: number, b: number, real: boolean): number | string {
  switch (operator) {
    case "+":
      return real ? a + b : (a + b) | 0;
    case "-":
      return real ? a - b : (a - b) | 0;
    case "*":
      return real ? a * b : Math.imul(a, b);
    case "/":
      return real ? a / b : b === 0 ? "division by zero" : (a / b) | 0;
    case "%":
      return b === 0 ? "division by zero" : (a % b) | 0;
    case "**":
      return real ? pow(a, b) : power(a, b);
    case "&":
      return a & b;
    case "|":
      return a | b;
    case "^":
      return a ^ b;
    case "<<":
    case ">>":
      return b < 0 || b > 31 ? `a shift by ${b} bits` : operator === "<<" ? a << b : a >> b;
    case "<?":
      return Math.min(a, b);
    case ">?":
      return Math.max(a, b);
    case "<":
      return Number(a < b);
    case "<=":
      return Number(a <= b);
    case "==":
      return Number(a === b);
    case "!=":
      return Number(a !== b);
    case ">=":
      return Number(a >= b);
    case ">":
      return Number(a > b);
  }
}

/** By squaring, since a double loses the low bits of a large power. A negative exponent divides. */
function power(base: number, exponent: number): number | string {
  if (exponent < 0) return base === 0 ? "division by zero" : (base ** exponent) | 0;
  let result = 1;
  for (let square = base, rest = exponent; rest > 0; rest >>= 1, square = Math.imul(square, square)) {
    if (rest & 1) result = Math.imul(result, square);
  }
  return result;
}

export interface Builtin {
  readonly arity: number;
  readonly returns: "int" | "bool" | "double";
  /** Absent for random functions. */
  readonly apply?: (...operands: number[]) => number;
}

type Table = Record<string, NonNullable<Builtin["apply"]>>;

function computed(returns: Builtin["returns"], table: Table): [string, Builtin][] {
  return Object.entries(table).map(([name, apply]) => [name, { arity: apply.length, returns, apply }]);
}

function random(arity: number, names: string): [string, Builtin][] {
  return names.split(" ").map((name) => [name, { arity, returns: "double" }]);
}

const { exp, expm1, log10, log2, log1p, sqrt, cbrt, hypot, ceil, floor, trunc } = Math;
const { sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh, acosh, atanh } = Math;

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ...computed("double", { exp, expm1, log10, log2, log1p, pow, sqrt, cbrt, hypot, ceil, floor, trunc }),
  ...computed("double", { sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh, acosh, atanh }),
  ...computed("double", { erf, erfc, tgamma, lgamma, fma, ldexp, logb, nextafter }),
  ...computed("double", {
    fabs: Math.abs,
    ln: Math.log,
    // Unlike in C.
    log: log10,
    fmax: (x, y) => (Number.isNaN(x) || y > x ? y : x),
    fmin: (x, y) => (Number.isNaN(x) || y < x ? y : x),
    fmod: (x, y) => x % y,
    fdim: (x, y) => (x <= y ? 0 : x - y),
    exp2: (x) => 2 ** x,
    round: (x) => Math.sign(x) * Math.round(Math.abs(x)),
    copysign: (x, y) => (isNegative(y) ? -Math.abs(x) : Math.abs(x)),
  }),
  ...computed("int", { abs: Math.abs, fint: trunc, ilogb: logb, fpclassify }),
  ...computed("bool", {
    isfinite: (x) => Number(Number.isFinite(x)),
    isinf: (x) => Number(Math.abs(x) === Infinity),
    isnan: (x) => Number(Number.isNaN(x)),
    isnormal: (x) => Number(isNormal(x)),
    // UPPAAL gives it one operand, where C has two.
    isunordered: (x) => Number(Number.isNaN(x)),
    signbit: (x) => Number(isNegative(x)),
  }),
  ...random(1, "random random_poisson"),
  ...random(2, "normal random_arcsine random_beta random_gamma random_normal random_weibull"),
  ...random(3, "random_tri"),
]);
