import { type Pace, UNLIMITED } from "../../base/pace.ts";
import type { Arithmetic, CheckedModel, Expression, ModelFunction, Type, Variable } from "../../language/checked.ts";
import { DEFAULT_INT, isCompound, someLeaf } from "../../language/types.ts";
import { expressionsOfModel, isLValue, rootsOf, walk } from "../../language/walk.ts";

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

/** The least range of integers round these values, which may be doubles. */
function spanning(values: readonly number[]): Interval {
  let [min, max] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    min = Math.min(min, values[at]);
    max = Math.max(max, values[at]);
  }
  return Number.isNaN(min) ? ANY : wrapped({ min: Math.floor(min), max: Math.ceil(max) });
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
      return combineBits(operator, a, b);
  }
}

/** Never a single value, for the sake of stored strategies. */
function combineBits(operator: Arithmetic, a: Interval, b: Interval): Interval {
  const upTo = (max: number): Interval => ({ min: 0, max: Math.max(1, max) });
  const [leastShift, mostShift] = [b.min, b.max].map((count) => Math.min(31, Math.max(0, count)));
  if (operator === ">>") return { min: Math.min(0, a.min >> leastShift), max: Math.max(1, a.max >> leastShift) };
  if (operator === "&") {
    // A constant mask gives the final interval at once, where the other operand might grow until it is widened.
    const masks = [a, b].filter(({ min }) => min >= 0);
    const mask = masks.find(({ min, max }) => min === max) ?? masks.sort((first, second) => first.max - second.max)[0];
    return mask ? upTo(mask.max) : ANY;
  }
  if (a.min < 0 || b.min < 0 || operator === "**") return ANY;
  return upTo(operator === "<<" ? a.max * 2 ** mostShift : 2 ** (32 - Math.clz32(a.max | b.max)) - 1);
}

/** What an assignment stores. Undefined if it may be anything, as is soon the case with `+=` and its like. */
function storedBy({ operator, target, value, span }: Expression & { kind: "assign" }): Expression | undefined {
  if (!operator) return value;
  const isBitwise = ["&", "|", "^", ">>"].includes(operator);
  return isBitwise ? { kind: "binary", operator, left: target, right: value, type: DEFAULT_INT, span } : undefined;
}

function wrapped(range: Interval): Interval {
  return range.min < ANY.min || range.max > ANY.max ? ANY : range;
}

type Holder = Variable | ModelFunction;

/** A value that is stored in a variable or returned. Without `from`, it may be anything. */
interface Flow {
  readonly into: Holder;
  readonly from: Expression | undefined;
}

/**
 * A flow-insensitive interval for each variable, over all its leaves. It is usually far narrower than the declared
 * range, which makes states smaller and the clock bounds of `x <= v` tighter. Stored strategies leave out the
 * variables whose interval is a single value, so a later release must not find more of those.
 */
export class Ranges {
  private readonly intervals = new Map<Holder, Interval>();
  private readonly written = new Set<Variable>();
  private readonly holdsBool = new Map<Type, boolean>();
  private readonly pace: Pace;
  /** While the intervals are being widened: receives each holder whose interval is looked up. */
  private noteRead: ((holder: Holder) => void) | undefined;

  constructor(model: CheckedModel, pace: Pace = UNLIMITED) {
    this.pace = pace;
    for (const variable of model.variables) {
      pace(variable.initial.length);
      this.intervals.set(variable, spanning(variable.initial));
    }
    const flows = this.flowsOf(model);
    for (let round = 0, changed = true; changed; round++) {
      if (round === ROUNDS_BEFORE_WIDENING) {
        this.widen(flows);
        break;
      }
      changed = false;
      for (const flow of flows) {
        const grown = this.grownBy(flow);
        if (grown) this.intervals.set(flow.into, grown);
        changed ||= grown !== undefined;
      }
    }
  }

  isWritten(variable: Variable): boolean {
    return this.written.has(variable);
  }

  ofVariable(variable: Variable): Interval {
    if (variable.storage === "constant" && !this.intervals.has(variable)) {
      this.pace(variable.initial.length);
      this.intervals.set(variable, spanning(variable.initial));
    }
    return this.heldBy(variable);
  }

