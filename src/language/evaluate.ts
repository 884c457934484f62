/** Runs checked expressions, functions included, for as long as they touch nothing but constants and locals. */
import { BUILTINS, calculate } from "./arithmetic.ts";
import type { Arithmetic, Comparison, Expression, Statement, Type, Variable } from "./checked.ts";
import { LIMITS } from "./limits.ts";
import type { Span } from "./source.ts";
import { isCompound, leavesOf, measure } from "./types.ts";

export class Failure {
  readonly span: Span;
  readonly message: string;

  constructor(span: Span, message: string) {
    this.span = span;
    this.message = message;
  }
}

export interface Budget {
  steps: number;
}

/** The leaves of the value, or why it has none. */
export function evaluate(expression: Expression, budget: Budget): number[] | Failure {
  if (expression.kind === "literal") return [expression.value];
  try {
    return new Evaluator(budget, expression.span).leaves(expression);
  } catch (thrown) {
    if (thrown instanceof Failure) return thrown;
    throw thrown;
  }
}

/** The value as a leaf of this type stores it. */
export function convert(value: number, type: Type, span: Span): number | Failure {
  if (type.kind === "bool") return Number(value !== 0);
  if (type.kind !== "int" || (value >= type.min && value <= type.max)) return value;
  return new Failure(span, `the value ${value} is outside the range ${type.min}..${type.max}`);
}

interface Place {
  readonly cells: number[];
  readonly offset: number;
}

type Of<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;
type Completion = "normal" | "break" | "continue" | "return";

const MAX_DEPTH = 2 * LIMITS.nesting;

class Evaluator {
  /** No function is recursive, so one binding for each local is enough. */
  private readonly locals = new Map<Variable, Place>();
  private returned: number[] = [];
  private depth = 0;
  private readonly budget: Budget;
  private readonly origin: Span;

  constructor(budget: Budget, origin: Span) {
    this.budget = budget;
    this.origin = origin;
  }

  leaves(expression: Expression): number[] {
    if (!isCompound(expression.type)) return [this.number(expression)];
    const { cells, offset } = this.place(expression);
    const { size } = measure(expression.type);
    this.spend(size);
    return cells.slice(offset, offset + size);
  }

  private spend(steps: number): void {
    this.budget.steps -= steps;
    if (this.budget.steps < 0) {
      throw new Failure(
        this.origin,
        `computing constants takes more than the limit of ${LIMITS.evaluationSteps} steps`,
      );
    }
  }

  private enter(): void {
    this.spend(1);
    if (++this.depth > MAX_DEPTH) throw new Failure(this.origin, "this computation is nested too deeply");
  }

  private leave<T>(result: T): T {
    this.depth--;
    return result;
  }

  private number(expression: Expression): number {
    this.enter();
    return this.leave(this.compute(expression));
  }

  private compute(expression: Expression): number {
    switch (expression.kind) {
      case "literal":
        return expression.value;
      case "unary": {
        const operand = this.number(expression.operand);
        if (expression.operator === "!") return Number(operand === 0);
        return expression.type.kind === "double" ? -operand : -operand | 0;
      }
      case "binary":
        return this.binary(expression);
      case "conditional":
        return this.number(this.number(expression.test) ? expression.whenTrue : expression.whenFalse);
      case "quantifier":
        return this.quantifier(expression);
      case "builtin": {
        const value = BUILTINS.get(expression.name)?.apply?.(...expression.operands.map((each) => this.number(each)));
        if (value === undefined) throw new Failure(expression.span, `'${expression.name}' gives no constant`);
        return this.converted(
          [expression.type.kind === "int" ? value + 0 : value],
          expression.type,
          expression.span,
        )[0];
      }
      default: {
        const { cells, offset } = this.place(expression);
        return cells[offset];
      }
    }
  }

  private binary({ operator, left, right, type, span }: Of<"binary">): number {
    if (operator === "&&") return Number(this.number(left) !== 0 && this.number(right) !== 0);
    if (operator === "||") return Number(this.number(left) !== 0 || this.number(right) !== 0);
    if (!isCompound(left.type)) return this.apply(operator, this.number(left), this.number(right), type, span);
    const [ours, theirs] = [this.leaves(left), this.leaves(right)];
    return Number(ours.every((value, at) => value === theirs[at]) === (operator === "=="));
  }

  private apply(operator: Arithmetic | Comparison, a: number, b: number, type: Type, span: Span): number {
    const result = calculate(operator, a, b, type.kind === "double");
    if (typeof result === "string") throw new Failure(span, result);
    return result;
  }

  private quantifier({ operator, variable, body, type, span }: Of<"quantifier">): number {
    let sum = 0;
    for (const _ of this.bindEach(variable)) {
      const value = this.number(body);
      if (operator === "sum") sum = this.apply("+", sum, value, type, span);
      else if ((value !== 0) === (operator === "exists")) return Number(value !== 0);
    }
    return operator === "sum" ? sum : Number(operator === "forall");
  }

