import { type Pace, UNLIMITED } from "../../base/pace.ts";
import type { CheckedModel, Expression, Type, Variable } from "../../language/checked.ts";
import { Fault } from "../../language/faults.ts";
import { fieldOffset, isAggregate, leafCount } from "../../language/leaves.ts";
import { LIMITS } from "../../language/limits.ts";
import { measure } from "../../language/types.ts";
import { expressionsOfModel, rootsOf, walk } from "../../language/walk.ts";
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

/** What a cell is a leaf of. */
interface Whole {
  readonly name: string;
  readonly type: Type;
}

/** Spells out its name only on demand: for a large array, the names would take more memory than all the rest. */
class Leaf implements Cell {
  readonly type: Type;
  readonly initial: number;
  readonly word: number;
  readonly shift: number;
  readonly bits: number;
  readonly min: number;
  readonly clock: number;
  /** Where the bits of the cells before it end. */
  readonly start: number;
  private readonly whole: Whole;
  private readonly position: number;

  constructor(whole: Whole, position: number, start: number, cell: Omit<Cell, "name">) {
    this.type = cell.type;
    this.initial = cell.initial;
    this.word = cell.word;
    this.shift = cell.shift;
    this.bits = cell.bits;
    this.min = cell.min;
    this.clock = cell.clock;
    this.start = start;
    this.whole = whole;
    this.position = position;
  }

  get name(): string {
    return nameOfLeaf(this.whole.name, this.whole.type, this.position);
  }
}

function nameOfLeaf(name: string, type: Type, position: number): string {
  if (type.kind === "array") {
    const stride = leafCount(type.element);
    return nameOfLeaf(`${name}[${type.index.min + Math.floor(position / stride)}]`, type.element, position % stride);
  }
  if (type.kind !== "struct") return name;
  let rest = position;
  for (const field of type.fields) {
    if (rest < leafCount(field.type)) return nameOfLeaf(`${name}.${field.name}`, field.type, rest);
    rest -= leafCount(field.type);
  }
  return name;
}

function forEachLeaf(type: Type, visit: (leaf: Type) => void): void {
  if (type.kind === "array") for (let at = type.index.min; at <= type.index.max; at++) forEachLeaf(type.element, visit);
  else if (type.kind === "struct") for (const field of type.fields) forEachLeaf(field.type, visit);
  else visit(type);
}

