import { type Pace, UNLIMITED } from "../../base/pace.ts";
import type { Arithmetic, Comparison } from "../../language/checked.ts";
import { calculate } from "../../language/evaluation/arithmetic.ts";
import { Fault } from "../../language/faults.ts";
import { type Span, textOf } from "../../language/source.ts";
import { MAX_CONSTANT } from "../../zones/bound.ts";
import { isDiscrete, type Layout, maskOf } from "../analysis/layout.ts";
import { declaredRange } from "../analysis/ranges.ts";
import { NondeterministicChoices } from "../choices.ts";
import { ALWAYS, and, type ClockFormula, type Conjunction, comparison, NEVER } from "../clock-formula.ts";
import { Resets } from "../resets.ts";

/** Of each cell: its word, shift, mask and base, and the least and greatest value of its type. */
export const FIELDS = 6;
const ITERATIONS_BETWEEN_POLLS = 1 << 16;
/** As much work as one turn of a short loop. */
const LEAVES_IN_AN_ITERATION = 16;
const MOST_CONVEX_PARTS = 100_000;
const CONTINUOUS =
  "depends on a double, a hybrid clock, a clock's value or a random number, which zones do not track, or is not a number";
/** The kinds of leaf. */
const REAL = 0;
const INTEGER = 1;
const BOOLEAN = 2;

/** The memory that compiled code runs on, and the operations too long to inline. A site is a place in the source. */
export class Machine {
  /** The current state, followed by the locals. */
  readonly words: Int32Array;
  /** By address. NaN stands for a value that a symbolic state does not hold. */
  readonly reals: Float64Array;
  readonly resets: Resets;
  readonly guesses = new NondeterministicChoices();
  /** The clocks whose rate the invariants evaluated so far have set to 0, and to anything else but 1. */
  readonly stopped: number[] = [];
  readonly drifting: number[] = [];
  /** The value of `deadlock` in a predicate. */
  isDeadlocked = false;
  /** Called now and then inside loops, so that a limit can end a function that never returns. */
  poll: () => void = () => {};
  fuel = ITERATIONS_BETWEEN_POLLS;
  readonly sites: Span[] = [];
  private readonly fields: Int32Array;
  private readonly kinds: Uint8Array;
  private readonly layout: Layout;

  /** `shared` has arrays of the right lengths, for code that finds them in a memory of its own. */
  constructor(layout: Layout, pace: Pace = UNLIMITED, shared?: Record<"words" | "fields", Int32Array>) {
    this.layout = layout;
    this.words = shared?.words ?? new Int32Array(layout.words);
    const { cells } = layout;
    this.reals = new Float64Array(cells.length);
    this.resets = new Resets(layout.clockNames.length);
    this.kinds = new Uint8Array(cells.length);
    this.fields = shared?.fields ?? new Int32Array(FIELDS * cells.length);
    cells.forEach((cell, address) => {
      pace();
      const { type, initial } = cell;
      const { min, max } = declaredRange(type);
      this.reals[address] = cell.clock > 0 ? NaN : initial;
      this.kinds[address] = type.kind === "bool" ? BOOLEAN : isDiscrete(type) ? INTEGER : REAL;
      this.fields.set([cell.word, cell.shift, maskOf(cell), cell.min, min, max], FIELDS * address);
      if (address < layout.stateCells && cell.bits > 0) this.put(address, initial);
    });
  }

  load(address: number): number {
    const { fields } = this;
    const at = FIELDS * address;
    return (((this.words[fields[at]] >> fields[at + 1]) & fields[at + 2]) + fields[at + 3]) | 0;
  }

  /** Writes a value known to be in range. */
  put(address: number, value: number): void {
    const { fields, words } = this;
    const at = FIELDS * address;
    const mask = fields[at + 2] << fields[at + 1];
    words[fields[at]] = (words[fields[at]] & ~mask) | (((value - fields[at + 3]) << fields[at + 1]) & mask);
  }

