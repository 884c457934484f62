/** Constant folding: runs an expression for as long as it touches nothing but constants and locals. */
import type { Expression } from "../checked.ts";
import { LIMITS } from "../limits.ts";
import type { Span } from "../source.ts";
import { Failure, Interpreter, type Place } from "./interpreter.ts";

export { convert, Failure } from "./interpreter.ts";

export interface Budget {
  steps: number;
}

/** The leaves of the value, or why it has none. */
export function evaluate(expression: Expression, budget: Budget): number[] | Failure {
  if (expression.kind === "literal") return [expression.value];
  try {
    return new ConstantInterpreter(budget, expression.span).leaves(expression);
  } catch (thrown) {
    if (thrown instanceof Failure) return thrown;
    throw thrown;
  }
}

const MAX_DEPTH = 2 * LIMITS.nesting;

/** Has no state, and stops when its budget is spent. */
export class ConstantInterpreter extends Interpreter {
  private readonly budget: Budget;
  private readonly origin: Span;

  constructor(budget: Budget, origin: Span) {
    super();
    this.budget = budget;
    this.origin = origin;
  }

  protected override spend(steps: number): void {
    this.budget.steps -= steps;
    if (this.depth > MAX_DEPTH) throw new Failure(this.origin, "this computation is nested too deeply");
    if (this.budget.steps >= 0) return;
    throw new Failure(this.origin, `computing constants takes more than the limit of ${LIMITS.evaluationSteps} steps`);
  }

  protected override stateVariable({ variable, span }: Expression & { kind: "variable" }): Place {
    throw new Failure(span, `a constant is needed here, but '${variable.name}' is a variable`);
  }

  protected override setClock(_clock: Place, _from: Place | undefined, _value: number, span: Span): void {
    throw new Failure(span, "this is not a constant");
  }
}
