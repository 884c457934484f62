/** Declarations of types, constants and variables. */
import { checkExpression, typeChecker } from "./check-expression.ts";
import { asValueOf } from "./check-operator.ts";
import type { Expression, Type, Variable } from "./checked.ts";
import { type Context, constantLeaves, declare, fail, failOnValue } from "./context.ts";
import { convert, Failure } from "./evaluate.ts";
import { LIMITS } from "./limits.ts";
import { abandon, attempt, mapAll } from "./reporter.ts";
import type { Meaning } from "./scope.ts";
import type { Declarator, Initialiser, Name, VariableDeclarator } from "./syntax.ts";
import { describeType, isCompound, leavesOf, lengthOf, measure } from "./types.ts";

export function declareType(context: Context, declarator: Declarator): void {
  declare(context, declarator.name, () => ({ kind: "type", ...typeChecker.declarator(context, declarator) }));
}

/** One value of an initialiser, and the type of the part that it fills. */
export interface Filling {
  readonly type: Type;
  readonly value: Expression;
}

export function checkInitialiser(context: Context, type: Type, initialiser: Initialiser): Filling[] {
  if (initialiser.kind !== "list") {
    if (type.kind === "channel") fail(context, initialiser.span, "a channel has no value");
    return [{ type, value: asValueOf(context, type, checkExpression(context, initialiser)) }];
  }
  const { items, span } = initialiser;
  if (type.kind !== "array" && type.kind !== "struct") {
    return fail(context, span, `expected ${describeType(type)}, but found a list`);
  }
  const length = type.kind === "array" ? lengthOf(type.index) : type.fields.length;
  if (items.length !== length) failOnValue(context, span, `expected ${length} values, but found ${items.length}`);
  return mapAll(items, ({ field, value }, at) => {
    const slot = type.kind === "array" ? { name: undefined, type: type.element } : type.fields[at];
    if (field && field.text !== slot.name) {
      fail(
        context,
        field,
        slot.name ? `expected the field '${slot.name}' here` : "the elements of an array have no names",
      );
    }
    return checkInitialiser(context, slot.type, value);
  }).flat();
}

export function constantValues(context: Context, fillings: readonly Filling[]): number[] {
  return mapAll(fillings, ({ type, value }) => {
    const leaves = constantLeaves(context, value);
    return leavesOf(type).map((leaf, at) => {
      const stored = convert(leaves[at], leaf, value.span);
      return stored instanceof Failure ? failOnValue(context, stored.span, stored.message) : stored;
    });
  }).flat();
}

export function countCells(context: Context, name: Name, type: Type): void {
  const { tally } = context;
  const { size, clocks } = measure(type);
  if (tally.cells > LIMITS.modelSize || (clocks > 0 && tally.clocks > LIMITS.clocks)) abandon();
  tally.cells += size;
  if (tally.cells > LIMITS.modelSize)
    fail(context, name, `the model holds more values than the limit of ${LIMITS.modelSize}`);
  if (!context.speculative) tally.clocks += clocks;
  if (clocks > 0 && tally.clocks > LIMITS.clocks)
    fail(context, name, `the model has more clocks than the limit of ${LIMITS.clocks}`);
}

/** What a name with these initial values means. A state or meta variable joins `variables`. */
export function define(
  context: Context,
  name: Name,
  type: Type,
  storage: "state" | "meta" | "constant",
  initial: readonly number[],
  variables: Variable[],
): Meaning {
  if (storage === "constant" && !isCompound(type)) return { kind: "number", type, value: initial[0] };
  const { process } = context;
  const fullName = process && !context.effects ? `${process.name}.${name.text}` : name.text;
  const variable: Variable = { name: fullName, type, storage, initial, process: process?.index, span: name };
  if (storage !== "constant") variables.push(variable);
  return { kind: "variable", variable, writable: storage !== "constant" };
}

function defaultValues(context: Context, name: Name, type: Type): number[] {
  const leaves = leavesOf(type);
  const excluding = leaves.find((leaf) => leaf.kind === "int" && (leaf.min > 0 || leaf.max < 0));
  if (excluding && !context.speculative) {
    const message = `'${name.text}' starts at its least value, since 0 is outside ${describeType(excluding)}`;
    context.reporter.report(name, message, "warning");
  }
  return leaves.map((leaf) => (leaf.kind === "int" && (leaf.min > 0 || leaf.max < 0) ? leaf.min : 0));
}

/** A global, or a variable of a process. */
export function declareVariable(context: Context, declarator: VariableDeclarator, variables: Variable[]): void {
  const { name, initialiser } = declarator;
  declare(context, name, () => {
    const { type, prefixes } = typeChecker.declarator(context, declarator);
    const storage = prefixes.includes("const") ? "constant" : prefixes.includes("meta") ? "meta" : "state";
    countCells(context, name, type);
    if (storage === "constant" && !initialiser) fail(context, name, `the constant '${name.text}' needs a value`);
    const initial = attempt(() =>
      initialiser
        ? constantValues(context, checkInitialiser({ ...context, pure: "an initialiser" }, type, initialiser))
        : defaultValues(context, name, type),
    );
    // The uses of a variable can be checked even if its initial value is faulty.
    return define(context, name, type, storage, initial ?? (storage === "constant" ? abandon() : []), variables);
  });
}