  store(address: number, value: number, site: number): void {
    this.put(address, this.checked(address, value, site));
  }

  /** A double of the state is not tracked, so storing in it does nothing. */
  storeReal(address: number, value: number): void {
    if (address >= this.layout.stateCells) this.reals[address] = value;
  }

  copy(to: number, from: number, count: number, site: number): void {
    this.spend((count / LEAVES_IN_AN_ITERATION) | 0);
    for (let leaf = 0; leaf < count; leaf++) {
      if (this.kinds[to + leaf] !== REAL) this.put(to + leaf, this.converted(to + leaf, from + leaf, site));
      else if (this.layout.cells[to + leaf].clock > 0) this.reset(to + leaf, from + leaf, 0, site);
      else this.storeReal(to + leaf, this.reals[from + leaf]);
    }
  }

  /** The leaves that a copy would write, for when something else may change either place before the copy is used. */
  snapshot(to: number, from: number, count: number, site: number): number[] {
    this.spend(count);
    return Array.from({ length: count }, (_, leaf) =>
      this.kinds[to + leaf] === REAL ? this.reals[from + leaf] : this.converted(to + leaf, from + leaf, site),
    );
  }

  restore(to: number, snapshot: readonly number[]): void {
    snapshot.forEach((value, leaf) => {
      if (this.kinds[to + leaf] === REAL) this.storeReal(to + leaf, value);
      else this.put(to + leaf, value);
    });
  }

  /** A local whose range excludes zero starts at its least value. */
  zero(address: number, count: number): void {
    this.spend((count / LEAVES_IN_AN_ITERATION) | 0);
    for (let leaf = address; leaf < address + count; leaf++) {
      const { min, max } = declaredRange(this.layout.cells[leaf].type);
      this.put(leaf, min > 0 || max < 0 ? min : 0);
      this.reals[leaf] = 0;
    }
  }

  equal(first: number, second: number, count: number, site: number): boolean {
    this.spend((count / LEAVES_IN_AN_ITERATION) | 0);
    for (let leaf = 0; leaf < count; leaf++) {
      if (this.leafAt(first + leaf, site) !== this.leafAt(second + leaf, site)) return false;
    }
    return true;
  }

  equalsSnapshot(snapshot: readonly number[], address: number, count: number, site: number): boolean {
    for (let leaf = 0; leaf < count; leaf++) {
      if (this.known(snapshot[leaf], site) !== this.leafAt(address + leaf, site)) return false;
    }
    return true;
  }

  power(base: number, exponent: number, site: number): number {
    return this.calculate("**", base, exponent, false, site);
  }

  realPower(base: number, exponent: number, site: number): number {
    return this.calculate("**", base, exponent, true, site);
  }

  guess(): number {
    return this.guesses.next();
  }

  /** An unknown operand gives an unknown result, even where C would pass over a NaN. */
  builtin(apply: (...operands: number[]) => number, ...operands: number[]): number {
    return operands.some(Number.isNaN) ? NaN : apply(...operands);
  }

  /** `and`, under the limits: a conjunction of disjunctions can have exponentially many convex parts. */
  and(first: ClockFormula, second: ClockFormula, site: number): ClockFormula {
    if (first.length <= 1 && second.length <= 1) return and(first, second);
    if (first === ALWAYS || second === ALWAYS) return and(first, second);
    const parts: Conjunction[] = [];
    for (const conjunction of first) {
      this.spend(second.length);
      for (const part of and([conjunction], second)) parts.push(part);
      if (parts.length > MOST_CONVEX_PARTS) {
        this.refuse(`a clock constraint has more convex parts than the limit of ${MOST_CONVEX_PARTS}`, site);
      }
    }
    return parts.length > 0 ? parts : NEVER;
  }

