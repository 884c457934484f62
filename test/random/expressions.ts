// Random well-typed expressions over the names in a scope.
import type { Dice } from "./dice.ts";
import * as terms from "./terms.ts";
import { computed, literal, operation, read, type Term } from "./terms.ts";
import {
  BOOL,
  BUILTIN_USES,
  type Compound,
  converted,
  INT,
  isLeaf,
  type Leaf,
  type Memory,
  ranged,
  type Store,
  shapeOf,
  type Type,
  WIDE,
  wrap,
} from "./values.ts";

export interface Variable {
  readonly name: string;
  readonly type: Type;
  readonly isWritable: boolean;
  /** Part of the state, as opposed to a local or a constant. */
  readonly isState?: boolean;
}

export interface Parameter extends Variable {
  readonly isReference: boolean;
}

/** What a function may do with the state. */
export type Access = "none" | "reads" | "writes";

export interface Routine {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly returns: Type | undefined;
  readonly access: Access;
  readonly lines: string[];
  /** Its parameters are in the memory. */
  run(memory: Memory): Store;
}

export interface Style {
  /** The types of variables. */
  readonly leaves: readonly Leaf[];
  readonly compounds: readonly Compound[];
  /** How often, in percent, nothing keeps an index, a divisor or a stored value within its range. */
  readonly risk: number;
  /** Keeps the values of the state few. */
  readonly isFrugal: boolean;
}

const LARGE = [5, 7, 31, 32, 40, 255, 256, 1000, 32767, -32768, 46341, 65536, 2 ** 31 - 1, -(2 ** 31)];
const FEW_VALUES = ranged(-1, 2);

function contains(type: Type, wanted: (part: Type) => boolean): boolean {
  return wanted(type) || (!isLeaf(type) && type.parts.some((part) => contains(part, wanted)));
}

/** Whether every value of the one can be stored in the other. */
function fits(type: Type, target: Type): boolean {
  if (isLeaf(target)) return isLeaf(type) && (target === BOOL || (type.min >= target.min && type.max <= target.max));
  return !isLeaf(type) && type.shape === target.shape && type.parts.every((part, at) => fits(part, target.parts[at]));
}

export class Scope {
  readonly dice: Dice;
  readonly style: Style;
  readonly variables: readonly Variable[];
  readonly routines: readonly Routine[];

  constructor(dice: Dice, style: Style, variables: readonly Variable[] = [], routines: readonly Routine[] = []) {
    this.dice = dice;
    this.style = style;
    this.variables = variables;
    this.routines = routines;
  }

  with(variables: readonly Variable[], routines: readonly Routine[] = []): Scope {
    return new Scope(this.dice, this.style, [...this.variables, ...variables], [...this.routines, ...routines]);
  }

  limitedTo(access: Access): Scope {
    if (access === "writes") return this;
    const variables = this.variables
      .filter(({ isState }) => access === "reads" || !isState)
      .map((variable) => ({ ...variable, isWritable: false }));
    const routines = this.routines.filter((routine) => routine.access === "none" || routine.access === access);
    return new Scope(this.dice, this.style, variables, routines);
  }

  /** The same, but only one of the variables can be seen, so that all code meets in it. */
  narrowed(): Scope {
    return new Scope(this.dice, this.style, [this.dice.pick(this.variables.filter(({ isWritable }) => isWritable))]);
  }

  get canWrite(): boolean {
    return this.variables.some(({ isWritable }) => isWritable);
  }

