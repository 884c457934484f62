/** The meaning of operators and built-in functions on numbers. */
import type { Arithmetic, Comparison } from "./checked.ts";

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
      return real ? a ** b : Math.abs(a ** b) < 2 ** 31 ? (a ** b) | 0 : "the power does not fit in 32 bits";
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

export interface Builtin {
  readonly arity: number;
  readonly returns: "int" | "bool" | "double";
  /** Absent for random functions, and for those that JavaScript lacks. */
  readonly apply?: (...operands: number[]) => number;
}

type Table = Record<string, NonNullable<Builtin["apply"]>>;

function computed(returns: Builtin["returns"], table: Table): [string, Builtin][] {
  return Object.entries(table).map(([name, apply]) => [name, { arity: apply.length, returns, apply }]);
}

function opaque(returns: Builtin["returns"], arity: number, names: string): [string, Builtin][] {
  return names.split(" ").map((name) => [name, { arity, returns }]);
}

function isNegative(x: number): boolean {
  return x < 0 || Object.is(x, -0);
}

const { exp, expm1, log, log10, log2, log1p, pow, sqrt, cbrt, hypot, ceil, floor, trunc } = Math;
const { sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh, acosh, atanh } = Math;

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map([
  ...computed("double", { exp, expm1, log, log10, log2, log1p, pow, sqrt, cbrt, hypot, ceil, floor, trunc }),
  ...computed("double", { sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh, acosh, atanh }),
  ...computed("double", {
    fabs: Math.abs,
    ln: log,
    fmax: (x, y) => (Number.isNaN(x) || y > x ? y : x),
    fmin: (x, y) => (Number.isNaN(x) || y < x ? y : x),
    fmod: (x, y) => x % y,
    fma: (x, y, z) => x * y + z,
    fdim: (x, y) => Math.max(x - y, 0),
    exp2: (x) => 2 ** x,
    round: (x) => Math.sign(x) * Math.round(Math.abs(x)),
    ldexp: (x, y) => x * 2 ** y,
    logb: (x) => floor(log2(Math.abs(x))),
    copysign: (x, y) => (isNegative(y) ? -Math.abs(x) : Math.abs(x)),
  }),
  ...computed("int", { abs: Math.abs, fint: trunc, ilogb: (x) => floor(log2(Math.abs(x))) }),
  ...computed("bool", {
    isfinite: (x) => Number(Number.isFinite(x)),
    isinf: (x) => Number(Math.abs(x) === Infinity),
    isnan: (x) => Number(Number.isNaN(x)),
    isnormal: (x) => Number(Number.isFinite(x) && Math.abs(x) >= 2 ** -1022),
    signbit: (x) => Number(isNegative(x)),
  }),
  ...opaque("int", 1, "fpclassify"),
  ...opaque("bool", 1, "isunordered"),
  ...opaque("double", 1, "erf erfc tgamma lgamma random random_poisson"),
  ...opaque("double", 2, "nextafter random_arcsine random_beta random_gamma random_normal random_weibull"),
  ...opaque("double", 3, "random_tri"),
]);
