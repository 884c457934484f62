import type { Pace } from "../../base/pace.ts";
import type { Expression, ModelFunction, Statement, Variable } from "../../language/checked.ts";
import { operandsOf, partsOf, present } from "../../language/walk.ts";

/** One element of an array, or without `element` anything in a variable. Compared by identity. */
export interface Part {
  readonly variable: Variable;
  readonly element?: number;
}

export interface Access {
  readonly reads: Set<Part>;
  readonly changes: Set<Part>;
}

/** Finds the parts that code may read and change. Unlike `Effects` it needs no layout, and so can come before one. */
export class Accesses {
  private readonly parts = new Map<Variable, Map<number | undefined, Part>>();
  private readonly ofFunctions = new Map<ModelFunction, Access>();
  private readonly pace: Pace;

  constructor(pace: Pace) {
    this.pace = pace;
  }

  part(variable: Variable, element?: number): Part {
    const known = this.parts.get(variable) ?? new Map<number | undefined, Part>();
    const part = known.get(element) ?? { variable, element };
    this.parts.set(variable, known.set(element, part));
    return part;
  }

  /** The part that is this very place, if there is one. A reference could be any. */
  exactly(place: Expression): Part | undefined {
    const [whole, element] =
      place.kind === "index" && place.index.kind === "literal" ? [place.array, place.index.value] : [place];
    return whole.kind === "variable" && whole.variable.storage !== "reference"
      ? this.part(whole.variable, element)
      : undefined;
  }

  /** The parts that a place may lie in. */
  partsOf(place: Expression): Part[] {
    return this.locate(place, { reads: new Set(), changes: new Set() });
  }

  of(expressions: readonly Expression[], statements: readonly Statement[] = []): Access {
    const access: Access = { reads: new Set(), changes: new Set() };
    for (const expression of expressions) this.evaluate(expression, access);
    for (const statement of statements) this.execute(statement, access);
    return access;
  }

  /** Evaluates what is needed to find a place, without reading it. */
  private locate(place: Expression, access: Access): Part[] {
    const exact = this.exactly(place);
    if (exact) return [exact];
    switch (place.kind) {
      case "variable":
        return [this.part(place.variable)];
      case "field":
        return this.locate(place.struct, access);
      case "index":
        this.evaluate(place.index, access);
        return this.locate(place.array, access);
      case "conditional":
        this.evaluate(place.test, access);
        return [...this.locate(place.whenTrue, access), ...this.locate(place.whenFalse, access)];
      default:
        this.evaluate(place, access);
        return place.kind === "assign" ? this.locate(place.target, access) : [];
    }
  }

  private evaluate(expression: Expression, access: Access): void {
    const { reads, changes } = access;
    this.pace();
    switch (expression.kind) {
      case "variable":
      case "index":
      case "field":
        for (const part of this.locate(expression, access)) reads.add(part);
        return;
      case "assign":
        for (const part of this.locate(expression.target, access)) {
          changes.add(part);
          if (expression.operator) reads.add(part);
        }
        this.evaluate(expression.value, access);
        return;
      case "reset":
        for (const part of this.locate(expression.clock, access)) changes.add(part);
        for (const operand of present(expression.from, expression.value)) this.evaluate(operand, access);
        return;
      case "call":
        this.call(expression.callee, expression.operands, access);
        return;
      default:
        for (const operand of operandsOf(expression)) this.evaluate(operand, access);
    }
  }

  private call(callee: ModelFunction, operands: readonly Expression[], access: Access): void {
    const inner = this.ofFunctions.get(callee) ?? this.of([], [callee.body]);
    this.ofFunctions.set(callee, inner);
    this.pace(inner.reads.size + inner.changes.size);
    for (const side of ["reads", "changes"] as const)
      for (const part of inner[side]) if (isInState(part)) access[side].add(part);
    callee.parameters.forEach((parameter, position) => {
      this.evaluate(operands[position], access);
      if (parameter.storage === "reference" && inner.changes.has(this.part(parameter)))
        for (const part of this.locate(operands[position], access)) access.changes.add(part);
    });
  }

  private execute(statement: Statement, access: Access): void {
    const [expressions, statements] = partsOf(statement);
    if (statement.kind === "declare" || statement.kind === "range") access.changes.add(this.part(statement.variable));
    for (const expression of expressions) this.evaluate(expression, access);
    for (const inner of statements) this.execute(inner, access);
  }
}

function isInState({ variable: { storage } }: Part): boolean {
  return storage === "state" || storage === "meta";
}

/** Items by the parts that they concern. */
export class ByPart<Item> {
  private readonly byVariable = new Map<Variable, Map<number | undefined, Item[]>>();

  add({ variable, element }: Part, item: Item): void {
    const byElement = this.byVariable.get(variable) ?? new Map<number | undefined, Item[]>();
    this.byVariable.set(variable, byElement);
    if (!byElement.get(element)?.push(item)) byElement.set(element, [item]);
  }

  /** Removes and gives the items of all parts that overlap this one. */
  take({ variable, element }: Part): Item[] {
    const byElement = this.byVariable.get(variable);
    if (!byElement) return [];
    return (element === undefined ? [...byElement.keys()] : [element, undefined]).flatMap((key) => {
      const items = byElement.get(key) ?? [];
      byElement.delete(key);
      return items;
    });
  }
}
