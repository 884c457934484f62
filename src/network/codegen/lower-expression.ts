import type { Pace } from "../../base/pace.ts";
import type { Arithmetic, Comparison, Expression, ModelFunction, Type } from "../../language/checked.ts";
import { fieldOffset, isAggregate, leafCount } from "../../language/leaves.ts";
import type { Span } from "../../language/source.ts";
import { operandsOf } from "../../language/walk.ts";
import type { Layout } from "../analysis/layout.ts";
import type { Localisation } from "../analysis/localisation.ts";
import { declaredRange } from "../analysis/ranges.ts";
import { OPPOSITE } from "../clock-formula.ts";
import { type Branch, Builder, type Callee, MOST_NESTED } from "./builder.ts";
import type { Value, ValueType } from "./form.ts";
import { arithmetic, builtin, known } from "./lower-arithmetic.ts";
import { Memory, type Place } from "./lower-memory.ts";
import {
  binary,
  compare,
  constant,
  convert,
  FALSE,
  int,
  isNonZero,
  leafAt,
  NO_ADDRESS,
  not,
  offset,
  TRUE,
  valueTypeOf,
} from "./values.ts";

type Of<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

/** What the routines of one network share. */
export interface Program {
  readonly layout: Layout;
  readonly localisation: Localisation | undefined;
  /** A function is lowered before any code that calls it. */
  readonly callees: ReadonlyMap<ModelFunction, Callee>;
  readonly pace: Pace;
}

const NO_NUMBER = "a clock constraint cannot be used as a number";

function isCondition(expression: Expression): boolean {
  if (expression.kind === "unary") return expression.operator === "!";
  if (expression.kind === "quantifier") return expression.operator !== "sum";
  if (expression.kind !== "binary") return expression.kind === "inLocation";
  return expression.operator === "&&" || expression.operator === "||" || expression.operator in OPPOSITE;
}

/**
 * Lowers the expressions of one routine. Each method adds the steps that an expression needs, and gives a value that is
 * right at that point. Whoever keeps the value while it lowers something that `mayWrite` must freeze it first.
 */
export class ExpressionLowering {
  readonly code = new Builder();
  readonly memory: Memory;
  readonly program: Program;
  private readonly writers = new Map<Expression, boolean>();
  private depth = 0;

  constructor(program: Program) {
    this.program = program;
    this.memory = new Memory(this.code, program.layout);
  }

  /** `type` is "address" for the place of an l-value, an array or a struct. `later` comes before the value's use. */
  lower(expression: Expression, type: ValueType = valueTypeOf(expression.type), later?: Expression): Value {
    const { code } = this;
    const { height } = code;
    this.program.pace();
    code.work++;
    this.depth++;
    let value: Value;
    if (type === "truth") value = this.truth(expression);
    else if (type === "address") value = this.place(expression);
    else value = type === "double" ? convert(this.number(expression), type) : this.number(expression);
    if (value.type !== type) throw new Error(`an expression gives ${value.type} where ${type} is needed`);
    const isCut = this.depth-- % MOST_NESTED === 0;
    return code.settle(height, value, isCut || this.mayWrite(later));
  }

  /** Lowers an expression for its effects alone. */
  run(expression: Expression): void {
    const { height } = this.code;
    this.lower(expression);
    this.code.height = height;
  }

  /** As something of this type would hold it, without checking the range. */
  converted(expression: Expression, type: Type): Value {
    if (type.kind === "bool" && expression.type.kind !== "bool") return convert(this.lower(expression, "truth"), "int");
    return this.lower(expression, valueTypeOf(type));
  }

  /** Stores any expression at a place that evaluating it does not move, and gives what the place then holds. */
  store(place: Place, type: Type, value: Expression, site: Span): Value {
    if (!isAggregate(type)) return this.memory.write(place, type, this.converted(value, type), site);
    this.memory.copy(place, this.lower(value), type, site);
    return place;
  }

  /** The operands of a reset or a clock constraint. */
  clockOperands(clock: Expression, other: Expression | undefined, amount: Expression): [Value, Value, Value] {
    const first = this.lower(clock, "address", this.mayWrite(other) ? other : amount);
    return [first, other ? this.lower(other, "address", amount) : NO_ADDRESS, this.lower(amount, "double")];
  }

