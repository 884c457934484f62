// How much of a clock valuation a network and its query can ever observe.
import type { System } from "./instantiate.ts";
import { type ClockConstraint, type Expression, range } from "./network.ts";
import { clockNamedBy, OPERATORS } from "./semantics.ts";

export interface Ceilings {
  /** All values of a clock above its ceiling behave alike. */
  clocks: Record<string, number>;
  /** The same for the size of a difference of clocks; undefined when nothing tests one. */
  difference: number | undefined;
}

export function findCeilings(system: System, observed: Expression[]): Ceilings {
  const edges = system.processes.flatMap(({ edges }) => edges);
  const constraints = [
    ...observed,
    ...edges.map(({ guard }) => guard),
    ...system.processes.flatMap(({ locations }) => locations.map(({ invariant }) => invariant)),
  ].flatMap(clockConstraints);
  const assignments = edges
    .flatMap(({ branches }) => branches.flatMap(({ updates }) => updates))
    .filter(({ target }) => system.clocks.includes(target.name))
    .map(({ target, value }) => ({ clock: target.name, value, copied: clockNamedBy(system, value) }));
  const largest = (expressions: Expression[]) =>
    Math.max(0, ...expressions.flatMap((expression) => possibleValues(system, expression)).map(Math.abs));

  const differences = constraints.filter(({ minus }) => minus).map(({ bound }) => bound);
  const difference = differences.length > 0 ? largest(differences) : undefined;
  // After `x = r`, the test `y - x < c` is the test `y < r + c` on the valuation before it.
  const resets = assignments.filter(({ copied }) => copied === undefined).map(({ value }) => value);
  const atLeast = difference === undefined ? 0 : difference + largest(resets);

  const clocks: Record<string, number> = {};
  for (const name of system.clocks) {
    const bounds = constraints.filter(({ clock }) => clock.name === name).map(({ bound }) => bound);
    clocks[name] = Math.max(atLeast, largest(bounds));
  }
  // After `x = y`, a test of x is a test of y; no chain of copies is longer than the list of clocks.
  for (const _ of system.clocks) {
    for (const { clock, copied } of assignments) {
      if (copied !== undefined) clocks[copied] = Math.max(clocks[copied], clocks[clock]);
    }
  }
  return { clocks, difference };
}

function clockConstraints(expression: Expression): ClockConstraint[] {
  if (typeof expression !== "object") return [];
  if (expression.kind === "clock") return [expression];
  if (expression.kind === "not") return clockConstraints(expression.operand);
  if (expression.kind === "binary") return [expression.left, expression.right].flatMap(clockConstraints);
  return [];
}

function possibleValues(system: System, expression: Expression): number[] {
  if (typeof expression !== "object") return [Number(expression)];
  if (expression.kind === "name") {
    const variables = system.variables.filter(({ name }) => name.split("[")[0] === expression.name);
    return variables.flatMap(({ size }) => range(size));
  }
  if (expression.kind !== "binary") return [0, 1];
  const rights = possibleValues(system, expression.right);
  return possibleValues(system, expression.left).flatMap((left) =>
    rights.map((right) => Number(OPERATORS[expression.op](left, right))),
  );
}
