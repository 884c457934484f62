import type { Expression } from "../../language/checked.ts";
import { OPPOSITE } from "../clock-formula.ts";
import { ExpressionEmitter } from "./emit-expression.ts";
import { fixedFormula } from "./fixed-formula.ts";

/** Writes the JavaScript that evaluates a guard, an invariant or a predicate to a `ClockFormula`. */
export class FormulaEmitter extends ExpressionEmitter {
  /** Negations are pushed down to the comparisons: `holds` is false under an odd number of them. */
  formula(expression: Expression, holds: boolean): string {
    const fixed = fixedFormula(expression, holds, this.linker.layout);
    if (fixed) return this.linker.constant(fixed);
    const truth = (test: string): string => (holds ? `(${test}?ALWAYS:NEVER)` : `(${test}?NEVER:ALWAYS)`);
    if (expression.type.kind !== "constraint") return truth(this.test(expression));
    switch (expression.kind) {
      case "deadlock":
        return truth("m.isDeadlocked");
      case "unary":
        return this.formula(expression.operand, !holds);
      case "conditional": {
        const { test, whenTrue, whenFalse } = expression;
        return `(${this.test(test)}?${this.formula(whenTrue, holds)}:${this.formula(whenFalse, holds)})`;
      }
      case "clockConstraint": {
        const { clock, minus, operator, bound, span } = expression;
        const clocks = `${this.address(clock)},${minus ? this.address(minus) : -1}`;
        return `m.compare(${clocks},"${holds ? operator : OPPOSITE[operator]}",${this.value(bound)},${this.site(span)})`;
      }
      case "rate":
        return `m.setRate(${this.address(expression.clock)},${this.value(expression.rate)})`;
      case "binary":
        if (expression.operator === "&&" || expression.operator === "||") {
          const isConjunction = (expression.operator === "&&") === holds;
          const inUse = this.enter();
          const held = this.temporary();
          const [left, right] = [this.formula(expression.left, holds), this.formula(expression.right, holds)];
          const both = isConjunction ? `m.and(${held},${right},${this.site(expression.span)})` : `or(${held},${right})`;
          return this.leave(inUse, `((${held}=${left})===${isConjunction ? "NEVER" : "ALWAYS"}?${held}:${both})`);
        }
    }
    const reason =
      expression.kind === "unsupported" ? expression.reason : "this use of a clock constraint is not supported";
    return this.refusal(reason, expression.span);
  }
}
