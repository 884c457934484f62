/** Recognises code whose parts may run in any order. */
import type { Expression, Statement, Variable } from "../../language/checked.ts";
import { isPlain, operandsOf } from "../../language/walk.ts";
import type { Fallibility } from "./fallibility.ts";
import type { Layout } from "./layout.ts";
import { declaredRange, type Interval } from "./ranges.ts";

function isVariable(expression: Expression, variable: Variable): boolean {
  return expression.kind === "variable" && expression.variable === variable;
}

/** The place and the value of an assignment or a reset that gives a place a literal. */
function constantWrite(expression: Expression): [Expression, number] | undefined {
  if (expression.kind !== "assign" && expression.kind !== "reset") return undefined;
  const { value } = expression;
  if (value.kind !== "literal") return undefined;
  if (expression.kind === "reset") return expression.from ? undefined : [expression.clock, value.value];
  return expression.operator ? undefined : [expression.target, value.value];
}

/** Splits a sequence into runs that may each be reordered, as they set distinct cells of the state to constants. */
export function independentRuns<Item>(
  items: readonly Item[],
  expressionOf: (item: Item) => Expression | undefined,
  layout: Layout,
): Item[][] {
  const runs: Item[][] = [];
  const written = new Set<number>();
  for (const item of items) {
    const expression = expressionOf(item);
    const place = expression && constantWrite(expression)?.[0];
    const address = (place && layout.fixedAddress(place)) ?? Infinity;
    if (address >= layout.stateCells || written.has(address)) written.clear();
    if (written.size === 0) runs.push([]);
    if (address < layout.stateCells) written.add(address);
    runs[runs.length - 1].push(item);
  }
  return runs;
}

/** A loop whose body runs once for each value of a variable. */
export interface CountedLoop {
  readonly variable: Variable;
  readonly values: Interval;
}

/** Recognises `for (i = first; i < end; i++)`, provided that the body leaves `i` alone. */
export function countedLoop(before: Statement | undefined, loop: Statement): CountedLoop | undefined {
  if (loop.kind !== "loop" || !loop.testFirst || loop.step.length !== 1) return undefined;
  const { test, step } = loop;
  if (test.kind !== "binary" || test.left.kind !== "variable" || test.right.kind !== "literal") return undefined;
  const { variable } = test.left;
  const [next] = step;
  const countsUp = next.kind === "assign" && next.operator === "+" && isVariable(next.target, variable);
  if (!countsUp || next.value.kind !== "literal" || next.value.value !== 1) return undefined;
  if (variable.storage !== "local" || variable.type.kind !== "int" || test.right.type.kind !== "int") return undefined;
  const max = test.operator === "<" ? test.right.value - 1 : test.operator === "<=" ? test.right.value : NaN;
  let min = NaN;
  if (before?.kind === "declare" && before.variable === variable && before.values[0]?.kind === "literal")
    min = before.values[0].value;
  const start = before?.kind === "expression" ? constantWrite(before.expression) : undefined;
  if (start && isVariable(start[0], variable)) min = start[1];
  const isCounted = Number.isInteger(min) && min <= max && max < declaredRange(variable.type).max;
  return isCounted ? { variable, values: { min, max } } : undefined;
}

/**
 * Whether the turns of a loop over `counter` may come in any order. Either they change nothing, and only look for a
 * reason to return one constant. Or each variable that they change is used in one way alone: at the counter's own
 * element, or counted up, or set to one constant.
 */
export function hasIndependentTurns(counter: Variable, body: Statement, fallibility: Fallibility): boolean {
  const tests: Expression[] = [];
  const writes: (Expression & { kind: "assign" | "reset" })[] = [];
  const results = new Set<number | undefined>();
  const gather = (statement: Statement | undefined): boolean => {
    switch (statement?.kind) {
      case undefined:
      case "continue":
        return true;
      case "block":
        return statement.statements.every(gather);
      case "range":
        return gather(statement.body);
      case "if":
        tests.push(statement.test);
        return gather(statement.whenTrue) && gather(statement.whenFalse);
      case "return":
        results.add(statement.value?.kind === "literal" ? statement.value.value : undefined);
        return !statement.value || statement.value.kind === "literal";
      case "expression": {
        const { expression } = statement;
        return (expression.kind === "assign" || expression.kind === "reset") && writes.push(expression) > 0;
      }
      default:
        return false;
    }
  };
  if (!gather(body)) return false;
  if (writes.length === 0) return results.size <= 1 && tests.every((test) => fallibility.isHarmless(test));
  const evaluated = [...tests, ...writes.flatMap(operandsOf)];
  if (results.size > 0 || !evaluated.every(isPlain)) return false;

  const uses = new Map<Variable, Set<string>>();
  const note = (variable: Variable, use: string): unknown =>
    uses.set(variable, (uses.get(variable) ?? new Set()).add(use));
  const visit = (expression: Expression): void => {
    const steps: Expression[] = [];
    let whole = expression;
    for (; whole.kind === "index" || whole.kind === "field"; [whole] = operandsOf(whole)) steps.unshift(whole);
    const depth = steps.findIndex((step) => step.kind === "index" && isVariable(step.index, counter));
    if (whole.kind === "variable") note(whole.variable, depth < 0 ? "any" : `own element at depth ${depth}`);
    for (const step of steps) if (step.kind === "index") visit(step.index);
    operandsOf(whole).forEach(visit);
  };
  tests.forEach(visit);
  const changed = writes.map((write) => {
    let [place] = operandsOf(write);
    const { value } = write;
    const operator = write.kind === "assign" ? write.operator : undefined;
    const isCount = operator === "+" && value.kind === "literal" && value.type.kind === "int" && value.value >= 0;
    if (place.kind === "variable" && (isCount || constantWrite(write)))
      note(place.variable, isCount ? "count" : `set to ${constantWrite(write)?.[1]}`);
    else operandsOf(write).forEach(visit);
    while (place.kind === "index" || place.kind === "field") [place] = operandsOf(place);
    return place.kind === "variable" ? place.variable : undefined;
  });
  const isApart = (variable: Variable | undefined): boolean =>
    variable !== undefined && variable !== counter && uses.get(variable)?.size === 1 && !uses.get(variable)?.has("any");
  return changed.every(isApart) && [...uses.keys()].every(({ storage }) => storage !== "reference");
}
