import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Expression, ModelFunction, Statement, Variable } from "../../language/checked.ts";
import { measure } from "../../language/types.ts";
import { operandsOf, present, rootsOf } from "../../language/walk.ts";
import {
  ALL_BITS,
  type Bits,
  bitRange,
  difference,
  intersection,
  NO_BITS,
  runsOf,
  union,
  type WordRun,
} from "./bits.ts";
import { ByChannel } from "./channels.ts";
import type { Layout } from "./layout.ts";
import { statisticalIncrements } from "./statistics.ts";

/** Each set holds parts of the state: first the bits of the packed words, then one bit for each clock. */
export interface Effect {
  /** What may be read before it is written. */
  reads: Bits;
  /** What is written on every path. */
  writes: Bits;
  /** What is written on some path. */
  changes: Bits;
}

function noEffect(): Effect {
  return { reads: NO_BITS, writes: NO_BITS, changes: NO_BITS };
}

/** Finds what code reads, what it may change, and what it is sure to overwrite. */
export class Effects {
  /** The bits of all variables, without locations and clocks. */
  readonly variableBits: Bits;
  private readonly layout: Layout;
  private readonly pace: Pace;
  /** The width of every set. */
  private readonly words: number;
  private readonly increments: ReadonlySet<Expression>;
  private readonly ofFunctions = new Map<ModelFunction, Effect>();
  private readonly changedReferences = new Set<Variable>();
  /** What every sender has overwritten by the time that a receiver's update runs. */
  private readonly senderWrites: ByChannel<Bits>;

  constructor(model: CheckedModel, layout: Layout, pace: Pace) {
    this.layout = layout;
    this.pace = pace;
    this.words = 2 ** Math.ceil(Math.log2(layout.stateWords + layout.clockNames.length / 32));
    this.variableBits = bitRange(
      layout.bitsBefore(model.processes.length),
      layout.bitsBefore(layout.stateCells),
      this.words,
    );
    this.increments = statisticalIncrements(model, pace);
    this.senderWrites = new ByChannel(layout, ALL_BITS, intersection);
    for (const { edges } of model.processes) {
      for (const { sync, updates } of edges) {
        pace();
        if (sync?.sends) this.senderWrites.add(sync.channel, this.of(updates).writes);
      }
    }
  }

  clockBits(first: number, end = first + 1): Bits {
    const base = 32 * this.layout.stateWords;
    return bitRange(base + first, base + end, this.words);
  }

  /** The masks of the packed words that hold some of these variables. */
  runsOf(bits: Bits): WordRun[] {
    const runs = runsOf(intersection(bits, this.variableBits), this.words);
    this.pace(runs.length);
    return runs;
  }

  of(expressions: readonly Expression[]): Effect {
    const effect = noEffect();
    for (const expression of expressions) this.evaluate(expression, effect);
    return effect;
  }

  /** What decides whether an edge is enabled, and on which channel. */
  readBy({ guard, sync }: Edge): Bits {
    return this.of(present(guard, sync?.channel)).reads;
  }

  /** The reads and writes of an edge's updates, counting on the sender's if it receives. */
  ofUpdates({ sync, updates }: Edge): Pick<Effect, "reads" | "writes"> {
    this.pace();
    const { reads, writes } = this.of(updates);
    const before = sync && !sync.sends ? this.senderWrites.of(sync.channel) : NO_BITS;
    return { reads: difference(reads, before), writes: union(writes, before) };
  }

  /** Of so many cells from an address on. */
  bitsAt(address: number, count: number): Bits {
    const { layout } = this;
    if (address >= layout.stateCells) return NO_BITS;
    const end = address + count;
    return union(
      bitRange(layout.bitsBefore(address), layout.bitsBefore(end), this.words),
      this.clockBits(layout.firstClockFrom(address), layout.firstClockFrom(end)),
    );
  }

  /** All that a place may cover. What a reference points to is counted where it is passed. */
  private bitsOf(place: Expression): Bits {
    const address = this.layout.fixedAddress(place);
    if (address !== undefined) return this.bitsAt(address, measure(place.type).size);
    switch (place.kind) {
      case "index":
        return this.bitsOf(place.array);
      case "field":
        return this.bitsOf(place.struct);
      case "assign":
        return this.bitsOf(place.target);
      case "conditional":
        return union(this.bitsOf(place.whenTrue), this.bitsOf(place.whenFalse));
      default:
        return NO_BITS;
    }
  }

  /** Evaluates what is needed to find a place, without reading it. */
  private locate(place: Expression, effect: Effect): void {
    if (place.kind === "field") {
      this.locate(place.struct, effect);
    } else if (place.kind === "index") {
      this.locate(place.array, effect);
      this.evaluate(place.index, effect);
    } else if (place.kind !== "variable") {
      this.evaluate(place, effect);
    }
  }

