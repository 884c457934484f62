import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Expression, ModelFunction, Statement } from "../../language/checked.ts";
import { measure } from "../../language/types.ts";
import { expressionsOfModel, operandsOf, partsOf, walk } from "../../language/walk.ts";
import { MAX_CONSTANT } from "../../zones/bound.ts";
import type { Layout } from "./layout.ts";
import type { Ranges } from "./ranges.ts";

/** An assignment that may give a clock the value of one of these. */
export interface Copy {
  readonly from: readonly number[];
  /** Set if the copy adds something. */
  readonly offset?: Expression;
}

/** What the clocks of a model are set to: numbers, and each other. */
export class ClockAssignments {
  /** The largest number that a clock starts at or is set to, or that is added to a copy. */
  readonly largestValue: number;
  private readonly ofExpressions = new Map<Expression, Copy>();
  private readonly ofFunctions = new Map<ModelFunction, ReadonlySet<Copy>>();
  private readonly byTarget: Copy[][];
  private readonly pace: Pace;

  /** `keep` is told how many clocks each copy lists, and may throw. */
  constructor(model: CheckedModel, layout: Layout, ranges: Ranges, pace: Pace, keep: (clocks: number) => void) {
    this.pace = pace;
    this.byTarget = layout.clockNames.map(() => []);
    let largest = layout.clockAddresses.reduce((most, address) => Math.max(most, layout.cells[address].initial), 0);
    const add = (assignment: Expression, target: Expression, source: Expression, offset?: Expression): void => {
      const into = layout.possibleClocks(target);
      const copy = { from: layout.possibleClocks(source), offset };
      if (into.length === 0 || this.ofExpressions.has(assignment)) return;
      keep(into.length + copy.from.length);
      this.ofExpressions.set(assignment, copy);
      for (const clock of into) this.byTarget[clock].push(copy);
    };
    walk(expressionsOfModel(model), {
      expression: (expression) => {
        pace();
        if (expression.kind === "reset") {
          const { clock, from, value } = expression;
          largest = Math.max(largest, ranges.of(value).max);
          if (from) add(expression, clock, from, value.kind === "literal" && value.value === 0 ? undefined : value);
        } else if (expression.kind === "assign" && measure(expression.target.type).clocks > 0) {
          add(expression, expression.target, expression.value);
        }
      },
    });
    this.largestValue = Math.min(MAX_CONSTANT, largest);
  }

  copiesInto(clock: number): readonly Copy[] {
    return this.byTarget[clock];
  }

  /** The copies that these updates, or the functions that they call, may make. */
  copiesIn(updates: readonly Expression[]): Set<Copy> {
    const copies = new Set<Copy>();
    if (this.ofExpressions.size > 0) for (const update of updates) this.gather(update, copies);
    return copies;
  }

  private gather(expression: Expression, copies: Set<Copy>): void {
    this.pace();
    const own = this.ofExpressions.get(expression);
    if (own) copies.add(own);
    for (const operand of operandsOf(expression)) this.gather(operand, copies);
    if (expression.kind !== "call") return;
    const { callee } = expression;
    const inside = this.ofFunctions.get(callee) ?? this.gatherStatement(callee.body, new Set());
    this.ofFunctions.set(callee, inside);
    this.pace(inside.size);
    for (const copy of inside) copies.add(copy);
  }

  private gatherStatement(statement: Statement, copies: Set<Copy>): Set<Copy> {
    const [expressions, statements] = partsOf(statement);
    for (const expression of expressions) this.gather(expression, copies);
    for (const inner of statements) this.gatherStatement(inner, copies);
    return copies;
  }
}
