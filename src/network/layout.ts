import type { CheckedModel, Expression, Type, Variable } from "../language/checked.ts";
import { expressionsOfModel, rootsOf, walk } from "../language/walk.ts";
import { fieldOffset, forEachLeaf, isAggregate, leafCount } from "./leaves.ts";
import { clip, type Interval, type Ranges } from "./ranges.ts";

/** One leaf of a variable. An integer is `min` plus `bits` bits at `shift` in `word`; a constant has no bits. */
export interface Cell {
  readonly name: string;
  readonly type: Type;
  readonly initial: number;
  readonly word: number;
  readonly shift: number;
  readonly bits: number;
  readonly min: number;
  /** The clock's number, from 1; 0 for anything else, hybrid clocks included. */
  readonly clock: number;
}

/** Locals are not stored with states, so each can have a word of its own, which is faster. */
const WHOLE_WORD: Interval = { min: 0, max: 2 ** 32 - 1 };

export function maskOf({ bits }: Cell): number {
  return (2 ** bits - 1) | 0;
}

export function isDiscrete(type: Type): boolean {
  return type.kind === "int" || type.kind === "bool";
}

/**
 * Gives every leaf an address, and every integer a bit field. Compiled code works on the packed words directly, so a
 * state is never packed or unpacked. The state's part depends on the model alone, never on the query.
 */
export class Layout {
  /** The locations of the processes, then the model's variables, then constants, locals and temporaries. */
  readonly cells: Cell[] = [];
  /** By clock number. The last two belong to the algorithms: no model resets or reads them. */
  readonly clockNames: string[] = ["0"];
  readonly elapsedClock: number;
  readonly spareClock: number;
  readonly stateCells: number;
  readonly stateWords: number;
  readonly words: number;
  private readonly addresses = new Map<Variable | Expression, number>();
  private word = 0;
  private shift = 0;

  constructor(model: CheckedModel, ranges: Ranges, observed: readonly Expression[]) {
    for (const { name, locations, initial } of model.processes) {
      const range = { min: 0, max: locations.length - 1 };
      this.addCell(name, { kind: "int", ...range }, initial, range);
    }
    for (const variable of model.variables) {
      this.addVariable(variable, ranges.isWritten(variable) ? ranges.ofVariable(variable) : undefined);
    }
    this.elapsedClock = this.clockNames.push("#time") - 1;
    this.spareClock = this.clockNames.push("#spare") - 1;
    this.stateCells = this.cells.length;
    this.stateWords = ++this.word;
    this.shift = 0;
    walk([...expressionsOfModel(model), ...observed, ...model.channelPriorities.map(({ channel }) => channel)], {
      expression: (expression) => this.makeRoomFor(expression),
      statement: (statement) => {
        if (statement.kind === "declare" && isAggregate(statement.variable.type)) this.addScratch(statement.variable);
      },
    });
    this.words = this.word + 1;
  }

  /** Undefined for a reference, and for a scalar local that no reference ever points to. */
  addressOf(owner: Variable | Expression): number | undefined {
    return this.addresses.get(owner);
  }

  /** The address of an l-value that is the same on every evaluation. */
  fixedAddress(expression: Expression): number | undefined {
    if (expression.kind === "variable") return this.addresses.get(expression.variable);
    if (expression.kind === "field") {
      const base = this.fixedAddress(expression.struct);
      return base === undefined ? base : base + fieldOffset(expression.struct.type, expression.field);
    }
    if (expression.kind !== "index" || expression.index.kind !== "literal") return undefined;
    const { array, index, type } = expression;
    const base = this.fixedAddress(array);
    if (base === undefined || array.type.kind !== "array") return undefined;
    const { min, max } = array.type.index;
    return index.value < min || index.value > max ? undefined : base + (index.value - min) * leafCount(type);
  }

  /** Every address that an l-value may have; undefined if it goes through a reference. */
  possibleAddresses(expression: Expression): number[] | undefined {
    const fixed = this.fixedAddress(expression);
    if (fixed !== undefined) return [fixed];
    if (expression.kind === "field") {
      const offset = fieldOffset(expression.struct.type, expression.field);
      return this.possibleAddresses(expression.struct)?.map((base) => base + offset);
    }
    if (expression.kind === "index") {
      const stride = leafCount(expression.type);
      const length = leafCount(expression.array.type) / stride;
      return this.possibleAddresses(expression.array)?.flatMap((base) =>
        Array.from({ length }, (_, index) => base + index * stride),
      );
    }
    if (expression.kind !== "conditional") return undefined;
    const [first, second] = [expression.whenTrue, expression.whenFalse].map((arm) => this.possibleAddresses(arm));
    return first && second && [...first, ...second];
  }

  /** The numbers of the clocks that an l-value may be or contain. */
  possibleClocks(expression: Expression): number[] {
    const size = leafCount(expression.type);
    const cells = this.possibleAddresses(expression)?.flatMap((base) => this.cells.slice(base, base + size));
    return (cells ?? this.cells).map(({ clock }) => clock).filter((clock) => clock > 0);
  }

  private makeRoomFor(expression: Expression): void {
    if (expression.kind === "variable" && expression.variable.storage === "constant") {
      if (!this.addresses.has(expression.variable)) this.addVariable(expression.variable, undefined);
    }
    if (expression.kind === "assign" && expression.target.kind !== "variable") {
      for (const root of rootsOf(expression.target)) if (root.storage === "local") this.addScratch(root);
    }
    if (expression.kind !== "call") return;
    if (isAggregate(expression.type)) this.addScratch(expression);
    expression.callee.parameters.forEach((parameter, position) => {
      const operand = expression.operands[position];
      if (parameter.storage !== "reference") {
        if (isAggregate(parameter.type)) this.addScratch(parameter);
      } else {
        for (const root of rootsOf(operand)) if (root.storage === "local") this.addScratch(root);
      }
    });
  }

  /** Models have no recursion, so a local needs only one place. */
  private addScratch(owner: Variable | Expression, type: Type = owner.type): void {
    if (this.addresses.has(owner)) return;
    this.addresses.set(owner, this.cells.length);
    const name = "storage" in owner ? owner.name : "a temporary";
    forEachLeaf(type, name, (leaf, leafName) => this.addCell(leafName, leaf, 0, WHOLE_WORD));
  }

  /** Without a range, the variable keeps its initial value for ever. */
  private addVariable(variable: Variable, range: Interval | undefined): void {
    const base = this.cells.length;
    this.addresses.set(variable, base);
    forEachLeaf(variable.type, variable.name, (type, name) => {
      const initial = variable.initial[this.cells.length - base];
      // Doubles that change, and hybrid clocks, are not part of a symbolic state: their value is unknown.
      const isUnknown = type.kind === "clock" ? type.hybrid : type.kind === "double" && range;
      this.addCell(name, type, isUnknown ? NaN : initial, range ? clip(range, type) : { min: initial, max: initial });
    });
  }

  private addCell(name: string, type: Type, initial: number, { min, max }: Interval): void {
    const bits = isDiscrete(type) ? 32 - Math.clz32(max - min) : 0;
    if (this.shift + bits > 32) {
      this.word++;
      this.shift = 0;
    }
    const clock = type.kind === "clock" && !type.hybrid ? this.clockNames.push(name) - 1 : 0;
    this.cells.push({ name, type, initial, word: this.word, shift: this.shift & 31, bits, min, clock });
    this.shift += bits;
  }
}