  integer(depth: number): Term {
    const { dice } = this;
    const hasVariables = this.variables.length > 0;
    if (depth <= 0)
      return hasVariables && dice.chance(this.variables.length > 1 ? 70 : 30)
        ? (this.place(isLeaf, false, 0) as Term)
        : this.constant();
    const operand = () => this.integer(depth - 1 - dice.below(2));
    const callable = this.callable((returns) => returns !== undefined && isLeaf(returns));
    return dice.choose<Term>({
      "part of a variable": [hasVariables && 3, () => this.place(isLeaf, false, depth) as Term],
      "part of a value": [2, () => this.partOfValue(depth)],
      arithmetic: [4, () => operation(operand(), dice.pick([..."+-*&|^", "+", "-", "<?", ">?"]), operand())],
      division: [1, () => operation(operand(), dice.pick(["/", "%"]), this.divisor(operand()))],
      shift: [1, () => operation(operand(), dice.pick(["<<", ">>"]), this.within(operand(), ranged(0, 31)))],
      power: [1, () => operation(operand(), "**", this.within(operand(), ranged(0, 63)))],
      negation: [0.5, () => this.applied("(-#)", (value) => wrap(-value), operand())],
      "built-in": [1.5, () => this.applied(...dice.pick(Object.entries(BUILTIN_USES)), operand())],
      "truth value as integer": [1, () => this.condition(depth)],
      conditional: [1.5, () => terms.conditional(this.condition(depth - 1), operand(), operand(), WIDE)],
      sum: [0.5, () => this.quantified("sum", depth)],
      call: [callable.length > 0 && 5, () => this.call(dice.pick(callable), depth)],
      "assignment as operand": [this.canWrite && 3, () => this.leafEffect(depth - 1)],
    });
  }

  condition(depth: number): Term {
    const { dice } = this;
    const compared = () => dice.pick(["<", "<=", "==", "==", "==", "!=", "!=", "!=", ">=", ">"]);
    if (depth <= 0)
      return operation(this.place(isLeaf, false, 0) ?? this.constant(), compared(), literal(dice.below(2)), BOOL);
    const inner = () => (dice.chance(25) ? this.integer(depth - 1) : this.condition(depth - 1));
    return dice.choose<Term>({
      comparison: [6, () => operation(this.integer(depth), compared(), this.integer(0), BOOL)],
      connective: [2, () => terms.connective(inner(), dice.pick(["&&", "||", "and", "or", "imply"]), inner())],
      xor: [0.3, () => operation(inner(), "xor", inner(), BOOL)],
      not: [1, () => ({ ...this.applied(dice.pick(["(!#)", "(not #)"]), (a) => BigInt(!a), inner()), type: BOOL })],
      quantifier: [1, () => this.quantified(dice.pick(["forall", "exists"] as const), depth)],
      "comparison of compounds": [1, () => this.sameCompounds(depth)],
    });
  }

  /** Something that is worth a statement of its own. The scope must be able to write. */
  effect(depth: number): Term {
    const { dice } = this;
    const callable = this.callable(() => true).filter(
      ({ access, parameters }) => access === "writes" || parameters.some((one) => one.isReference && one.isWritable),
    );
    const target = this.place((type) => !isLeaf(type), true, depth - 1);
    const source = target && this.value(target.type, depth);
    return dice.choose<Term>({
      "store in a leaf": [6, () => this.leafEffect(depth)],
      "copy of a compound": [!!source && 2.5, () => terms.assignment(target as Term, "", source as Term)],
      "call for its effect": [callable.length > 0 && 3, () => this.call(dice.pick(callable), depth)],
    });
  }

  /** Something to store in this type, if there is any. */
  value(type: Type, depth: number): Term | undefined {
    if (isLeaf(type)) return this.stored(this.integer(depth), type);
    const isRisky = this.dice.chance(3 * this.style.risk);
    return this.compound((other) => (isRisky ? shapeOf(other) === type.shape : fits(other, type)), depth);
  }

  /** The term, in most cases brought into the range. */
  within(term: Term, range: Leaf): Term {
    const { dice } = this;
    if (fits(term.type, { ...range }) || dice.chance(this.style.risk)) return term;
    const [min, max, count] = [range.min, range.max, range.max - range.min + 1n];
    if (dice.chance(30)) return operation(operation(term, "<?", literal(max)), ">?", literal(min), { ...range });
    const offset =
      (count & (count - 1n)) === 0n
        ? operation(term, "&", literal(count - 1n))
        : operation(operation(term, "&", literal(255)), "%", literal(count));
    return min === 0n ? { ...offset, type: { ...range } } : operation(offset, "+", literal(min), { ...range });
  }

