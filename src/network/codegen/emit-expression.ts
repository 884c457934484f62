import type { Arithmetic, Expression, Type, Variable } from "../../language/checked.ts";
import { BUILTINS } from "../../language/evaluation/arithmetic.ts";
import { fieldOffset, isAggregate, leafCount } from "../../language/leaves.ts";
import type { Span } from "../../language/source.ts";
import { INTEGER } from "../../language/types.ts";
import { isPlain } from "../../language/walk.ts";
import { isDiscrete, maskOf } from "../analysis/layout.ts";
import { declaredRange } from "../analysis/ranges.ts";
import { Emitter, metered } from "./emitter.ts";

/** Where a scalar lives: in a JavaScript variable, at a known address, or at a computed one. */
type Place = { readonly local: string } | { readonly address: number } | { readonly code: string };

type Of<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

const MOST_UNROLLED = 8;

function addressOf(place: Place): string {
  if ("local" in place) throw new Error("a local in a register has no address");
  return "code" in place ? place.code : `${place.address}`;
}

const COMPARISONS: Readonly<Record<string, string>> = {
  "<": "<",
  "<=": "<=",
  "==": "===",
  "!=": "!==",
  ">=": ">=",
  ">": ">",
};

/**
 * Writes the JavaScript for the expressions of one function. In that code `m` is the machine and `w` its words.
 * An array or struct evaluates to its address.
 */
export class ExpressionEmitter extends Emitter {
  /** Code for a number. */
  value(expression: Expression): string {
    return this.leave(this.enter(), this.numberOf(expression));
  }

  /** Code for a JavaScript boolean. */
  test(expression: Expression): string {
    return this.leave(this.enter(), this.booleanOf(expression));
  }

  address(expression: Expression): string {
    return addressOf(this.place(expression));
  }

  /** Code that gives a local a value known to be in range, or a reference its address. */
  bind(variable: Variable, value: string): string {
    const address = this.linker.layout.addressOf(variable);
    if (address === undefined) return `${this.local(variable)}=${value}`;
    return `m.${variable.type.kind === "double" ? "storeReal" : "put"}(${address},${value})`;
  }

  /** Converts an expression to a scalar type, without checking the range. */
  protected converted(expression: Expression, type: Type): string {
    const isConverted = type.kind === "bool" && expression.type.kind !== "bool";
    return isConverted ? `(${this.test(expression)}?1:0)` : this.value(expression);
  }

  /** Code for `value`, which fails unless it fits `type`. The span names what is being set. */
  protected checked(value: string, type: Type, span: Span): string {
    if (type.kind !== "int") return value;
    const { min, max } = type;
    const held = this.temporary();
    return `((${held}=${value})<${min}||${held}>${max}?m.outOfRange(${held},${min},${max},${this.site(span)}):${held})`;
  }

  /** Code that stores any expression at a place. */
  protected storeAt(place: Place, type: Type, value: Expression, span: Span): string {
    if (!isAggregate(type)) return this.write(place, type, this.converted(value, type), span);
    const from = this.linker.layout.fixedAddress(value);
    return this.copy(place, from === undefined ? { code: this.value(value) } : { address: from }, type, span);
  }

  /** Code that copies an array or struct and gives the copy's address. A small copy to a known place is unrolled. */
  protected copy(to: Place, from: Place, type: Type, span: Span): string {
    const count = leafCount(type);
    const isSmall = "address" in to && count <= MOST_UNROLLED;
    const cells = isSmall ? this.linker.layout.cells.slice(to.address, to.address + count) : [];
    if (!isSmall || !cells.every((cell) => isDiscrete(cell.type))) {
      return `m.copy(${addressOf(to)},${addressOf(from)},${count},${this.site(span)})`;
    }
    const source = this.temporary();
    const leaves = cells.map((cell, leaf) => {
      const value = this.read(
        "address" in from ? { address: from.address + leaf } : { code: `${source}+${leaf}` },
        cell.type,
      );
      const converted = cell.type.kind === "bool" ? `(${value}!==0?1:0)` : value;
      return this.write({ address: to.address + leaf }, cell.type, converted, span);
    });
    return `(${source}=${addressOf(from)},${leaves.join()},${to.address})`;
  }

  protected refusal(reason: string, span: Span): string {
    return `m.refuse(${this.linker.constant(reason)},${this.site(span)})`;
  }