  private *bindEach(variable: Variable): Generator<void> {
    const { min, max } = variable.type.kind === "int" ? variable.type : { min: 0, max: 1 };
    for (let value = min; value <= max; value++) {
      this.locals.set(variable, { cells: [value], offset: 0 });
      yield;
    }
  }

  private place(expression: Expression): Place {
    this.enter();
    return this.leave(this.locate(expression));
  }

  private locate(expression: Expression): Place {
    switch (expression.kind) {
      case "variable": {
        const { variable } = expression;
        // The checker lets nothing assign to a constant, so its cells can be shared.
        if (variable.storage === "constant") return { cells: variable.initial as number[], offset: 0 };
        const local = this.locals.get(variable);
        if (!local)
          throw new Failure(expression.span, `a constant is needed here, but '${variable.name}' is a variable`);
        return local;
      }
      case "index": {
        const { cells, offset } = this.place(expression.array);
        const index = this.number(expression.index);
        const { min, max } = (expression.array.type as Extract<Type, { kind: "array" }>).index;
        if (index < min || index > max) throw new Failure(expression.span, `index ${index} is outside ${min}..${max}`);
        return { cells, offset: offset + (index - min) * measure(expression.type).size };
      }
      case "field": {
        const { cells, offset } = this.place(expression.struct);
        const before = (expression.struct.type as Extract<Type, { kind: "struct" }>).fields.slice(0, expression.field);
        return { cells, offset: before.reduce((sum, field) => sum + measure(field.type).size, offset) };
      }
      case "conditional":
        return this.place(this.number(expression.test) ? expression.whenTrue : expression.whenFalse);
      case "assign":
        return { cells: this.assign(expression), offset: 0 };
      case "call":
        return { cells: this.call(expression), offset: 0 };
      default:
        throw new Failure(
          expression.span,
          expression.kind === "unsupported" ? expression.reason : "this is not a constant",
        );
    }
  }

  private converted(values: readonly number[], type: Type, span: Span): number[] {
    return leavesOf(type).map((leaf, at) => {
      const value = convert(values[at], leaf, span);
      if (value instanceof Failure) throw value;
      return value;
    });
  }

  private assign({ operator, target, value, yieldsOldValue, span }: Of<"assign">): number[] {
    const { cells, offset } = this.place(target);
    const given = this.leaves(value);
    const old = cells[offset];
    const values = operator ? [this.apply(operator, old, given[0], target.type, span)] : given;
    const stored = this.converted(values, target.type, span);
    for (let at = 0; at < stored.length; at++) cells[offset + at] = stored[at];
    return yieldsOldValue ? [old] : stored;
  }

  private call({ callee, operands, span }: Of<"call">): number[] {
    const places = callee.parameters.map(({ storage, type }, at): Place => {
      const operand = operands[at];
      if (storage === "reference") return this.place(operand);
      return { cells: this.converted(this.leaves(operand), type, operand.span), offset: 0 };
    });
    for (const [at, parameter] of callee.parameters.entries()) this.locals.set(parameter, places[at]);
    const completion = this.run(callee.body);
    if (callee.returns.kind === "void") return [0];
    if (completion !== "return") throw new Failure(span, `'${callee.name}' ends without returning a value`);
    return this.converted(this.returned, callee.returns, span);
  }

  private run(statement: Statement): Completion {
    this.enter();
    return this.leave(this.execute(statement));
  }

  private execute(statement: Statement): Completion {
    switch (statement.kind) {
      case "block":
        for (const inner of statement.statements) {
          const completion = this.run(inner);
          if (completion !== "normal") return completion;
        }
        return "normal";
      case "expression":
        this.leaves(statement.expression);
        return "normal";
      case "declare": {
        const { variable, values } = statement;
        const { size } = measure(variable.type);
        this.spend(size);
        const given = values.flatMap((value) => this.leaves(value));
        const cells = given.length > 0 ? this.converted(given, variable.type, variable.span) : Array(size).fill(0);
        this.locals.set(variable, { cells, offset: 0 });
        return "normal";
      }
      case "if": {
        const branch = this.number(statement.test) ? statement.whenTrue : statement.whenFalse;
        return branch ? this.run(branch) : "normal";
      }
      case "loop":
        return this.repeat(this.rounds(statement), statement.body);
      case "range":
        return this.repeat(this.bindEach(statement.variable), statement.body);
      case "return":
        this.returned = statement.value ? this.leaves(statement.value) : [];
        return "return";
      case "assert":
        if (!this.number(statement.test)) throw new Failure(statement.test.span, "this assertion fails");
        return "normal";
      default:
        return statement.kind;
    }
  }

  private *rounds({ test, testFirst, step }: Extract<Statement, { kind: "loop" }>): Generator<void> {
    for (let untested = !testFirst; untested || this.number(test); untested = false) {
      yield;
      for (const expression of step) this.leaves(expression);
    }
  }

  private repeat(rounds: Iterable<void>, body: Statement): Completion {
    for (const _ of rounds) {
      const completion = this.run(body);
      if (completion === "return") return completion;
      if (completion === "break") break;
    }
    return "normal";
  }
}