  private mayWrite(expression: Expression | undefined): boolean {
    if (!expression || expression.kind === "literal" || expression.kind === "variable") return false;
    if (expression.kind === "assign" || expression.kind === "reset" || expression.kind === "call") return true;
    let writes = this.writers.get(expression);
    if (writes !== undefined) return writes;
    writes = false;
    for (const operand of operandsOf(expression)) writes ||= this.mayWrite(operand);
    this.writers.set(expression, writes);
    return writes;
  }

  private number(expression: Expression): Value {
    const { code } = this;
    const { span } = expression;
    if (expression.type.kind === "constraint") return code.refuse(NO_NUMBER, span, "int");
    if (isCondition(expression)) return convert(this.truth(expression), "int");
    const type = valueTypeOf(expression.type);
    switch (expression.kind) {
      case "literal":
        return constant(type, expression.value);
      case "variable":
      case "index":
      case "field":
        return this.memory.read(this.place(expression), expression.type);
      case "unary":
        return { kind: "unary", type, operator: "-", operand: this.lower(expression.operand, type) };
      case "binary": {
        const { operator, left, right } = expression;
        return arithmetic(code, operator as Arithmetic, this.lower(left, type, right), this.lower(right, type), span);
      }
      case "conditional":
        return this.conditional(expression, type);
      case "assign": {
        const place = this.place(expression.target);
        return this.assign(expression, this.mayWrite(expression.value) ? this.memory.frozen(place) : place);
      }
      case "comma":
        for (const operand of expression.operands.slice(0, -1)) this.run(operand);
        return this.lower(expression.operands[expression.operands.length - 1], type);
      case "reset":
        code.perform("reset", this.clockOperands(expression.clock, expression.from, expression.value), span);
        return int(0);
      case "call":
        return this.call(expression);
      case "builtin": {
        const writer = expression.operands.find((operand) => this.mayWrite(operand));
        const operands = expression.operands.map((operand) => this.lower(operand, undefined, writer));
        return builtin(code, expression.name, operands, type, span);
      }
      case "quantifier":
        return this.quantifier(expression, type);
      default:
        return code.refuse(expression.kind === "unsupported" ? expression.reason : NO_NUMBER, span, type);
    }
  }

  private truth(expression: Expression): Value {
    const { code } = this;
    if (isCondition(expression)) {
      switch (expression.kind) {
        case "inLocation":
          return compare(
            "==",
            this.memory.load(constant("address", expression.process), "int"),
            int(expression.location),
          );
        case "unary":
          return not(this.lower(expression.operand, "truth"));
        case "quantifier":
          return this.quantifier(expression, "truth");
        case "binary": {
          const { operator, left, right } = expression;
          if (operator !== "&&" && operator !== "||") return this.comparison(expression);
          const { height } = code;
          const test = this.lower(left, "truth");
          code.open();
          const rest = code.branch(this.lower(right, "truth"));
          const decided: Branch = { steps: [], value: operator === "&&" ? FALSE : TRUE };
          return operator === "&&"
            ? code.choose(height, test, rest, decided)
            : code.choose(height, test, decided, rest);
        }
      }
    }
    return isNonZero(known(code, this.number(expression), expression.span));
  }

  private comparison({ operator, left, right, span }: Of<"binary">): Value {
    const { code } = this;
    if (isAggregate(left.type)) {
      const count = int(leafCount(left.type));
      const first = this.lower(left);
      const held = this.mayWrite(right) && code.compute("leaves", "snapshot", [first, first, count], span);
      const second = this.lower(right);
      const equal = held
        ? code.compute("truth", "equalsSnapshot", [held, second, count], span)
        : this.memory.equal(first, second, [left.type, right.type], span);
      return operator === "==" ? equal : not(equal);
    }
    const own = left.type.kind === "channel" ? "address" : undefined;
    const first = known(code, this.lower(left, own, right), left.span);
    const second = known(code, this.lower(right, own), right.span);
    const type = first.type === "double" ? first.type : second.type;
    return compare(operator as Comparison, convert(first, type), convert(second, type));
  }

