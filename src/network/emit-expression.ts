import type { Arithmetic, Expression, ModelFunction, Type, Variable } from "../language/checked.ts";
import type { Span } from "../language/source.ts";
import { BUILTINS } from "./builtins.ts";
import { isAddressable, isDiscrete, type Layout, maskOf } from "./layout.ts";
import { fieldOffset, isAggregate, leafCount } from "./leaves.ts";
import type { Localisation } from "./localisation.ts";
import { declaredRange } from "./ranges.ts";

/** What an emitter needs from the compiler. Each of the last three returns a number or a name, never a model's text. */
export interface Linker {
  readonly layout: Layout;
  readonly localisation: Localisation | undefined;
  site(span: Span): number;
  constant(value: unknown): string;
  callee(callee: ModelFunction): string;
}

/** Where a scalar lives: in a JavaScript variable, at a known address, or at a computed one. */
type Place = { readonly local: string } | { readonly address: number } | { readonly code: string };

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
export class ExpressionEmitter {
  protected readonly linker: Linker;
  private readonly locals = new Map<Variable, string>();
  private readonly names: string[] = [];

  constructor(linker: Linker) {
    this.linker = linker;
  }

  /** Declares every name used so far. */
  declarations(): string {
    return this.names.length > 0 ? `let ${this.names.map((name) => `${name}=0`).join()};` : "";
  }