  private numberOf(expression: Expression): string {
    const { type, span } = expression;
    if (type.kind === "constraint") return this.refusal("a clock constraint cannot be used as a number", span);
    switch (expression.kind) {
      case "literal":
        return Object.is(expression.value, -0) && !isDiscrete(type) ? "(-0)" : `(${expression.value})`;
      case "variable":
      case "index":
      case "field":
        return isAggregate(type) ? this.address(expression) : this.read(this.place(expression), type);
      case "unary":
        if (expression.operator === "!") return `(${this.test(expression)}?1:0)`;
        return `(-${this.value(expression.operand)}${isDiscrete(type) ? "|0" : ""})`;
      case "binary": {
        const { operator, left, right } = expression;
        if (operator in COMPARISONS || operator === "&&" || operator === "||") return `(${this.test(expression)}?1:0)`;
        return this.arithmetic(operator as Arithmetic, this.value(left), this.value(right), !isDiscrete(type), span);
      }
      case "conditional":
        return `(${this.test(expression.test)}?${this.value(expression.whenTrue)}:${this.value(expression.whenFalse)})`;
      case "assign":
        return this.assignment(expression, this.place(expression.target));
      case "comma":
        return `(${expression.operands.map((operand) => this.value(operand)).join()})`;
      case "reset": {
        const from = expression.from ? this.address(expression.from) : -1;
        return `m.reset(${this.address(expression.clock)},${from},${this.value(expression.value)},${this.site(span)})`;
      }
      case "call":
        return this.call(expression);
      case "builtin":
        return this.builtin(expression);
      case "quantifier":
        return this.quantifier(expression);
      case "inLocation":
        return `(${this.test(expression)}?1:0)`;
      case "unsupported":
        return this.refusal(expression.reason, span);
      default:
        return this.refusal("a clock constraint cannot be used as a number", span);
    }
  }

  private booleanOf(expression: Expression): string {
    if (expression.kind === "inLocation") {
      return `(${this.read({ address: expression.process }, { kind: "bool" })}===${expression.location})`;
    }
    if (expression.kind === "unary" && expression.operator === "!") return `(!${this.test(expression.operand)})`;
    if (expression.kind === "binary") {
      const { operator, left, right, span } = expression;
      if (operator === "&&" || operator === "||") return `(${this.test(left)}${operator}${this.test(right)})`;
      if (isAggregate(left.type)) {
        const [first, second] = [this.value(left), this.value(right)];
        const comparison = isPlain(right) ? `equal(${first},${second}` : `equalLater(${first},()=>${second}`;
        const equal = `m.${comparison},${leafCount(left.type)},${this.site(span)})`;
        return operator === "==" ? equal : `(!${equal})`;
      }
      if (operator in COMPARISONS) {
        const operand = (side: Expression): string =>
          side.type.kind === "channel" ? this.address(side) : this.known(side);
        return `(${operand(left)}${COMPARISONS[operator]}${operand(right)})`;
      }
    }
    return `(${this.known(expression)}!==0)`;
  }

  private known(expression: Expression): string {
    const code = this.value(expression);
    return isDiscrete(expression.type) ? code : `m.known(${code},${this.site(expression.span)})`;
  }

  private place(expression: Expression): Place {
    const address = this.linker.layout.fixedAddress(expression);
    if (address !== undefined) return { address };
    switch (expression.kind) {
      case "variable": {
        const name = this.local(expression.variable);
        return expression.variable.storage === "reference" ? { code: name } : { local: name };
      }
      case "field":
        return {
          code: `(${this.address(expression.struct)}+${fieldOffset(expression.struct.type, expression.field)})`,
        };
      case "index": {
        const { array, index, type, span } = expression;
        const { min, max } = array.type.kind === "array" ? array.type.index : declaredRange(array.type);
        const held = this.temporary();
        const failure = `m.badIndex(${held},${min},${max},${this.site(span)})`;
        const offset = `((${held}=${this.value(index)})<${min}||${held}>${max}?${failure}:${held}-(${min}))`;
        return { code: `(${this.address(array)}+${offset}*${leafCount(type)})` };
      }
      case "conditional": {
        const { test, whenTrue, whenFalse } = expression;
        return { code: `(${this.test(test)}?${this.address(whenTrue)}:${this.address(whenFalse)})` };
      }
      case "assign": {
        const [steps, target] = this.pinned(this.place(expression.target));
        return { code: `(${[...steps, this.assignment(expression, target), addressOf(target)].join()})` };
      }
      default:
        return { code: this.value(expression) };
    }
  }

  /** The code that finds a place, and the place as it can then be used many times. */
  private pinned(place: Place): [string[], Place] {
    if (!("code" in place)) return [[], place];
    const address = this.temporary();
    return [[`${address}=${place.code}`], { code: address }];
  }

  private read(place: Place, type: Type): string {
    if ("local" in place) return place.local;
    if (!isDiscrete(type)) return `m.reals[${"code" in place ? place.code : place.address}]`;
    if ("code" in place) return `m.load(${place.code})`;
    const cell = this.linker.layout.cells[place.address];
    if (cell.bits === 0) return `(${cell.min})`;
    const field = cell.bits === 32 ? `w[${cell.word}]` : `(w[${cell.word}]>>${cell.shift}&${maskOf(cell)})`;
    return cell.min === 0 ? field : `(${field}+(${cell.min})|0)`;
  }

