import type { Expression } from "../../language/checked.ts";
import { ALWAYS, NEVER, OPPOSITE } from "../clock-formula.ts";
import type { Branch } from "./builder.ts";
import { fixedFormula } from "./fixed-formula.ts";
import type { Value } from "./form.ts";
import type { ExpressionLowering } from "./lower-expression.ts";
import { binary, compare, formula, select } from "./values.ts";

function formulaOfTruth(test: Value, holds: boolean): Value {
  return select(test, formula(holds ? ALWAYS : NEVER), formula(holds ? NEVER : ALWAYS));
}

/**
 * Lowers a guard, an invariant or a predicate to a value of type formula. Negations are pushed down to the comparisons:
 * `holds` is false under an odd number of them.
 */
export function lowerFormula(lowering: ExpressionLowering, expression: Expression, holds: boolean): Value {
  const { code, program } = lowering;
  const { height } = code;
  const { span } = expression;
  program.pace();
  const fixed = fixedFormula(expression, holds, program.layout);
  if (fixed) return formula(fixed);
  if (expression.type.kind !== "constraint") return formulaOfTruth(lowering.lower(expression, "truth"), holds);
  switch (expression.kind) {
    case "deadlock":
      return formulaOfTruth({ kind: "deadlock", type: "truth" }, holds);
    case "unary":
      return lowerFormula(lowering, expression.operand, !holds);
    case "conditional": {
      const test = lowering.lower(expression.test, "truth");
      code.open();
      const whenTrue = code.branch(lowerFormula(lowering, expression.whenTrue, holds));
      code.open();
      return code.choose(height, test, whenTrue, code.branch(lowerFormula(lowering, expression.whenFalse, holds)));
    }
    case "clockConstraint": {
      const operands = lowering.clockOperands(expression.clock, expression.minus, expression.bound);
      const operator = holds ? expression.operator : OPPOSITE[expression.operator];
      code.height = height;
      const result = code.temporary("formula");
      code.add({ kind: "constrain", operator, operands, result, site: span });
      return result;
    }
    case "rate": {
      const { clock, rate } = expression;
      code.perform("setRate", [lowering.lower(clock, "address", rate), lowering.lower(rate, "double")], span);
      code.height = height;
      return formula(ALWAYS);
    }
    case "binary": {
      const { operator, left, right } = expression;
      if (operator !== "&&" && operator !== "||") break;
      const isConjunction = (operator === "&&") === holds;
      const deciding = formula(isConjunction ? NEVER : ALWAYS);
      if (left.type.kind !== "constraint") {
        const test = lowering.lower(left, "truth");
        code.open();
        const rest = code.branch(lowerFormula(lowering, right, holds));
        const decided: Branch = { steps: [], value: deciding };
        return operator === "&&" ? code.choose(height, test, rest, decided) : code.choose(height, test, decided, rest);
      }
      const first = lowerFormula(lowering, left, holds);
      code.height = height;
      const result = code.hold(first);
      code.open();
      const second = lowerFormula(lowering, right, holds);
      if (isConjunction) code.add({ kind: "primitive", name: "and", operands: [result, second], result, site: span });
      else code.set(result, binary("||", result, second));
      code.when(compare("!=", result, deciding), code.close());
      code.height = height + 1;
      return result;
    }
  }
  const reason =
    expression.kind === "unsupported" ? expression.reason : "this use of a clock constraint is not supported";
  return code.refuse(reason, span, "formula");
}