  /** Code for a number. */
  value(expression: Expression): string {
    const { type, span } = expression;
    if (type.kind === "constraint") return this.refusal("a clock constraint cannot be used as a number", span);
    switch (expression.kind) {
      case "literal":
        return `(${expression.value})`;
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
        return this.assignment(expression);
      case "reset": {
        const from = expression.from ? this.address(expression.from) : -1;
        return `m.reset(${this.address(expression.clock)},${from},${this.value(expression.value)},${this.site(span)})`;
      }
      case "call":
        return this.call(expression);
      case "builtin": {
        const { name, operands } = expression;
        if (name.startsWith("random")) return isDiscrete(type) ? `m.known(NaN,${this.site(span)})` : "NaN";
        if (!Object.hasOwn(BUILTINS, name)) return this.refusal(`the function ${name} is not supported`, span);
        const call = `${this.linker.constant(BUILTINS[name])}(${operands.map((operand) => this.value(operand)).join()})`;
        return isDiscrete(type) ? `(m.known(${call},${this.site(span)})|0)` : call;
      }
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

  /** Code for a JavaScript boolean. */
  test(expression: Expression): string {
    if (expression.kind === "inLocation") {
      return `(${this.read({ address: expression.process }, { kind: "bool" })}===${expression.location})`;
    }
    if (expression.kind === "unary" && expression.operator === "!") return `(!${this.test(expression.operand)})`;
    if (expression.kind === "binary") {
      const { operator, left, right, span } = expression;
      if (operator === "&&" || operator === "||") return `(${this.test(left)}${operator}${this.test(right)})`;
      if (isAggregate(left.type)) {
        const equal = `m.equal(${this.value(left)},${this.value(right)},${leafCount(left.type)},${this.site(span)})`;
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

  address(expression: Expression): string {
    return addressOf(this.place(expression));
  }

  /** Code that gives a local a value known to be in range, or a reference its address. */
  bind(variable: Variable, value: string): string {
    const address = this.linker.layout.addressOf(variable);
    if (address === undefined) return `${this.local(variable)}=${value}`;
    return `m.${variable.type.kind === "double" ? "storeReal" : "put"}(${address},${value})`;
  }

  protected site(span: Span): number {
    return this.linker.site(span);
  }

  protected temporary(): string {
    const name = `t${this.names.length}`;
    this.names.push(name);
    return name;
  }

  /** Converts an expression to a scalar type, without checking the range. */
  protected converted(expression: Expression, type: Type): string {
    if (type.kind === "bool" && expression.type.kind !== "bool") return `(${this.test(expression)}?1:0)`;
    return isDiscrete(type) && !isDiscrete(expression.type) ? `(${this.known(expression)}|0)` : this.value(expression);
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
    const cells = "address" in to ? this.linker.layout.cells.slice(to.address, to.address + count) : [];
    if (!("address" in to) || count > MOST_UNROLLED || !cells.every((cell) => isDiscrete(cell.type))) {
      return `m.copy(${addressOf(to)},${addressOf(from)},${count},${this.site(span)})`;
    }
    const source = this.temporary();
    const leaves = cells.map((cell, leaf) => {
      const value = this.read(
        "address" in from ? { address: from.address + leaf } : { code: `${source}+${leaf}` },
        cell.type,
      );
      return this.write({ address: to.address + leaf }, cell.type, value, span);
    });
    return `(${source}=${addressOf(from)},${leaves.join()},${to.address})`;
  }

  protected refusal(reason: string, span: Span): string {
    return `m.refuse(${this.linker.constant(reason)},${this.site(span)})`;
  }

  private known(expression: Expression): string {
    const code = this.value(expression);
    return isDiscrete(expression.type) ? code : `m.known(${code},${this.site(expression.span)})`;
  }

  private local(variable: Variable): string {
    const name = this.locals.get(variable) ?? this.temporary();
    this.locals.set(variable, name);
    return name;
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
      default:
        return { code: this.value(expression) };
    }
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

  private assignment(expression: Expression & { kind: "assign" }): string {
    const { target, operator, value, span } = expression;
    const { type } = target;
    let place = this.place(target);
    const { localisation, layout } = this.linker;
    if (localisation?.skipped.has(expression)) return "0";
    if (localisation?.guessed.has(expression)) {
      const isConstant = layout.cells[layout.fixedAddress(target) as number].bits === 0;
      return isConstant ? "0" : this.write(place, type, "m.guesses.next()", span);
    }
    if (!operator) return this.storeAt(place, type, value, target.span);
    const steps: string[] = [];
    if ("code" in place) {
      const address = this.temporary();
      steps.push(`${address}=${place.code}`);
      place = { code: address };
    }
    const old = this.temporary();
    steps.push(`${old}=${this.read(place, type)}`);
    const isReal = !isDiscrete(type) || !isDiscrete(value.type);
    let result = this.arithmetic(operator, old, this.value(value), isReal, span);
    if (isReal && isDiscrete(type)) result = `(m.known(${result},${this.site(span)})|0)`;
    steps.push(this.write(place, type, type.kind === "bool" ? `(${result}!==0?1:0)` : result, target.span));
    return `(${steps.join()}${expression.yieldsOldValue ? `,${old}` : ""})`;
  }

  private arithmetic(operator: Arithmetic, left: string, right: string, isReal: boolean, span: Span): string {
    if (operator === "<?" || operator === ">?") return `Math.${operator === "<?" ? "min" : "max"}(${left},${right})`;
    if (isReal) return `(${left} ${operator} ${right})`;
    if (operator === "*") return `Math.imul(${left},${right})`;
    const failure = (message: string): string => `m.fail(${this.linker.constant(message)},${this.site(span)})`;
    if (operator === "/" || operator === "%") return `(${left}${operator}(${right}||${failure("division by zero")})|0)`;
    if (operator !== "<<" && operator !== ">>") return `(${left} ${operator} ${right}|0)`;
    const count = this.temporary();
    return `(${left}${operator}((${count}=${right})<0?${failure("shift by a negative count")}:${count}))`;
  }

  private call(expression: Expression & { kind: "call" }): string {
    const { callee, operands, type, span } = expression;
    const { layout } = this.linker;
    const passed = callee.parameters.map((parameter, position) => {
      const operand = operands[position];
      if (parameter.storage !== "reference") {
        return isAggregate(parameter.type) ? this.value(operand) : this.converted(operand, parameter.type);
      }
      if (isAddressable(operand)) return this.address(operand);
      const address = layout.addressOf(operand) as number;
      return `(${this.storeAt({ address }, parameter.type, operand, operand.span)},${address})`;
    });
    const call = `${this.linker.callee(callee)}(${passed.join()})`;
    // The callee's locals are overwritten by its next call, which may be in this very expression.
    return isAggregate(type)
      ? this.copy({ address: layout.addressOf(expression) as number }, { code: call }, type, span)
      : call;
  }

  private quantifier({ operator, variable, body, type }: Expression & { kind: "quantifier" }): string {
    const { min, max } = declaredRange(variable.type);
    const loop = `for(let i=${min};i<=${max};i++){if(--m.fuel<0)m.refuel();${this.bind(variable, "i")};`;
    if (operator === "sum")
      return `(()=>{let s=0;${loop}s+=${this.value(body)}}return s${isDiscrete(type) ? "|0" : ""}})()`;
    if (operator === "exists") return `(()=>{${loop}if(${this.test(body)})return 1}return 0})()`;
    return `(()=>{${loop}if(!${this.test(body)})return 0}return 1})()`;
  }
}
