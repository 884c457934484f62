import type { Arithmetic, CheckedModel, Expression, ModelFunction, Type, Variable } from "../language/checked.ts";
import { expressionsOfModel, rootsOf, walk } from "../language/walk.ts";
import { isAggregate } from "./leaves.ts";

export interface Interval {
  readonly min: number;
  readonly max: number;
}

const ANY: Interval = { min: -(2 ** 31), max: 2 ** 31 - 1 };
const TRUTH: Interval = { min: 0, max: 1 };
const NOTHING: Interval = { min: Infinity, max: -Infinity };
const ROUNDS_BEFORE_WIDENING = 6;

export function declaredRange(type: Type): Interval {
  if (type.kind === "int") return type;
  return type.kind === "bool" || type.kind === "constraint" ? TRUTH : ANY;
}

function hull(a: Interval, b: Interval): Interval {
  return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

function spanning(values: readonly number[]): Interval {
  return values.reduce((range, value) => hull(range, { min: value, max: value }), NOTHING);
}

/** The values of `range` that can be stored as `type`; storing in a boolean converts. */
export function clip(range: Interval, type: Type): Interval {
  if (type.kind === "bool" || type.kind === "double") return declaredRange(type);
  const { min, max } = declaredRange(type);
  return { min: Math.max(range.min, min), max: Math.min(range.max, max) };
}

function combine(operator: Arithmetic, a: Interval, b: Interval): Interval {
  if (a.min > a.max || b.min > b.max) return NOTHING;
  const magnitude = ({ min, max }: Interval): number => Math.max(-min, max);
  const natural = a.min >= 0 && b.min >= 0;
  switch (operator) {
    case "+":
      return { min: a.min + b.min, max: a.max + b.max };
    case "-":
      return { min: a.min - b.max, max: a.max - b.min };
    case "*":
      return spanning([a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max]);
    case "/":
      if (natural) return { min: 0, max: Math.trunc(a.max / Math.max(1, b.min)) };
      return { min: -magnitude(a), max: magnitude(a) };
    case "%":
      return { min: a.min < 0 ? -magnitude(b) : 0, max: Math.max(0, magnitude(b) - 1) };
    case "<?":
      return { min: Math.min(a.min, b.min), max: Math.min(a.max, b.max) };
    case ">?":
      return { min: Math.max(a.min, b.min), max: Math.max(a.max, b.max) };
    default:
      return ANY;
  }
}

function wrapped(range: Interval): Interval {
  return range.min < ANY.min || range.max > ANY.max ? ANY : range;
}

/**
 * A flow-insensitive interval for each variable, over all its leaves. It is usually far narrower than the declared
 * range, which makes states smaller and the clock bounds of `x <= v` tighter.
 */
export class Ranges {
  private readonly intervals = new Map<Variable | ModelFunction, Interval>();
  private readonly written = new Set<Variable>();

  constructor(model: CheckedModel) {
    const flows: { into: Variable | ModelFunction; from: Expression | undefined }[] = [];
    const write = (target: Expression, from?: Expression): void => {
      for (const into of rootsOf(target)) {
        this.written.add(into);
        flows.push({ into, from });
      }
    };
    for (const variable of model.variables) this.intervals.set(variable, spanning(variable.initial));
    walk(expressionsOfModel(model), {
      expression: (expression) => {
        if (expression.kind === "assign") write(expression.target, expression.operator ? undefined : expression.value);
        if (expression.kind === "reset") write(expression.clock);
        if (expression.kind !== "call") return;
        expression.callee.parameters.forEach((parameter, position) => {
          if (parameter.storage === "reference" && this.written.has(parameter)) write(expression.operands[position]);
        });
      },
      statement: (statement, owner) => {
        if (statement.kind === "declare") {
          const { variable, values } = statement;
          const zero = clip({ min: 0, max: 0 }, variable.type);
          const startsAtZero = !isAggregate(variable.type) && zero.min <= zero.max;
          this.intervals.set(variable, values.length > 0 ? NOTHING : startsAtZero ? zero : ANY);
          for (const from of values) flows.push({ into: variable, from });
        } else if (statement.kind === "return" && statement.value) {
          this.intervals.set(owner, NOTHING);
          flows.push({ into: owner, from: statement.value });
        }
      },
    });
    for (let round = 0, changed = true; changed; round++) {
      changed = false;
      for (const { into, from } of flows) {
        const old = this.intervals.get(into);
        if (!old) continue;
        let grown = hull(old, from ? this.of(from) : ANY);
        if (grown.min === old.min && grown.max === old.max) continue;
        if (round >= ROUNDS_BEFORE_WIDENING) grown = ANY;
        this.intervals.set(into, grown);
        changed = true;
      }
    }
  }

  isWritten(variable: Variable): boolean {
    return this.written.has(variable);
  }

  ofVariable(variable: Variable): Interval {
    if (variable.storage === "constant" && !this.intervals.has(variable)) {
      this.intervals.set(variable, spanning(variable.initial));
    }
    return this.intervals.get(variable) ?? ANY;
  }

  of(expression: Expression): Interval {
    switch (expression.kind) {
      case "literal":
        return { min: expression.value, max: expression.value };
      case "variable":
      case "index":
      case "field": {
        const roots = rootsOf(expression);
        // A reference may stand for a variable of a wider range than its own.
        if (roots.length === 0 || roots.some(({ storage }) => storage === "reference")) return ANY;
        return clip(roots.map((root) => this.ofVariable(root)).reduce(hull), expression.type);
      }
      case "call":
        return clip(this.intervals.get(expression.callee) ?? ANY, expression.type);
      case "conditional":
        return hull(this.of(expression.whenTrue), this.of(expression.whenFalse));
      case "unary":
        return expression.operator === "!"
          ? TRUTH
          : wrapped(combine("-", { min: 0, max: 0 }, this.of(expression.operand)));
      case "binary":
        if (/^([<>]=?|[=!]=|&&|\|\|)$/.test(expression.operator)) return TRUTH;
        if (expression.type.kind === "double") return ANY;
        return wrapped(combine(expression.operator as Arithmetic, this.of(expression.left), this.of(expression.right)));
      default:
        return expression.type.kind === "bool" ? TRUTH : ANY;
    }
  }
}
