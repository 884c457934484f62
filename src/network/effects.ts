import type { CheckedModel, Edge, Expression, ModelFunction, Statement } from "../language/checked.ts";
import { operandsOf, rootsOf } from "../language/walk.ts";
import type { Layout } from "./layout.ts";
import { leafCount } from "./leaves.ts";

/** A set of parts of the state: first the bits of the packed words, then one bit for each clock. */
export type Bits = bigint;

export interface Effect {
  /** What may be read before it is written. */
  reads: Bits;
  /** What is written on every path. */
  writes: Bits;
}

const EVERYTHING: Bits = -1n;

/** Finds what code reads and what it is sure to overwrite. */
export class Effects {
  private readonly layout: Layout;
  private readonly ofFunctions = new Map<ModelFunction, Effect>();
  private readonly ofRanges = new Map<string, Bits>();
  /** By channel address: what every sender has overwritten by the time that a receiver's update runs. */
  private readonly senderWrites = new Map<number, Bits>();

  constructor(model: CheckedModel, layout: Layout) {
    this.layout = layout;
    for (const { sync, updates } of model.processes.flatMap(({ edges }) => edges)) {
      if (!sync?.sends) continue;
      const { writes } = this.of(updates);
      for (const channel of layout.possibleAddresses(sync.channel) ?? []) {
        this.senderWrites.set(channel, (this.senderWrites.get(channel) ?? EVERYTHING) & writes);
      }
    }
  }

  clockBit(clock: number): Bits {
    return 1n << BigInt(32 * this.layout.stateWords + clock);
  }

  /** The masks of the packed words. */
  wordsOf(bits: Bits): Int32Array {
    const { stateWords } = this.layout;
    const digits = BigInt.asUintN(32 * stateWords, bits)
      .toString(16)
      .padStart(8 * stateWords, "0");
    const masks = Int32Array.from({ length: stateWords }, (_, at) =>
      Number.parseInt(digits.slice(8 * at, 8 * at + 8), 16),
    );
    return masks.reverse();
  }

  of(expressions: readonly Expression[]): Effect {
    const effect = { reads: 0n, writes: 0n };
    for (const expression of expressions) this.discarded(expression, effect);
    return effect;
  }

  /** The effect of an edge's updates, counting on the sender's if it receives. */
  ofUpdates({ sync, updates }: Edge): Effect {
    const { reads, writes } = this.of(updates);
    const channels = sync && !sync.sends ? this.layout.possibleAddresses(sync.channel) : undefined;
    const before = channels?.reduce((all, channel) => all & (this.senderWrites.get(channel) ?? EVERYTHING), EVERYTHING);
    return { reads: reads & ~(before ?? 0n), writes: writes | (before ?? 0n) };
  }

  private bitsAt(address: number, count: number): Bits {
    const key = `${address} ${count}`;
    let bits = this.ofRanges.get(key);
    if (bits === undefined) {
      bits = 0n;
      for (const cell of this.layout.cells.slice(address, Math.min(address + count, this.layout.stateCells))) {
        if (cell.clock > 0) bits |= this.clockBit(cell.clock);
        else if (cell.bits > 0) bits |= ((1n << BigInt(cell.bits)) - 1n) << BigInt(32 * cell.word + cell.shift);
      }
      this.ofRanges.set(key, bits);
    }
    return bits;
  }

  /** All that a place may cover. What a reference points to is counted where it is passed. */
  private bitsOf(place: Expression): Bits {
    const address = this.layout.fixedAddress(place);
    if (address !== undefined) return this.bitsAt(address, leafCount(place.type));
    if (place.kind === "index") return this.bitsOf(place.array);
    if (place.kind === "field") return this.bitsOf(place.struct);
    return place.kind === "conditional" ? this.bitsOf(place.whenTrue) | this.bitsOf(place.whenFalse) : 0n;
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

  private overwrite(place: Expression, effect: Effect): void {
    if (this.layout.fixedAddress(place) !== undefined) effect.writes |= this.bitsOf(place);
  }

  /** Runs code that may be skipped: its reads count, its writes do not. */
  private perhaps(effect: Effect, run: () => void): void {
    const { writes } = effect;
    run();
    effect.writes = writes;
  }

  /** Evaluates for the side effect alone. A meta variable that is only counted up, as statistics are, is never read. */
  private discarded(expression: Expression, effect: Effect): void {
    const [root] = expression.kind === "assign" && expression.operator ? rootsOf(expression.target) : [];
    if (expression.kind !== "assign" || root?.storage !== "meta") {
      this.evaluate(expression, effect);
      return;
    }
    this.locate(expression.target, effect);
    this.evaluate(expression.value, effect);
  }

  private evaluate(expression: Expression, effect: Effect): void {
    switch (expression.kind) {
      case "variable":
      case "index":
      case "field":
        this.locate(expression, effect);
        effect.reads |= this.bitsOf(expression) & ~effect.writes;
        return;
      case "assign":
        if (expression.operator) this.evaluate(expression.target, effect);
        else this.locate(expression.target, effect);
        this.evaluate(expression.value, effect);
        this.overwrite(expression.target, effect);
        return;
      case "reset":
        this.locate(expression.clock, effect);
        for (const operand of operandsOf(expression).slice(1)) this.evaluate(operand, effect);
        this.overwrite(expression.clock, effect);
        return;
      case "call": {
        for (const operand of expression.operands) this.evaluate(operand, effect);
        const { reads, writes } = this.ofFunction(expression.callee);
        effect.reads |= reads & ~effect.writes;
        effect.writes |= writes;
        return;
      }
      default: {
        const isLazy =
          expression.kind === "conditional" || (expression.kind === "binary" && /&&|\|\|/.test(expression.operator));
        operandsOf(expression).forEach((operand, position) => {
          if (isLazy && position > 0) this.perhaps(effect, () => this.evaluate(operand, effect));
          else this.evaluate(operand, effect);
        });
      }
    }
  }

  private ofFunction(callee: ModelFunction): Effect {
    let effect = this.ofFunctions.get(callee);
    if (!effect) {
      effect = { reads: 0n, writes: 0n };
      const atReturns = { writes: EVERYTHING };
      this.execute(callee.body, effect, atReturns);
      effect.writes &= atReturns.writes;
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
        this.discarded(statement.expression, effect);
        return;
      case "declare":
        for (const value of statement.values) this.evaluate(value, effect);
        return;
      case "assert":
        this.evaluate(statement.test, effect);
        return;
      case "if": {
        this.evaluate(statement.test, effect);
        const otherwise = { ...effect };
        this.execute(statement.whenTrue, effect, atReturns);
        if (statement.whenFalse) this.execute(statement.whenFalse, otherwise, atReturns);
        effect.reads |= otherwise.reads;
        effect.writes &= otherwise.writes;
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
        atReturns.writes &= effect.writes;
    }
  }
}