  private read(bits: Bits, effect: Effect): void {
    effect.reads = union(effect.reads, difference(bits, effect.writes));
  }

  private change(place: Expression, effect: Effect): void {
    effect.changes = union(effect.changes, this.bitsOf(place));
    for (const root of rootsOf(place)) if (root.storage === "reference") this.changedReferences.add(root);
  }

  private overwrite(place: Expression, effect: Effect): void {
    this.change(place, effect);
    if (this.layout.fixedAddress(place) !== undefined) effect.writes = union(effect.writes, this.bitsOf(place));
  }

  /** Runs code that may be skipped: its reads and changes count, its writes do not. */
  private perhaps(effect: Effect, run: () => void): void {
    const { writes } = effect;
    run();
    effect.writes = writes;
  }

  private evaluate(expression: Expression, effect: Effect): void {
    this.pace();
    switch (expression.kind) {
      case "variable":
      case "index":
      case "field":
        this.locate(expression, effect);
        this.read(this.bitsOf(expression), effect);
        return;
      case "assign": {
        const { target, operator, value } = expression;
        if (operator && !this.increments.has(expression)) this.evaluate(target, effect);
        else this.locate(target, effect);
        this.evaluate(value, effect);
        // A query may read the statistics, and then they pass through an increment.
        if (operator) this.change(target, effect);
        else this.overwrite(target, effect);
        return;
      }
      case "reset":
        this.locate(expression.clock, effect);
        for (const operand of present(expression.from, expression.value)) this.evaluate(operand, effect);
        this.overwrite(expression.clock, effect);
        return;
      case "call": {
        const { callee, operands } = expression;
        for (const operand of operands) this.evaluate(operand, effect);
        const { reads, writes, changes } = this.ofFunction(callee);
        this.read(reads, effect);
        effect.writes = union(effect.writes, writes);
        effect.changes = union(effect.changes, changes);
        callee.parameters.forEach((parameter, position) => {
          if (this.changedReferences.has(parameter)) this.change(operands[position], effect);
        });
        return;
      }
      default: {
        // Without `perhaps`, whose frames would overflow the stack within the limits on nesting.
        const operands = operandsOf(expression);
        for (let position = 0; position < operands.length; position++) {
          const { writes } = effect;
          this.evaluate(operands[position], effect);
          if (!isAlwaysEvaluated(expression, position)) effect.writes = writes;
        }
      }
    }
  }

  private ofFunction(callee: ModelFunction): Effect {
    let effect = this.ofFunctions.get(callee);
    if (!effect) {
      effect = noEffect();
      const atReturns = { writes: ALL_BITS };
      this.execute(callee.body, effect, atReturns);
      effect.writes = intersection(effect.writes, atReturns.writes);
      this.ofFunctions.set(callee, effect);
    }
    return effect;
  }

  private execute(statement: Statement, effect: Effect, atReturns: { writes: Bits }): void {
    switch (statement.kind) {
      case "block":
        for (const inner of statement.statements) this.execute(inner, effect, atReturns);
        return;
      case "expression":
        this.evaluate(statement.expression, effect);
        return;
      case "declare":
        for (const value of statement.values) this.evaluate(value, effect);
        return;
      case "assert":
        this.evaluate(statement.test, effect);
        return;
      case "if": {
        this.evaluate(statement.test, effect);
        const before = effect.writes;
        this.execute(statement.whenTrue, effect, atReturns);
        const ifTrue = effect.writes;
        effect.writes = before;
        if (statement.whenFalse) this.execute(statement.whenFalse, effect, atReturns);
        effect.writes = intersection(effect.writes, ifTrue);
        return;
      }
      case "loop":
        for (const part of [statement.test, ...statement.step]) this.perhaps(effect, () => this.evaluate(part, effect));
        this.perhaps(effect, () => this.execute(statement.body, effect, atReturns));
        return;
      case "range":
        this.perhaps(effect, () => this.execute(statement.body, effect, atReturns));
        return;
      case "return":
        if (statement.value) this.evaluate(statement.value, effect);
        atReturns.writes = intersection(atReturns.writes, effect.writes);
        return;
      default:
        statement.kind satisfies "break" | "continue";
    }
  }
}

function isAlwaysEvaluated(expression: Expression, operand: number): boolean {
  switch (expression.kind) {
    case "unary":
    case "comma":
      return true;
    case "binary":
      return operand === 0 || (expression.operator !== "&&" && expression.operator !== "||");
    default:
      return expression.kind === "conditional" && operand === 0;
  }
}