  /** For an array or struct, over all its leaves. */
  of(expression: Expression): Interval {
    this.pace();
    switch (expression.kind) {
      case "literal":
        return spanning([expression.value]);
      case "variable":
      case "index":
      case "field": {
        const roots = rootsOf(expression);
        // A reference may stand for a variable of a wider range than its own.
        if (!isLValue(expression) || roots.some(({ storage }) => storage === "reference")) return ANY;
        return clip(roots.map((root) => this.ofVariable(root)).reduce(hull), expression.type);
      }
      case "call":
        return clip(this.heldBy(expression.callee), expression.type);
      case "conditional":
        return hull(this.of(expression.whenTrue), this.of(expression.whenFalse));
      case "comma":
        return this.of(expression.operands[expression.operands.length - 1]);
      case "unary":
        if (expression.operator === "!") return TRUTH;
        if (expression.type.kind === "double") return ANY;
        return wrapped(combine("-", { min: 0, max: 0 }, this.of(expression.operand)));
      case "binary":
        if (/^([<>]=?|[=!]=|&&|\|\|)$/.test(expression.operator)) return TRUTH;
        if (expression.type.kind === "double") return ANY;
        return wrapped(combine(expression.operator as Arithmetic, this.of(expression.left), this.of(expression.right)));
      default:
        return expression.type.kind === "bool" ? TRUTH : ANY;
    }
  }

  private heldBy(holder: Holder): Interval {
    this.noteRead?.(holder);
    return this.intervals.get(holder) ?? ANY;
  }

  /** Also gives locals and functions their first intervals. Parameters and bound variables get none. */
  private flowsOf(model: CheckedModel): Flow[] {
    const flows: Flow[] = [];
    const write = (target: Expression, from?: Expression): void => {
      for (const into of rootsOf(target)) {
        this.written.add(into);
        flows.push({ into, from });
      }
    };
    walk(expressionsOfModel(model), {
      expression: (expression) => {
        this.pace();
        if (expression.kind === "assign") write(expression.target, storedBy(expression));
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
          const startsAtZero = !isCompound(variable.type) && zero.min <= zero.max;
          this.intervals.set(variable, values.length > 0 ? NOTHING : startsAtZero ? zero : ANY);
          for (const from of values) flows.push({ into: variable, from });
        } else if (statement.kind === "return" && statement.value) {
          this.intervals.set(owner, NOTHING);
          flows.push({ into: owner, from: statement.value });
        }
      },
    });
    return flows;
  }

  /** The holder's interval with the flow's values in it; undefined if it has them already. */
  private grownBy({ into, from }: Flow): Interval | undefined {
    this.pace();
    const old = this.intervals.get(into);
    if (!old || (old.min === ANY.min && old.max === ANY.max)) return undefined;
    const values = from ? this.of(from) : ANY;
    const type = "returns" in into ? into.returns : into.type;
    if (!this.holdsBool.has(type))
      this.holdsBool.set(
        type,
        someLeaf(type, ({ kind }) => kind === "bool"),
      );
    // Any value but 0 becomes 1 in a boolean leaf, from where a copy of the whole may take it into an integer.
    const mayBecomeOne = this.holdsBool.get(type) && (values.min < 0 || values.max > 0);
    const grown = hull(hull(old, values), mayBecomeOne ? { min: 1, max: 1 } : NOTHING);
    return grown.min === old.min && grown.max === old.max ? undefined : grown;
  }

  /** Gives up on each interval that would still grow, and looks again at the flows that read it. */
  private widen(flows: readonly Flow[]): void {
    const readers = new Map<Holder, Set<Flow>>();
    const waiting = new Set(flows);
    for (const flow of waiting) {
      waiting.delete(flow);
      this.noteRead = (holder): unknown => readers.set(holder, (readers.get(holder) ?? new Set()).add(flow));
      if (!this.grownBy(flow)) continue;
      this.intervals.set(flow.into, ANY);
      for (const reader of readers.get(flow.into) ?? []) waiting.add(reader);
    }
    this.noteRead = undefined;
  }
}