  private write(place: Place, type: Type, value: string, span: Span): string {
    if ("local" in place) return `(${place.local}=${this.checked(value, type, span)})`;
    const address = "code" in place ? place.code : place.address;
    if (!isDiscrete(type)) return `m.storeReal(${address},${value})`;
    if ("code" in place) return `m.store(${address},${value},${this.site(span)})`;
    const cell = this.linker.layout.cells[place.address];
    const { min, max } = declaredRange(cell.type);
    const held = this.temporary();
    const check = `(${held}<${min}||${held}>${max})&&m.cellOutOfRange(${address},${held},${this.site(span)})`;
    if (cell.bits === 32) return `(${held}=${value},${check},w[${cell.word}]=${held}-(${cell.min}),${held})`;
    const kept = `w[${cell.word}]&${~(maskOf(cell) << cell.shift)}`;
    return `(${held}=${value},${check},w[${cell.word}]=${kept}|${held}-(${cell.min})<<${cell.shift},${held})`;
  }

  private assignment(expression: Of<"assign">, where: Place): string {
    const { target, operator, value, span } = expression;
    const { type } = target;
    const { localisation, layout } = this.linker;
    if (localisation?.skipped.has(expression)) return "0";
    if (localisation?.guessed.has(expression)) {
      const isConstant = layout.cells[layout.fixedAddress(target) as number].bits === 0;
      return isConstant ? "0" : this.write(where, type, "m.guesses.next()", span);
    }
    if (!operator) return this.storeAt(where, type, value, target.span);
    const [steps, place] = this.pinned(where);
    const old = this.temporary();
    steps.push(`${old}=${this.read(place, type)}`);
    const result = this.arithmetic(operator, old, this.value(value), !isDiscrete(type), span);
    steps.push(this.write(place, type, type.kind === "bool" ? `(${result}!==0?1:0)` : result, target.span));
    return `(${steps.join()}${expression.yieldsOldValue ? `,${old}` : ""})`;
  }

  /** What `calculate` computes. The usual cases are spelt out for speed, and the rest is left to it. */
  private arithmetic(operator: Arithmetic, left: string, right: string, isReal: boolean, span: Span): string {
    const calculated = (a: string, b: string): string =>
      `m.calculate("${operator}",${a},${b},${isReal},${this.site(span)})`;
    if (operator === "**") return calculated(left, right);
    if (operator === "<?" || operator === ">?") return `Math.${operator === "<?" ? "min" : "max"}(${left},${right})`;
    if (isReal) return `(${left} ${operator} ${right})`;
    if (operator === "*") return `Math.imul(${left},${right})`;
    if (operator === "/" || operator === "%") return `(${left}${operator}(${right}||${calculated("0", "0")})|0)`;
    if (operator !== "<<" && operator !== ">>") return `(${left} ${operator} ${right}|0)`;
    const count = this.temporary();
    return `(${left}${operator}((${count}=${right})&-32?${calculated("0", count)}:${count}))`;
  }

  private builtin({ name, operands, type, span }: Of<"builtin">): string {
    const apply = BUILTINS.get(name)?.apply;
    const given = operands.map((operand) => this.value(operand)).join();
    if (!apply) return `(${given},NaN)`;
    const isKnown = operands.every((operand) => isDiscrete(operand.type));
    const applied = this.linker.constant(apply);
    const call = isKnown ? `${applied}(${given})` : `m.builtin(${applied},${given})`;
    return isDiscrete(type) ? `(${this.checked(`m.known(${call},${this.site(span)})`, INTEGER, span)}|0)` : call;
  }

  /** An array or struct is passed by its address, and the callee copies it, unless a later operand may change it. */
  private call(expression: Of<"call">): string {
    const { callee, operands, type, span } = expression;
    const { layout } = this.linker;
    const lastWithEffect = operands.findLastIndex((operand, position) => position > 0 && !isPlain(operand));
    const restored: string[] = [];
    const passed = callee.parameters.map((parameter, position) => {
      const operand = operands[position];
      if (parameter.storage === "reference") return this.address(operand);
      if (!isAggregate(parameter.type)) {
        return this.checked(this.converted(operand, parameter.type), parameter.type, parameter.span);
      }
      if (position >= lastWithEffect) return this.value(operand);
      const [held, address] = [this.temporary(), layout.addressOf(parameter)];
      const size = leafCount(parameter.type);
      restored.push(`m.restore(${address},${held})`);
      return `(${held}=m.snapshot(${address},${this.value(operand)},${size},${this.site(parameter.span)}),${address})`;
    });
    // As surplus arguments, the restorations run after the others and before the callee.
    const call = `${this.linker.callee(callee)}(${[...passed, ...restored].join()})`;
    // The callee's locals are overwritten by its next call, which may be in this very expression.
    return isAggregate(type)
      ? this.copy({ address: layout.addressOf(expression) as number }, { code: call }, type, span)
      : call;
  }

  private quantifier({ operator, variable, body, type }: Of<"quantifier">): string {
    const { min, max } = declaredRange(variable.type);
    const loop = (code: string): string =>
      `for(let i=${min};i<=${max};i++){${metered(`${this.bind(variable, "i")};${code}`)}}`;
    if (operator === "sum")
      return `(()=>{let s=0;${loop(`s=s+${this.value(body)}${isDiscrete(type) ? "|0" : ""}`)}return s})()`;
    if (operator === "exists") return `(()=>{${loop(`if(${this.test(body)})return 1`)}return 0})()`;
    return `(()=>{${loop(`if(!${this.test(body)})return 0`)}return 1})()`;
  }
}
