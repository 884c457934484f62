import type { Pace } from "../../base/pace.ts";
import type { Expression, ModelFunction, Statement, Type } from "../../language/checked.ts";
import { isCompound, sameType, someLeaf } from "../../language/types.ts";
import { isLValue, operandsOf, partsOf, rootsOf } from "../../language/walk.ts";
import { MAX_CONSTANT } from "../../zones/bound.ts";
import type { Interval, Ranges } from "./ranges.ts";

const SHIFTS: Interval = { min: 0, max: 31 };
const CLOCK_CONSTANTS: Interval = { min: -MAX_CONSTANT, max: MAX_CONSTANT };

function isUntracked(leaf: Type): boolean {
  return leaf.kind === "double" || (leaf.kind === "clock" && leaf.hybrid);
}

export function alwaysReturns(statement: Statement): boolean {
  if (statement.kind === "block") return statement.statements.some(alwaysReturns);
  if (statement.kind !== "if") return statement.kind === "return";
  return alwaysReturns(statement.whenTrue) && statement.whenFalse !== undefined && alwaysReturns(statement.whenFalse);
}

/** Recognises the expressions for which it cannot matter whether, or in which order, they are evaluated. */
export class Fallibility {
  private readonly ranges: Pick<Ranges, "of">;
  private readonly pace: Pace;
  private readonly ofFunctions = new Map<ModelFunction, boolean>();

  constructor(ranges: Pick<Ranges, "of">, pace: Pace) {
    this.ranges = ranges;
    this.pace = pace;
  }

  /** True only if evaluation ends, is valid, and changes nothing but the locals of a function that `ownsLocals`. */
  isHarmless(expression: Expression, ownsLocals = false): boolean {
    this.pace();
    return (
      this.isHarmlessStep(expression, ownsLocals) &&
      operandsOf(expression).every((operand) => this.isHarmless(operand, ownsLocals))
    );
  }

  /** Given harmless operands. */
  isHarmlessStep(expression: Expression, ownsLocals: boolean): boolean {
    if (isUntracked(expression.type)) return false;
    switch (expression.kind) {
      case "literal":
      case "variable":
      case "field":
      case "unary":
      case "conditional":
      case "comma":
      case "quantifier":
      case "inLocation":
      case "deadlock":
        return true;
      case "index":
        return expression.array.type.kind === "array" && this.fits(expression.index, expression.array.type.index);
      case "clockConstraint":
        return this.isWithin(expression.bound, CLOCK_CONSTANTS);
      case "binary": {
        const { operator, left, right } = expression;
        if (operator === "<<" || operator === ">>") return this.isWithin(right, SHIFTS);
        if (operator !== "/" && operator !== "%") return operator !== "**" && !someLeaf(left.type, isUntracked);
        const { min, max } = this.ranges.of(right);
        return min > 0 || max < 0;
      }
      case "assign": {
        const { target, operator, value } = expression;
        const isOwn = ownsLocals && rootsOf(target).every(({ storage }) => storage === "local");
        return isOwn && target.kind === "variable" && !operator && this.fits(value, target.type);
      }
      case "call": {
        const { callee, operands } = expression;
        const arePassed = callee.parameters.every(
          ({ storage, type }, at) =>
            (storage === "reference" && isLValue(operands[at])) || this.fits(operands[at], type),
        );
        return arePassed && this.isHarmlessFunction(callee);
      }
      default:
        return false;
    }
  }

  private isHarmlessFunction(callee: ModelFunction): boolean {
    const isHarmless =
      this.ofFunctions.get(callee) ??
      ((callee.returns.kind === "void" || alwaysReturns(callee.body)) && this.isHarmlessStatement(callee.body, callee));
    this.ofFunctions.set(callee, isHarmless);
    return isHarmless;
  }

  private isHarmlessStatement(statement: Statement, owner: ModelFunction): boolean {
    if (statement.kind === "loop" || statement.kind === "assert") return false;
    const [expressions, statements] = partsOf(statement);
    const stored =
      statement.kind === "declare" ? statement.variable.type : statement.kind === "return" && owner.returns;
    return (
      expressions.every((each) => this.isHarmless(each, true) && (!stored || this.fits(each, stored))) &&
      statements.every((inner) => this.isHarmlessStatement(inner, owner))
    );
  }

  /** Whether storing a valid value is valid too. */
  fits(value: Expression, type: Type): boolean {
    if (type.kind === "int") return type.scalar !== undefined || this.isWithin(value, type);
    if (!isCompound(type)) return type.kind === "bool";
    // A constant reference may stand for a variable of wider ranges than its own.
    return sameType(value.type, type) && rootsOf(value).every(({ storage }) => storage !== "reference");
  }

  private isWithin(value: Expression, { min, max }: Interval): boolean {
    const range = this.ranges.of(value);
    return range.min >= min && range.max <= max;
  }
}
