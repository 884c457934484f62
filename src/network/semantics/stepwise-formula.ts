import type { Expression, Variable } from "../../language/checked.ts";
import { asFault, type Fault } from "../../language/faults.ts";
import { conjunctsOf } from "../../language/walk.ts";
import { ALWAYS, and, type ClockFormula, NEVER, or } from "../clock-formula.ts";
import type { Compiled, Compiler } from "../codegen/compiler.ts";
import { fixedFormula } from "../codegen/fixed-formula.ts";
import { EVERYWHERE, type Scope, withoutIn } from "../scope.ts";

/** An invalid evaluation, and the valuations for which evaluation gets to it. */
export interface Invalid {
  readonly where: ClockFormula;
  readonly fault: Fault;
}

export const VALID: readonly Invalid[] = [];

/** No valuation both satisfies the formula and makes it invalid. */
export interface Evaluation {
  readonly holds: ClockFormula;
  readonly faults: readonly Invalid[];
}

interface PartialEvaluation extends Evaluation {
  /** Whether a clock constraint took part. Pruning may have hidden that. */
  readonly isTimed: boolean;
}

type Part = (selection: number, scope: Scope) => PartialEvaluation;

/** A product of more convex pieces than this is not multiplied out in advance. */
const MOST_PIECES = 32;

/** How many convex pieces a formula may have: 0 without clocks, and Infinity if a product makes too many. */
function widthOf(formula: Expression, holds: boolean): number {
  if (formula.type.kind !== "constraint") return 0;
  if (formula.kind === "clockConstraint") return formula.operator === (holds ? "!=" : "==") ? 2 : 1;
  if (formula.kind === "unary") return widthOf(formula.operand, !holds);
  if (formula.kind === "conditional")
    return Math.max(widthOf(formula.whenTrue, holds), widthOf(formula.whenFalse, holds));
  if (formula.kind !== "binary") return 0;
  const [left, right] = [widthOf(formula.left, holds), widthOf(formula.right, holds)];
  if ((formula.operator === "&&") !== holds) return left + right;
  if (left <= 1 || right <= 1) return Math.max(left, right);
  return left * right > MOST_PIECES ? Infinity : left * right;
}

/** Whether a formula, or its negation, is a conjunction of so many disjunctions that it must be evaluated stepwise. */
export function isWide(formula: Expression, holds: boolean): boolean {
  return widthOf(formula, holds) === Infinity;
}

/** Where some of them count. */
export function whereInvalid(faults: readonly Invalid[]): ClockFormula {
  return faults.reduce((all, { where }) => or(all, where), NEVER);
}

function narrowed(faults: readonly Invalid[], narrow: (where: ClockFormula) => ClockFormula): readonly Invalid[] {
  if (faults.length === 0) return VALID;
  return faults.map(({ where, fault }) => ({ where: narrow(where), fault })).filter(({ where }) => where !== NEVER);
}

function joined(first: readonly Invalid[], second: readonly Invalid[]): readonly Invalid[] {
  return second.length === 0 ? first : [...first, ...second];
}

function conjunction(left: Part, right: Part): Part {
  return (selection, scope) => {
    const first = left(selection, scope);
    if (first.holds === NEVER) return first;
    const second = right(selection, scope);
    const within = (formula: ClockFormula): ClockFormula => scope.prune(and(first.holds, formula));
    return {
      holds: within(second.holds),
      faults: joined(first.faults, narrowed(second.faults, within)),
      isTimed: first.isTimed || second.isTimed,
    };
  };
}

function disjunction(left: Part, right: Part): Part {
  return (selection, scope) => {
    const first = left(selection, scope);
    const invalid = whereInvalid(first.faults);
    if (!first.isTimed && (first.holds === ALWAYS || invalid === ALWAYS)) return first;
    const second = right(selection, scope);
    if (first.isTimed && first.faults.length + second.faults.length > 0) scope.noteNegatedFault();
    const rest = (where: ClockFormula): ClockFormula => withoutIn(scope, where, or(first.holds, invalid));
    return {
      holds: scope.prune(or(first.holds, withoutIn(scope, second.holds, invalid))),
      faults: joined(first.faults, narrowed(second.faults, rest)),
      isTimed: first.isTimed || second.isTimed,
    };
  };
}

/**
 * Evaluates a formula one operand at a time, from left to right. Unlike generated code, it can tell for which valuations
 * an evaluation is invalid, and can prune a product while it grows.
 */
export class StepwiseFormula {
  private readonly whole: Part;
  /** Of a guard: where one of these is false, no invalid evaluation counts. */
  private timedConjuncts: readonly Part[] | undefined;
  private readonly guard: Expression | undefined;
  private readonly isWide: boolean;
  private readonly select: readonly Variable[];
  private readonly compiler: Compiler;

  /** Only a guard has `select`. */
  constructor(formula: Expression, holds: boolean, compiler: Compiler, select?: readonly Variable[]) {
    this.compiler = compiler;
    this.select = select ?? [];
    this.guard = select && formula;
    this.isWide = isWide(formula, holds);
    this.whole = this.partOf(formula, holds);
  }

  /** In the network's current state. */
  evaluate(selection: number, scope: Scope): Evaluation {
    const used = this.isWide ? scope : { ...EVERYWHERE, noteNegatedFault: () => scope.noteNegatedFault() };
    const evaluation = this.whole(selection, used);
    let { faults } = evaluation;
    if (!this.guard || faults.length === 0) return evaluation;
    this.timedConjuncts ??= conjunctsOf(this.guard)
      .filter(({ type }) => type.kind === "constraint")
      .map((conjunct) => this.partOf(conjunct, true));
    for (const conjunct of this.timedConjuncts) {
      const own = conjunct(selection, used);
      const possible = or(own.holds, whereInvalid(own.faults));
      faults = narrowed(faults, (where) => used.prune(and(where, possible)));
    }
    return { holds: evaluation.holds, faults };
  }

  private partOf(formula: Expression, holds: boolean): Part {
    if (formula.type.kind !== "constraint") return this.leafOf(formula, holds);
    if (formula.kind === "unary") return this.partOf(formula.operand, !holds);
    if (formula.kind === "binary" && (formula.operator === "&&" || formula.operator === "||")) {
      const join = (formula.operator === "&&") === holds ? conjunction : disjunction;
      return join(this.partOf(formula.left, holds), this.partOf(formula.right, holds));
    }
    if (formula.kind !== "conditional") return this.leafOf(formula, holds);
    const test = this.leafOf(formula.test, true);
    const [whenTrue, whenFalse] = [this.partOf(formula.whenTrue, holds), this.partOf(formula.whenFalse, holds)];
    return (selection, scope) => {
      const tested = test(selection, scope);
      if (tested.faults.length > 0) return tested;
      return (tested.holds === ALWAYS ? whenTrue : whenFalse)(selection, scope);
    };
  }

  private leafOf(formula: Expression, holds: boolean): Part {
    const fixed = fixedFormula(formula, holds, this.compiler.layout);
    let compiled: Compiled<ClockFormula> | undefined;
    return (selection) => {
      compiled ??= fixed ? () => fixed : this.compiler.formula(formula, holds, this.select);
      try {
        const result = compiled(selection);
        return { holds: result, faults: VALID, isTimed: result !== ALWAYS && result !== NEVER };
      } catch (error) {
        return { holds: NEVER, faults: [{ where: ALWAYS, fault: asFault(error) }], isTimed: false };
      }
    };
  }
}
