import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Expression, Variable } from "../../language/checked.ts";
import { holdsClock } from "../../language/leaves.ts";
import { conjunctsOf, expressionsOfModel, rootsOf, walk } from "../../language/walk.ts";

export type ClockConstraint = Expression & { readonly kind: "clockConstraint" };

/** The clocks that start at 0, always run at rate 1, and are only ever set to 0. Nothing but a delay raises one. */
export class Timers {
  /** The rates that invariants set. */
  readonly rates: Expression[] = [];
  private readonly irregular = new Set<Variable>();
  private readonly rated = new Set<Variable>();
  private hasIrregularReference = false;

  constructor(model: CheckedModel, pace: Pace) {
    const exclude = (place: Expression): void => {
      for (const root of rootsOf(place)) {
        this.irregular.add(root);
        this.hasIrregularReference ||= root.storage === "reference";
      }
    };
    for (const variable of model.variables) if (startsLate(variable)) this.irregular.add(variable);
    walk(expressionsOfModel(model), {
      expression: (expression) => {
        pace();
        if (expression.kind === "assign" && holdsClock(expression.target.type)) exclude(expression.target);
        if (expression.kind === "reset") {
          const { clock, from, value } = expression;
          if (from || value.kind !== "literal" || value.value !== 0) exclude(clock);
        }
        if (expression.kind !== "rate" || isHybrid(expression.clock)) return;
        exclude(expression.clock);
        for (const root of rootsOf(expression.clock)) this.rated.add(root);
        this.rates.push(expression.rate);
      },
    });
  }

  /** The clocks, and the arrays and structs of them, that may have another rate than 1. */
  get stopwatches(): Iterable<Variable> {
    return this.rated;
  }

  /** Whether a formula compares a single timer with an integer. */
  constrainsTimer(formula: Expression): formula is ClockConstraint {
    if (formula.kind !== "clockConstraint" || formula.minus || formula.bound.type.kind !== "int") return false;
    if (this.hasIrregularReference || isHybrid(formula.clock)) return false;
    return rootsOf(formula.clock).every((root) => !this.irregular.has(root));
  }

  /** The conjuncts of a guard or an invariant that do so. */
  constraintsIn(formula: Expression | undefined): ClockConstraint[] {
    return formula ? conjunctsOf(formula).filter((conjunct) => this.constrainsTimer(conjunct)) : [];
  }
}

/** Whether it holds a clock and does not start at 0. */
export function startsLate({ type, initial }: Variable): boolean {
  return holdsClock(type) && initial.some((value) => value !== 0);
}

function isHybrid({ type }: Expression): boolean {
  return type.kind === "clock" && type.hybrid;
}