  private place(expression: Expression): Place {
    const { code, memory } = this;
    const fixed = this.program.layout.fixedAddress(expression);
    if (fixed !== undefined) return constant("address", fixed);
    switch (expression.kind) {
      case "variable":
        return memory.placeOf(expression.variable);
      case "field":
        return leafAt(this.lower(expression.struct), fieldOffset(expression.struct.type, expression.field));
      case "index": {
        const { array, index, type, span } = expression;
        const range = array.type.kind === "array" ? array.type.index : declaredRange(array.type);
        const { min, max } = range;
        const base = this.lower(array, "address", index);
        const at = code.within(this.lower(index, "int"), range, span, (value) => ({ kind: "index", value, min, max }));
        return offset(base, min === 0 ? at : binary("-", at, int(min)), leafCount(type));
      }
      case "conditional":
        return this.conditional(expression, "address");
      case "assign": {
        const place = memory.frozen(this.place(expression.target));
        this.assign(expression, place);
        return place;
      }
      case "call":
        return this.call(expression);
      case "unsupported":
        return code.refuse(expression.reason, expression.span, "address");
      default:
        throw new Error(`an expression of kind ${expression.kind} has no place`);
    }
  }

  private conditional({ test, whenTrue, whenFalse }: Of<"conditional">, type: ValueType): Value {
    const { code } = this;
    const { height } = code;
    const condition = this.lower(test, "truth");
    code.open();
    const first = code.branch(this.lower(whenTrue, type));
    code.open();
    return code.choose(height, condition, first, code.branch(this.lower(whenFalse, type)));
  }

  private assign(expression: Of<"assign">, where: Place): Value {
    const { code, memory } = this;
    const { localisation, layout } = this.program;
    const { target, operator, value, yieldsOldValue, span } = expression;
    const { type } = target;
    if (localisation?.skipped.has(expression)) return int(0);
    if (localisation?.guessed.has(expression)) {
      const isConstant = layout.cells[layout.fixedAddress(target) as number].bits === 0;
      return isConstant ? int(0) : memory.write(where, type, code.compute("int", "guess", [], span), span);
    }
    if (!operator) return this.store(where, type, value, target.span);
    const place = memory.frozen(where);
    const current = memory.read(place, type);
    const old = yieldsOldValue || this.mayWrite(value) ? code.frozen(current) : current;
    const result = arithmetic(code, operator, old, this.lower(value, old.type), span);
    const stored = memory.write(
      place,
      type,
      type.kind === "bool" ? convert(isNonZero(result), "int") : result,
      target.span,
    );
    return yieldsOldValue ? old : stored;
  }

  /** An array or struct is passed by its address, and the callee copies it, unless a later operand may change it. */
  private call(expression: Of<"call">): Value {
    const { code, memory } = this;
    const { callee, type, span } = expression;
    const start = code.height;
    const lastWriter = expression.operands.findLastIndex((operand) => this.mayWrite(operand));
    const snapshots: [to: Value, leaves: Value][] = [];
    const operands = callee.parameters.map((parameter, position) => {
      const operand = expression.operands[position];
      const isExposed = position < lastWriter;
      const { height } = code;
      if (parameter.storage === "reference") return code.settle(height, this.lower(operand, "address"), isExposed);
      const value = memory.checked(this.converted(operand, parameter.type), parameter.type, parameter.span);
      if (!isExposed || !isAggregate(parameter.type)) return code.settle(height, value, isExposed);
      const to = memory.placeOf(parameter);
      snapshots.push([
        to,
        code.compute("leaves", "snapshot", [to, value, int(leafCount(parameter.type))], parameter.span),
      ]);
      return to;
    });
    for (const snapshot of snapshots) code.perform("restore", snapshot, span);
    const { routine, work } = this.program.callees.get(callee) as Callee;
    code.work += work;
    code.height = start;
    const result = routine.returns && code.temporary(routine.returns);
    code.add({ kind: "call", callee: routine, operands, result });
    if (!result || !isAggregate(type)) return result ?? int(0);
    // The callee's locals are overwritten by its next call, which may be in this very expression.
    const kept = constant("address", this.program.layout.addressOf(expression) as number);
    memory.copy(kept, result, type, span);
    return kept;
  }

  private quantifier({ operator, variable, body }: Of<"quantifier">, type: ValueType): Value {
    const { code, memory } = this;
    const result = code.hold(constant(type, operator === "forall" ? 1 : 0));
    const counter = memory.inletOf(variable);
    const { work, height } = code;
    code.open();
    memory.bind(variable, counter);
    const value = this.lower(body, type);
    if (operator === "sum") code.set(result, binary("+", result, value));
    else {
      const [decides, answer] = operator === "exists" ? [value, TRUE] : [not(value), FALSE];
      code.when(decides, [{ kind: "set", register: result, value: answer }, { kind: "break" }]);
    }
    code.closeRange(counter, declaredRange(variable.type), work);
    code.height = height;
    return result;
  }
}
