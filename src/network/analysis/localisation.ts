import type { CheckedModel, Expression, Variable } from "../../language/checked.ts";
import { expressionsOfModel, operandsOf, walk } from "../../language/walk.ts";
import { isDiscrete } from "./layout.ts";

/**
 * A model with some of its truth values hidden, such as the inside of a circuit. They are never written, and where a
 * visible one would be computed from them, it is guessed. Every run of the model is then a run with some guesses.
 */
export interface Localisation {
  readonly hidden: ReadonlySet<Variable>;
  /** Assignments. */
  readonly skipped: ReadonlySet<Expression>;
  readonly guessed: ReadonlySet<Expression>;
}

interface Gate {
  readonly assignment: Expression;
  readonly output: Variable;
  readonly inputs: readonly Variable[];
}

const INFALLIBLE = new Set(["&&", "||", "&", "|", "^", "+", "-", "<", "<=", "==", "!=", ">=", ">"]);
const MOST_GUESSED = 6;
const MOST_LOCALISATIONS = 3;

/** Whether it can neither fail nor change anything, so that leaving it out loses no invalid evaluation. */
function isHarmless(expression: Expression): boolean {
  const isSafe =
    expression.kind === "binary"
      ? INFALLIBLE.has(expression.operator)
      : ["literal", "variable", "unary", "conditional"].includes(expression.kind);
  return isSafe && isDiscrete(expression.type) && operandsOf(expression).every(isHarmless);
}

/** `assignment` must be one whose value is not used. */
function gateOf(assignment: Expression): Gate[] {
  if (assignment.kind !== "assign" || assignment.operator || assignment.target.kind !== "variable") return [];
  const output = assignment.target.variable;
  if (output.storage !== "state" || output.type.kind !== "bool" || !isHarmless(assignment.value)) return [];
  return [{ assignment, output, inputs: variablesIn(assignment.value) }];
}

function variablesIn(expression: Expression): Variable[] {
  return expression.kind === "variable" ? [expression.variable] : operandsOf(expression).flatMap(variablesIn);
}

/** All gates, and the variables that they alone name. */
function circuitOf(model: CheckedModel, observed: readonly Expression[]): { gates: Gate[]; inner: Set<Variable> } {
  const gates = model.processes.flatMap(({ edges }) => edges.flatMap(({ updates }) => updates.flatMap(gateOf)));
  /** How often each variable is named outside the gates. */
  const uses = new Map<Variable, number>();
  const count = (variable: Variable, times: number): unknown => uses.set(variable, (uses.get(variable) ?? 0) + times);
  walk([...expressionsOfModel(model), ...observed], {
    expression: (expression) => expression.kind === "variable" && count(expression.variable, 1),
    statement: (statement) => statement.kind === "expression" && gates.push(...gateOf(statement.expression)),
  });
  for (const { output, inputs } of gates) for (const variable of [output, ...inputs]) count(variable, -1);
  return { gates, inner: new Set(gates.map(({ output }) => output).filter((variable) => uses.get(variable) === 0)) };
}

function assignmentsOf(gates: readonly Gate[]): Set<Expression> {
  return new Set(gates.map(({ assignment }) => assignment));
}

/** Hides what lies outside the cone of influence of the visible variables. It guesses nothing, so it adds no run. */
export function exactLocalisationOf(model: CheckedModel, observed: readonly Expression[]): Localisation {
  const { gates, inner: hidden } = circuitOf(model, observed);
  const gatesOf = new Map<Variable, Gate[]>(gates.map(({ output }) => [output, []]));
  for (const gate of gates) gatesOf.get(gate.output)?.push(gate);
  const cone = gates.filter(({ output }) => !hidden.has(output));
  for (const { inputs } of cone)
    for (const input of inputs) if (hidden.delete(input)) for (const gate of gatesOf.get(input) ?? []) cone.push(gate);
  return { hidden, skipped: assignmentsOf(gates.filter(({ output }) => hidden.has(output))), guessed: new Set() };
}

/**
 * Those that guess, from the one that hides most. Each shows the variables that the guesses of the one before stand for.
 */
export function localisationsOf(model: CheckedModel, observed: readonly Expression[]): Localisation[] {
  const { gates, inner } = circuitOf(model, observed);
  const localisations: Localisation[] = [];
  let hidden = inner;
  while (hidden.size > 0 && localisations.length < MOST_LOCALISATIONS) {
    const skipped = gates.filter(({ output }) => hidden.has(output));
    const guessed = gates.filter(({ output, inputs }) => !hidden.has(output) && inputs.some((v) => hidden.has(v)));
    if (guessed.length === 0 || guessed.length > MOST_GUESSED) break;
    localisations.push({ hidden, skipped: assignmentsOf(skipped), guessed: assignmentsOf(guessed) });
    const shown = new Set(guessed.flatMap(({ inputs }) => inputs));
    hidden = new Set([...hidden].filter((variable) => !shown.has(variable)));
  }
  return localisations;
}
