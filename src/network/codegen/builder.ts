import type { Span } from "../../language/source.ts";
import { INTEGER } from "../../language/types.ts";
import type { Interval } from "../analysis/ranges.ts";
import type { Block, Primitive, Reason, Register, Routine, Step, Value, ValueType } from "./form.ts";
import { binary, compare, constant, select, TRUE } from "./values.ts";

/** Work is counted in expressions and steps. This much of it counts as one more turn of a loop. */
const WORK_IN_A_TURN = 256;
/** A function, or a loop over a range, that does less has no poll: the code around it pays. */
const MOST_WORK_WITHOUT_POLL = 1024;

/** A model may nest more deeply than a back end's parser can, so a value is cut at every so many levels. */
export const MOST_NESTED = 32;

/** A routine, with the work that each call of it leaves for its caller to count. */
export interface Callee {
  readonly routine: Routine;
  readonly work: number;
}

/** Steps, and the value that they lead to. */
export interface Branch {
  readonly steps: Step[];
  readonly value: Value;
}

/** Collects the steps and registers of one routine. */
export class Builder {
  /** Temporaries are a stack of this height. Setting it back frees some, which keeps a long routine's frame small. */
  height = 0;
  /** An upper bound on what the code so far does between polls. */
  work = 0;
  private steps: Step[] = [];
  private readonly enclosing: Step[][] = [];
  private readonly registers: Register[] = [];
  private readonly temporaries: Partial<Record<ValueType, Register>>[] = [];
  private readonly isTemporary: boolean[] = [];
  private readonly ranges: (Interval | undefined)[] = [];

  /** The caller sees to it that the register never holds a value outside `range`. */
  register(type: ValueType, range?: Interval): Register {
    const register: Register = { kind: "register", type, id: this.registers.length };
    this.registers.push(register);
    this.ranges.push(range);
    this.isTemporary.push(false);
    return register;
  }

  temporary(type: ValueType): Register {
    this.temporaries[this.height] ??= {};
    const byType = this.temporaries[this.height++];
    byType[type] ??= this.register(type);
    this.isTemporary[byType[type].id] = true;
    return byType[type];
  }

  add(step: Step): void {
    this.work++;
    this.steps.push(step);
  }

  set(register: Register, value: Value): void {
    if (value !== register) this.add({ kind: "set", register, value });
  }

  /** Computes a value into a new temporary. */
  hold(value: Value): Register {
    const register = this.temporary(value.type);
    this.set(register, value);
    return register;
  }

  /** The value as it is now, whatever later steps change. */
  frozen(value: Value): Value {
    const isFrozen = value.kind === "constant" || (value.kind === "register" && this.isTemporary[value.id]);
    return isFrozen ? value : this.hold(value);
  }

  /** The value in a form that is cheap to use twice, and that no store to memory changes. */
  atom(value: Value): Value {
    return value.kind === "register" ? value : this.frozen(value);
  }

  /** Frees the temporaries above `height`, except for one that the value may need. */
  settle(height: number, value: Value, freezes = false): Value {
    if (!freezes && this.height <= height + 1) return value;
    this.height = height;
    return value.kind === "constant" ? value : this.hold(value);
  }

  /** Until `close`, steps go into a block of their own. */
  open(): void {
    this.enclosing.push(this.steps);
    this.steps = [];
  }

  close(): Step[] {
    const block = this.steps;
    this.steps = this.enclosing.pop() as Step[];
    return block;
  }

  /** Closes a block that computes `value`. */
  branch(value: Value): Branch {
    return { steps: this.close(), value };
  }

  when(test: Value, whenTrue: Block, whenFalse: Block = []): void {
    this.add({ kind: "if", test, whenTrue, whenFalse });
  }

  /** The value of one of two branches. The test and the branches own the temporaries above `height`. */
  choose(height: number, test: Value, whenTrue: Branch, whenFalse: Branch): Value {
    const isCut = (this.enclosing.length + 1) % MOST_NESTED === 0;
    if (!isCut && whenTrue.steps.length + whenFalse.steps.length === 0)
      return select(test, whenTrue.value, whenFalse.value);
    this.height = height;
    const register = this.temporary(whenTrue.value.type);
    for (const { steps, value } of [whenTrue, whenFalse]) {
      if (value !== register) steps.push({ kind: "set", register, value });
    }
    this.when(test, whenTrue.steps, whenFalse.steps);
    return register;
  }

  perform(name: Primitive, operands: readonly Value[], site: Span): void {
    this.add({ kind: "primitive", name, operands, site });
  }

  compute(type: ValueType, name: Primitive, operands: readonly Value[], site: Span): Register {
    const result = this.temporary(type);
    this.add({ kind: "primitive", name, operands, result, site });
    return result;
  }

  fault(reason: Reason, site: Span, when: Value = TRUE): void {
    this.add({ kind: "fault", when, reason, site });
  }

  /** Gives a register that no run gets to read. */
  refuse(message: string, site: Span, type: ValueType): Value {
    this.fault({ kind: "unsupported", message }, site);
    return this.temporary(type);
  }

  /** The value, after a fault if it is outside the range. */
  within(given: Value, { min, max }: Interval, site: Span, reason: (value: Value) => Reason): Value {
    const known = this.rangeOf(given);
    if (known && known.min >= min && known.max <= max) return given;
    const value = this.atom(given);
    const [below, above] = [
      compare("<", value, constant(value.type, min)),
      compare(">", value, constant(value.type, max)),
    ];
    this.fault(reason(value), site, binary("||", below, above));
    return value;
  }

  /** A poll for the work since there was `before`. */
  poll(before: number): Step {
    return { kind: "poll", turns: 1 + Math.floor((this.work - before) / WORK_IN_A_TURN) };
  }

  /** Closes the body of a loop over a range, which was opened when the work was `before`. */
  closeRange(counter: Register, { min, max }: Interval, before: number): void {
    const body = this.close();
    const total = (this.work - before + 1) * (max - min + 1);
    if (total > MOST_WORK_WITHOUT_POLL) body.unshift(this.poll(before));
    else this.work = before + total;
    this.add({ kind: "range", counter, min, max, body });
  }

  /** Calls can multiply without any loop, so a routine that does much has a poll of its own. */
  finish(parameters: readonly Register[], returns: ValueType | undefined): Callee {
    const polls = this.work > MOST_WORK_WITHOUT_POLL;
    if (polls) this.steps.unshift(this.poll(0));
    const passed = new Set(parameters);
    const locals = this.registers.filter((register) => !passed.has(register));
    return { routine: { parameters, locals, returns, body: this.steps }, work: polls ? 0 : this.work };
  }

  /** Of an int, by how it is made. The type of an expression proves nothing: a constant reference may misstate it. */
  private rangeOf(value: Value): Interval | undefined {
    if (value.type !== "int") return undefined;
    if (value.kind === "constant") return { min: value.value, max: value.value };
    if (value.kind === "register") return this.ranges[value.id] ?? INTEGER;
    if (value.kind === "convert" && value.operand.type === "truth") return { min: 0, max: 1 };
    if (value.kind !== "loadField") return INTEGER;
    const { min, bits } = value.field;
    const max = min + 2 ** bits - 1;
    return max <= INTEGER.max ? { min, max } : INTEGER;
  }
}