  call(routine: Routine, depth: number): Term {
    const { name, parameters, returns = INT } = routine;
    const folds = this.dice.feature("call on constants", 35);
    const operands = parameters.map(({ type, isReference, isWritable }): Term => {
      const place = isReference ? this.place((other) => other === type, isWritable, depth - 1) : undefined;
      if (place && (isWritable || !isLeaf(type) || !folds)) return place;
      if (!isLeaf(type)) return this.compound((other) => fits(other, type), depth - 1) as Term;
      const value = this.stored(folds ? this.constant() : this.integer(depth - 1), type);
      // A constant reference would refer to a variable itself, whatever its range.
      return isReference ? operation(value, "+", literal(0), { ...WIDE }) : value;
    });
    const evaluate = (memory: Memory): Store => {
      const stores = parameters.map(({ type, isReference }, at) => {
        const store = operands[at].evaluate(memory);
        return isReference && operands[at].type === type ? store : converted(store, type);
      });
      for (const [at, parameter] of parameters.entries()) memory.set(parameter.name, stores[at]);
      return routine.run(memory);
    };
    return { text: `${name}(${operands.map(({ text }) => text).join(", ")})`, type: returns, evaluate };
  }

  /** The functions for which there are arguments. */
  callable(returning: (returns: Type | undefined) => boolean): Routine[] {
    const hasArgument = ({ type, isReference, isWritable }: Parameter) =>
      (isLeaf(type) && !(isReference && isWritable)) ||
      this.roots((other) => other === type, isReference && isWritable).length > 0;
    return this.routines.filter(({ returns, parameters }) => returning(returns) && parameters.every(hasArgument));
  }

  constant(): Term {
    const isLarge = !this.style.isFrugal && this.dice.feature("large number", 25);
    return literal(isLarge ? this.dice.pick(LARGE) : this.dice.between(this.style.isFrugal ? -1 : -3, 3));
  }

  private stored(term: Term, type: Leaf): Term {
    if (type === BOOL) return term;
    return this.within(term, this.style.isFrugal && type.max > 100n && !isSmall(term) ? FEW_VALUES : type);
  }

  private leafEffect(depth: number): Term {
    const { dice, style } = this;
    const target = this.place(isLeaf, true, depth) as Term;
    const type = target.type as Leaf;
    // In a network, counting soon leaves a small range, and makes many states in a large one.
    const counts = type === BOOL ? 0.5 : !style.isFrugal ? 2 : type.max > 100n ? 0.1 : style.risk / 8;
    const operator = dice.pick([..."+-+-*/%&|^", "<<", ">>"]);
    const operand = () => {
      const term = this.integer(depth);
      if (operator === "/" || operator === "%") return this.divisor(term);
      return operator.length > 1 ? this.within(term, ranged(0, 3)) : term;
    };
    return dice.choose<Term>({
      assignment: [3, () => terms.assignment(target, "", this.stored(this.integer(depth), type))],
      "compound assignment": [counts, () => terms.assignment(target, operator, operand())],
      increment: [counts, () => terms.increment(target, dice.pick(["+", "-"] as const), dice.chance(50))],
    });
  }

  private roots(wanted: (type: Type) => boolean, isWritten: boolean): Variable[] {
    return this.variables.filter(({ type, isWritable }) => (isWritable || !isWritten) && contains(type, wanted));
  }