  /** `from` is the address of another clock, or -1. */
  reset(address: number, from: number, value: number, site: number): void {
    const { clock, name } = this.layout.cells[address];
    if (clock === 0) return;
    const source = from < 0 ? 0 : this.clockAt(from, site);
    if (value < 0 && source === 0) this.fail(`clock ${name} cannot be set to ${value}`, site);
    if (value < 0) this.refuse(`adding ${value} to a clock makes verification undecidable`, site);
    this.resets.assign(clock, source, this.clockConstant(value, site));
  }

  /** `minus` is the address of another clock, or -1. */
  compare(address: number, minus: number, operator: Comparison, bound: number, site: number): ClockFormula {
    const subtracted = minus < 0 ? 0 : this.clockAt(minus, site);
    return comparison(this.clockAt(address, site), subtracted, operator, this.clockConstant(bound, site));
  }

  setRate(address: number, rate: number): void {
    const { clock } = this.layout.cells[address];
    if (clock > 0 && rate !== 1) (rate === 0 ? this.stopped : this.drifting).push(clock);
  }

  refuel(): void {
    this.fuel = ITERATIONS_BETWEEN_POLLS;
    this.poll();
  }

  cellOutOfRange(address: number, value: number, site: number): never {
    const { name, type } = this.layout.cells[address];
    const { min, max } = declaredRange(type);
    this.fail(`the value ${value} is outside the range [${min},${max}] of ${name}`, site);
  }

  outOfRange(value: number, min: number, max: number, site: number): never {
    this.fail(`the value ${value} is outside the range [${min},${max}] of ${this.textAt(site)}`, site);
  }

  badIndex(index: number, min: number, max: number, site: number): never {
    this.fail(`the index ${index} is outside the range [${min},${max}] in ${this.textAt(site)}`, site);
  }

  badDivision(site: number): void {
    this.calculate("/", 0, 0, false, site);
  }

  badShift(count: number, site: number): void {
    this.calculate("<<", 0, count, false, site);
  }

  unknown(site: number): never {
    this.refuse(`${this.textAt(site)} ${CONTINUOUS}`, site);
  }

  fail(message: string, site: number): never {
    throw new Fault("error", message, this.sites[site]);
  }

  refuse(message: string, site: number): never {
    throw new Fault("unsupported", message, this.sites[site]);
  }

  private calculate(operator: Arithmetic, a: number, b: number, real: boolean, site: number): number {
    const result = calculate(operator, a, b, real);
    return typeof result === "string" ? this.fail(result, site) : result;
  }

  /** A double on its way into the discrete state or a decision. */
  private known(value: number, site: number): number {
    return Number.isNaN(value) ? this.unknown(site) : value;
  }

  private spend(iterations: number): void {
    this.fuel -= iterations;
    if (this.fuel < 0) this.refuel();
  }

  private checked(address: number, value: number, site: number): number {
    const at = FIELDS * address;
    if (value < this.fields[at + 4] || value > this.fields[at + 5]) this.cellOutOfRange(address, value, site);
    return value;
  }

  /** The integer at `from`, as the leaf at `to` would store it. */
  private converted(to: number, from: number, site: number): number {
    const value = this.load(from);
    return this.kinds[to] === BOOLEAN ? Number(value !== 0) : this.checked(to, value, site);
  }

  private leafAt(address: number, site: number): number {
    return this.kinds[address] === REAL ? this.known(this.reals[address], site) : this.load(address);
  }

  private clockAt(address: number, site: number): number {
    return this.layout.cells[address].clock || this.unknown(site);
  }

  private clockConstant(value: number, site: number): number {
    if (Number.isInteger(this.known(value, site)) && Math.abs(value) <= MAX_CONSTANT) return value;
    this.refuse(`a clock meets ${value}, but only whole numbers up to ${MAX_CONSTANT} are supported`, site);
  }

  protected textAt(site: number): string {
    return textOf(this.sites[site]).replace(/\s+/g, " ").slice(0, 80);
  }
}
