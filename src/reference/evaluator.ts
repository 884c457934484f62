import type { Expression, Statement } from "../language/checked.ts";
import { isOnlyContinuous } from "../language/continuous.ts";
import { BUILTINS } from "../language/evaluation/arithmetic.ts";
import {
  type Completion,
  convert,
  Failure,
  Interpreter,
  type Of,
  type Place,
} from "../language/evaluation/interpreter.ts";
import { Fault } from "../language/faults.ts";
import { type Span, textOf } from "../language/source.ts";
import { operandsOf } from "../language/walk.ts";
import type { DiscreteState, StateVector } from "./state.ts";

const STEPS_BETWEEN_POLLS = 1 << 14;
const PARTIAL_OPERATORS = new Set(["/", "%", "**", "<<", ">>"]);

export interface EvaluatorOptions {
  /** Called now and then; it may throw to end the work. */
  readonly poll?: () => void;
  /** Gives the value of a boolean that is computed from open ones: 0, 1, or NaN to leave it open too. */
  readonly guess?: (position: number) => number;
}

function memoised<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new WeakMap<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}

const isIgnored = memoised(isOnlyContinuous);

/** The variables of an expression that can neither fail nor change anything; undefined for any other. */
const inputsOf: (expression: Expression) => Expression[] | undefined = memoised((expression: Expression) => {
  const { kind, type } = expression;
  if (type.kind !== "int" && type.kind !== "bool") return undefined;
  if (kind === "variable") return [expression];
  const isTotal =
    kind === "binary"
      ? !PARTIAL_OPERATORS.has(expression.operator)
      : kind === "literal" || kind === "unary" || kind === "conditional";
  const inputs = operandsOf(expression).map(inputsOf);
  return isTotal && !inputs.includes(undefined) ? (inputs as Expression[][]).flat() : undefined;
});

const statementOf = memoised((expression: Expression): Statement => ({ kind: "expression", expression }));

/** A fault that the engine need not meet on the same run, so that it says nothing against a witness. */
export class OwnFault extends Fault {}

/** The fault for what an evaluation has thrown. Anything else is thrown on. */
export function faultOf(thrown: unknown): Fault {
  if (thrown instanceof OwnFault) return thrown;
  if (thrown instanceof Failure) return new Fault(thrown.severity, thrown.message, thrown.span);
  if (thrown instanceof RangeError && /call stack/.test(thrown.message)) {
    return new OwnFault("unsupported", "calls and expressions nest too deeply for the reference semantics");
  }
  throw thrown;
}

/** Interprets the model's code on one discrete state. Nothing is decided by a value that is not known. */
export class Evaluator extends Interpreter {
  state: number[] = [];
  resets = new Map<number, { source: number; offset: number }>();
  private fuel = STEPS_BETWEEN_POLLS;
  private readonly vector: StateVector;
  private readonly options: EvaluatorOptions;

  constructor(vector: StateVector, options: EvaluatorOptions) {
    super();
    this.vector = vector;
    this.options = options;
  }

  /** For expressions without side effects. */
  read(state: DiscreteState): void {
    this.state = state as number[];
  }

  /** Starts a transition, on a copy of its source. */
  begin(source: DiscreteState): void {
    this.spend(source.length);
    this.state = source.slice();
    this.resets = new Map();
  }

  update(updates: readonly Expression[]): void {
    for (const expression of updates) this.execute(statementOf(expression));
  }

  override test(expression: Expression): boolean {
    return super.test(expression);
  }

  /** The number of the clock that an l-value is. */
  clock(expression: Expression): number {
    return this.clockAt(this.place(expression), expression.span);
  }

  /** A number that a clock is compared with or set to. */
  whole(value: number, span: Span): number {
    if (Number.isSafeInteger(4 * this.definite(value, span)) && Number.isInteger(value)) return value;
    throw new Failure(span, `a clock meets ${value}, but only whole numbers are supported`, "unsupported");
  }

  override definite(value: number, span: Span): number {
    if (!Number.isNaN(value)) return value;
    const text = textOf(span).replace(/\s+/g, " ").slice(0, 80);
    throw new Failure(span, `${text} depends on a value that symbolic states do not track`, "unsupported");
  }

  override spend(steps: number): void {
    this.fuel -= steps;
    if (this.fuel >= 0) return;
    this.fuel = STEPS_BETWEEN_POLLS;
    this.options.poll?.();
  }

  protected override stateVariable({ variable }: Of<"variable">): Place {
    return { cells: this.state, offset: this.vector.positionOf(variable) };
  }

  protected override setClock({ offset }: Place, from: Place | undefined, value: number, span: Span): void {
    const { clock, name } = this.vector.leaves[offset];
    if (clock === 0) return;
    const source = from ? this.clockAt(from, span) : 0;
    if (value < 0 && source === 0) throw new Failure(span, `clock ${name} cannot be set to ${value}`);
    if (value < 0) throw new Failure(span, `adding ${value} to a clock makes verification undecidable`, "unsupported");
    const old = this.resets.get(source) ?? { source, offset: 0 };
    this.resets.set(clock, { source: old.source, offset: old.offset + this.whole(value, span) });
  }

  protected override compute(expression: Expression): number {
    if (expression.kind !== "inLocation") return super.compute(expression);
    return Number(this.state[expression.process] === expression.location);
  }

  protected override builtin(expression: Of<"builtin">): number {
    const { name, operands, type, span } = expression;
    const values = operands.map((operand) => this.number(operand));
    const isUnknown = values.some(Number.isNaN) || !BUILTINS.get(name)?.apply;
    if (isUnknown) return type.kind === "double" ? NaN : this.definite(NaN, span);
    const literals = operands.map((operand, at): Expression => ({ ...operand, kind: "literal", value: values[at] }));
    return super.builtin({ ...expression, operands: literals });
  }

  protected override execute(statement: Statement): Completion {
    return isIgnored(statement) ? "normal" : super.execute(statement);
  }

  protected override assign(expression: Of<"assign">): Place {
    const { operator, target, value } = expression;
    const { guess } = this.options;
    if (guess && !operator && target.kind === "variable" && target.type.kind === "bool") {
      const place = this.place(target);
      if (place.cells === this.state && inputsOf(value)?.some((input) => Number.isNaN(this.number(input)))) {
        this.state[place.offset] = guess(place.offset);
        return place;
      }
    }
    // Counting an open meta variable up leaves it open: the overflow of a statistic goes unnoticed.
    if (operator === "+" && value.kind === "literal" && isStatistic(target)) {
      const place = this.place(target);
      const count = place.cells[place.offset];
      if (Number.isNaN(count)) return place;
      const next = convert((count + value.value) | 0, target.type, expression.span);
      if (next instanceof Failure) throw new OwnFault(next.severity, next.message, next.span);
    }
    return super.assign(expression);
  }

  private clockAt({ offset }: Place, span: Span): number {
    return this.vector.leaves[offset].clock || this.definite(NaN, span);
  }
}

/** A meta variable, or a part of one that can be found twice over with no effect. */
function isStatistic(target: Expression): boolean {
  if (target.kind === "field") return isStatistic(target.struct);
  if (target.kind === "index") return inputsOf(target.index) !== undefined && isStatistic(target.array);
  return target.kind === "variable" && target.variable.storage === "meta";
}
