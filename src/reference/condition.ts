/** Guards, invariants and predicates: what is left of them once the discrete state is known. */
import type { Comparison, Expression } from "../language/checked.ts";
import type { Fault } from "../language/faults.ts";
import { conjunctsOf } from "../language/walk.ts";
import { type Evaluator, faultOf } from "./evaluator.ts";
import { all, any, atom, boundOf, type Formula, not } from "./formula.ts";

/** An invalid evaluation, and the valuations for which evaluation gets to it. */
export interface Invalid {
  readonly where: Formula;
  readonly fault: Fault;
}

/** No valuation both satisfies it and makes it invalid. */
export interface Condition {
  readonly holds: Formula;
  readonly invalid: readonly Invalid[];
}

/** What a formula needs beyond the state. */
export interface Context {
  readonly isDeadlocked?: boolean;
  readonly setRate?: (clock: number, rate: number) => void;
}

export const TRUE: Condition = { holds: true, invalid: [] };
const FALSE: Condition = { holds: false, invalid: [] };

export function invalidity(fault: Fault): Condition {
  return { holds: false, invalid: [{ where: true, fault }] };
}

/** Where it is either true or invalid. */
export function possibly({ holds, invalid }: Condition): Formula {
  return invalid.length === 0 ? holds : any([holds, ...invalid.map(({ where }) => where)]);
}

export function negation(condition: Condition): Condition {
  return { holds: not(possibly(condition)), invalid: condition.invalid };
}

/** `first && second`, where the second is evaluated only if the first can hold. */
export function andThen(first: Condition, evaluateSecond: () => Condition): Condition {
  if (first.holds === false) return first;
  const second = evaluateSecond();
  if (first === TRUE) return second;
  const invalid = [...first.invalid, ...narrowed(second.invalid, first.holds)];
  return { holds: all([first.holds, second.holds]), invalid };
}

export function narrowed(invalid: readonly Invalid[], formula: Formula): Invalid[] {
  return invalid
    .map(({ where, fault }) => ({ where: all([where, formula]), fault }))
    .filter(({ where }) => where !== false);
}

function comparison(i: number, j: number, operator: Comparison, constant: number): Formula {
  const below = atom(i, j, boundOf(constant, true));
  const atMost = atom(i, j, boundOf(constant, false));
  if (operator === "==") return all([atMost, not(below)]);
  if (operator === "!=") return any([below, not(atMost)]);
  return operator === "<" ? below : operator === "<=" ? atMost : not(operator === ">" ? atMost : below);
}

export function conditionOf(expression: Expression, evaluator: Evaluator, context: Context = {}): Condition {
  const of = (operand: Expression): Condition => conditionOf(operand, evaluator, context);
  try {
    if (expression.type.kind !== "constraint") return evaluator.test(expression) ? TRUE : FALSE;
    switch (expression.kind) {
      case "deadlock":
        return context.isDeadlocked ? TRUE : FALSE;
      case "unary":
        return negation(of(expression.operand));
      case "conditional":
        return of(evaluator.test(expression.test) ? expression.whenTrue : expression.whenFalse);
      case "binary": {
        const { operator, left, right } = expression;
        if (operator === "&&") return andThen(of(left), () => of(right));
        return negation(andThen(negation(of(left)), () => negation(of(right))));
      }
      case "clockConstraint": {
        const { clock, minus, operator, bound, span } = expression;
        const [i, j] = [evaluator.clock(clock), minus ? evaluator.clock(minus) : 0];
        return { holds: comparison(i, j, operator, evaluator.whole(evaluator.number(bound), span)), invalid: [] };
      }
      case "rate": {
        const { clock, rate } = expression;
        const isHybrid = clock.type.kind === "clock" && clock.type.hybrid;
        if (!isHybrid) context.setRate?.(evaluator.clock(clock), evaluator.number(rate));
        return TRUE;
      }
      default:
        return evaluator.test(expression) ? TRUE : FALSE;
    }
  } catch (thrown) {
    return invalidity(faultOf(thrown));
  }
}

/** In a guard, an invalid evaluation does not count where any conjunct on clocks is false, be it a later one. */
export function guardOf(guard: Expression | undefined, evaluator: Evaluator): Condition {
  if (!guard) return TRUE;
  const { holds, invalid } = conditionOf(guard, evaluator);
  if (invalid.length === 0) return holds === true ? TRUE : { holds, invalid };
  const timed = conjunctsOf(guard).filter(({ type }) => type.kind === "constraint");
  return {
    holds,
    invalid: narrowed(invalid, all(timed.map((conjunct) => possibly(conditionOf(conjunct, evaluator))))),
  };
}