/** With its share of the machine. */
const BYTES_PER_CELL = 160;
const CELLS_IN_A_RESERVATION = 1 << 12;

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
  readonly cells: readonly Cell[];
  /** By clock number. The last two belong to the algorithms: no model resets or reads them. */
  readonly clockNames: string[] = ["0"];
  /** The addresses of the model's clocks, in order: that of clock 1 comes first. */
  readonly clockAddresses: number[] = [];
  readonly elapsedClock: number;
  readonly spareClock: number;
  readonly stateCells: number;
  readonly stateWords: number;
  readonly words: number;
  private readonly addresses = new Map<Variable | Expression, number>();
  private readonly leaves: Leaf[] = [];
  private readonly pace: Pace;
  private readonly reserve: (bytes: number) => void;
  private readonly stateBits: number;
  private word = 0;
  private shift = 0;
  private temporaries = 0;

  constructor(
    model: CheckedModel,
    ranges: Ranges,
    observed: readonly Expression[],
    pace: Pace = UNLIMITED,
    reserve: (bytes: number) => void = () => {},
  ) {
    this.reserve = reserve;
    this.cells = this.leaves;
    this.pace = pace;
    for (const { name, locations, initial } of model.processes) {
      const type: Type = { kind: "int", min: 0, max: locations.length - 1 };
      this.addCell({ name, type }, 0, type, initial, type);
    }
    for (const variable of model.variables) {
      this.addVariable(variable, ranges.isWritten(variable) ? ranges.ofVariable(variable) : undefined);
    }
    this.elapsedClock = this.clockNames.push("#time") - 1;
    this.spareClock = this.clockNames.push("#spare") - 1;
    this.stateCells = this.cells.length;
    this.stateBits = 32 * this.word + this.shift;
    this.stateWords = ++this.word;
    this.shift = 0;
    walk([...expressionsOfModel(model), ...observed, ...model.channelPriorities.map(({ channel }) => channel)], {
      expression: (expression) => {
        pace();
        this.makeRoomFor(expression);
      },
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

  /** How many bits of the packed words the state's cells before this address take. Unused bits go with the next cell. */
  bitsBefore(address: number): number {
    return address < this.stateCells ? this.leaves[address].start : this.stateBits;
  }

  /** The number of the first clock at or after this address, or the one after the model's last. */
  firstClockFrom(address: number): number {
    const { clockAddresses } = this;
    let [low, high] = [0, clockAddresses.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (clockAddresses[middle] < address) low = middle + 1;
      else high = middle;
    }
    return low + 1;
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
      const bases = this.possibleAddresses(expression.array);
      const addresses: number[] = [];
      for (const base of bases ?? [])
        for (let index = 0; index < length; index++) addresses.push(base + index * stride);
      this.pace(addresses.length);
      return bases && addresses;
    }
    if (expression.kind !== "conditional") return undefined;
    const [first, second] = [expression.whenTrue, expression.whenFalse].map((arm) => this.possibleAddresses(arm));
    return first && second && [...first, ...second];
  }

  /** The numbers of the clocks that an l-value may be or contain. */
  possibleClocks(expression: Expression): number[] {
    if (measure(expression.type).clocks === 0) return [];
    const size = leafCount(expression.type);
    const bases = this.possibleAddresses(expression);
    if (!bases) return this.clockAddresses.map((_, at) => at + 1);
    const clocks: number[] = [];
    for (const base of bases) {
      for (let clock = this.firstClockFrom(base); this.clockAddresses[clock - 1] < base + size; clock++)
        clocks.push(clock);
    }
    return clocks;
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
    if (!("storage" in owner)) this.temporaries += leafCount(type);
    if (this.temporaries > LIMITS.modelSize) {
      const reason = `the intermediate results of expressions hold more values than the limit of ${LIMITS.modelSize}`;
      throw new Fault("unsupported", reason, owner.span);
    }
    const whole = { name: "storage" in owner ? owner.name : "a temporary", type };
    let position = 0;
    forEachLeaf(type, (leaf) => this.addCell(whole, position++, leaf, 0, WHOLE_WORD));
  }

  /** Without a range, the variable keeps its initial value for ever. */
  private addVariable(variable: Variable, range: Interval | undefined): void {
    this.addresses.set(variable, this.cells.length);
    let position = 0;
    forEachLeaf(variable.type, (type) => {
      const initial = variable.initial[position];
      // Doubles that change, and hybrid clocks, are not part of a symbolic state: their value is unknown.
      const isUnknown = type.kind === "clock" ? type.hybrid : type.kind === "double" && range;
      const values = range ? clip(range, type) : { min: initial, max: initial };
      this.addCell(variable, position++, type, isUnknown ? NaN : initial, values);
    });
  }

  private addCell(whole: Whole, position: number, type: Type, initial: number, { min, max }: Interval): void {
    this.pace();
    if ((this.cells.length + 1) % CELLS_IN_A_RESERVATION === 0) this.reserve(CELLS_IN_A_RESERVATION * BYTES_PER_CELL);
    const start = 32 * this.word + this.shift;
    const bits = isDiscrete(type) ? 32 - Math.clz32(max - min) : 0;
    if (this.shift + bits > 32) {
      this.word++;
      this.shift = 0;
    }
    const clock = type.kind === "clock" && !type.hybrid ? this.clockAddresses.push(this.cells.length) : 0;
    const cell = { type, initial, word: this.word, shift: this.shift & 31, bits, min, clock };
    if (clock > 0) this.clockNames.push(nameOfLeaf(whole.name, whole.type, position));
    this.leaves.push(new Leaf(clock > 0 ? { name: this.clockNames[clock], type } : whole, position, start, cell));
    this.shift += bits;
  }
}