  /** An l-value of a wanted type, if there is any. */
  private place(wanted: (type: Type) => boolean, isWritten: boolean, depth: number): Term | undefined {
    const { dice } = this;
    const roots = this.roots(wanted, isWritten);
    if (roots.length === 0) return undefined;
    // The latest names are the innermost, and code that uses them often meets its own effects.
    const root = dice.pick(dice.chance(40) ? roots.slice(-2) : roots);
    let term = terms.variable(root.name, root.type);
    if (depth > 0 && dice.feature("conditional l-value", 15)) {
      const other = this.place((type) => type === root.type, isWritten, 0) as Term;
      term = terms.conditional(this.condition(depth - 1), term, other, root.type);
    }
    const found = this.descend(term, wanted, depth);
    const isAssigned = isWritten && depth > 0 && isLeaf(found.type) && dice.feature("assignment as l-value", 5);
    return isAssigned ? terms.assignment(found, "", this.stored(this.integer(0), found.type as Leaf)) : found;
  }

  private descend(term: Term, wanted: (type: Type) => boolean, depth: number): Term {
    const { dice } = this;
    const { type } = term;
    if (isLeaf(type)) return term;
    const ways = [...type.parts.keys()].filter((at) => contains(type.parts[at], wanted));
    if (ways.length === 0 || (wanted(type) && dice.chance(70))) return term;
    if (type.fields) return this.descend(terms.field(term, dice.pick(ways)), wanted, depth);
    const isComputedIndex = dice.feature("variable index", depth > 0 ? 60 : depth === 0 ? 20 : 0);
    const index = isComputedIndex ? this.index(type.parts.length, depth) : literal(dice.pick(ways));
    return this.descend(terms.element(term, index), wanted, depth);
  }

  private index(length: number, depth: number): Term {
    const term = depth > 0 ? this.integer(depth - 1) : (this.place(isLeaf, false, -1) ?? this.constant());
    return this.within(term, ranged(0, length - 1));
  }

  /** An array or a struct, which need not be an l-value. */
  private compound(wanted: (type: Type) => boolean, depth: number): Term | undefined {
    const { dice } = this;
    const isWanted = (type?: Type) => type !== undefined && !isLeaf(type) && wanted(type);
    const simple = (like: (type?: Type) => boolean) => {
      const callable = depth > 0 ? this.callable(like) : [];
      if (callable.length > 0 && dice.feature("compound from a call", 50)) return this.call(dice.pick(callable), depth);
      return this.place(like, false, depth - 1);
    };
    const first = simple(isWanted);
    if (!first || depth <= 0 || !dice.feature("conditional compound", 45)) return first;
    const second = simple((type) => isWanted(type) && shapeOf(type as Type) === shapeOf(first.type));
    if (!second) return first;
    return terms.conditional(this.condition(0), first, second, widest(first.type, second.type));
  }

  partOfValue(depth: number): Term {
    const whole = this.compound(() => true, depth);
    return whole ? this.descend(whole, isLeaf, depth - 1) : this.integer(0);
  }

  private sameCompounds(depth: number): Term {
    const left = this.compound(() => true, depth - 1);
    const right = left && this.compound((type) => shapeOf(type) === shapeOf(left.type), depth);
    return left && right ? terms.equality(left, this.dice.chance(50), right) : this.condition(0);
  }

  private quantified(operator: "forall" | "exists" | "sum", depth: number): Term {
    const [name, type] = [this.dice.name("i"), ranged(0, this.dice.between(1, 2))];
    const inner = this.limitedTo("reads").with([{ name, type, isWritable: false }]);
    return terms.quantified(operator, name, type, inner[operator === "sum" ? "integer" : "condition"](depth - 1));
  }

  private divisor(term: Term): Term {
    return this.dice.chance(this.style.risk) ? term : operation(term, "|", literal(1));
  }

  private applied(pattern: string, apply: (value: bigint) => bigint, operand: Term): Term {
    return computed(pattern.replace("#", operand.text), (memory) => apply(read(operand, memory)));
  }
}

function isSmall({ type }: Term): boolean {
  return fits(type, ranged(-5, 5));
}

function widest(a: Type, b: Type): Type {
  if (a === b) return a;
  if (isLeaf(a) || isLeaf(b)) return { ...WIDE };
  return { ...a, parts: a.parts.map((part, at) => widest(part, b.parts[at])) };
}
