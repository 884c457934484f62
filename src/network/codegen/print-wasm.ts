import type { Pace } from "../../base/pace.ts";
import type { Comparison } from "../../language/checked.ts";
import type { ClockFormula } from "../clock-formula.ts";
import type { BitField, Block, Primitive, Register, Routine, Step, Value, ValueType } from "./form.ts";
import { FIELDS } from "./machine.ts";
import {
  assemble,
  Bytes,
  DOUBLE_OP,
  EXTERNREF,
  F64,
  I32,
  INT_OP,
  NOTHING,
  OP,
  type Signature,
  TO_INT,
  type WasmFunction,
} from "./wasm-binary.ts";

/** What the code calls outside itself. A built-in is named by `builtin` and its name. */
export type Import = Primitive | "compare" | "or" | "loadReal" | "refuel" | `builtin ${string}`;

/** The operator of a `compare` is its place here. */
export const COMPARISONS: readonly Comparison[] = ["<", "<=", "==", "!=", ">=", ">"];

/** Where the code finds things in its memory, in bytes. */
export interface Environment {
  readonly fuel: number;
  readonly words: number;
  /** The machine's `fields`. */
  readonly fields: number;
  numberOf(formula: ClockFormula): number;
}

export interface Wasm {
  readonly binary: Uint8Array<ArrayBuffer>;
  readonly imports: readonly Import[];
  /** The size that the function table must have. */
  readonly places: number;
}

function typeOf(type: ValueType): number {
  return type === "double" ? F64 : type === "leaves" ? EXTERNREF : I32;
}

/**
 * The routines take the places of the function table from 1 on. The code traps at a fault, without saying why, and calls
 * `refuel` when its fuel runs out.
 */
export function printWasm(routines: readonly Routine[], environment: Environment, pace: Pace): Wasm {
  const program = new Program(routines);
  const printers: Printer[] = [];
  // Printing one may add more.
  for (const routine of program.routines.keys()) printers.push(new Printer(routine, program, environment, pace));
  const functions = printers.map((printer) => printer.finish(program.signatures.length));
  return { binary: assemble(program.signatures, functions), imports: program.imports, places: functions.length + 1 };
}

/** Numbers what the routines call. */
class Program {
  readonly routines: Map<Routine, number>;
  readonly imports: Import[] = [];
  readonly signatures: Signature[] = [];
  private readonly importNumbers = new Map<string, number>();

  constructor(routines: readonly Routine[]) {
    this.routines = new Map(routines.map((routine, number) => [routine, number]));
  }

  numberOfRoutine(routine: Routine): number {
    if (!this.routines.has(routine)) this.routines.set(routine, this.routines.size);
    return this.routines.get(routine) as number;
  }

  numberOfImport(name: Import, signature: Signature): number {
    const key = `${name} ${signature.parameters} ${signature.results}`;
    if (!this.importNumbers.has(key)) {
      this.importNumbers.set(key, this.imports.push(name) - 1);
      this.signatures.push(signature);
    }
    return this.importNumbers.get(key) as number;
  }
}

type Label = "break" | "continue" | "repeat" | "other";

class Printer {
  private code = new Bytes();
  /** The code before each call of a routine, whose index is known only once all imports are. */
  private readonly calls: [before: Bytes, callee: number][] = [];
  private readonly locals: number[];
  private readonly indices = new Map<Register, number>();
  /** Two ints, which are live only while no other value is printed. */
  private readonly scratch: number;
  /** Of the enclosing blocks. */
  private readonly labels: Label[] = [];
  private readonly routine: Routine;
  private readonly program: Program;
  private readonly environment: Environment;
  private readonly pace: Pace;

  constructor(routine: Routine, program: Program, environment: Environment, pace: Pace) {
    this.routine = routine;
    this.program = program;
    this.environment = environment;
    this.pace = pace;
    for (const register of [...routine.parameters, ...routine.locals]) this.indices.set(register, this.indices.size);
    this.scratch = this.indices.size;
    this.locals = [...routine.locals.map(({ type }) => typeOf(type)), I32, I32];
    this.block(routine.body);
    if (routine.returns) this.code.put(OP.unreachable);
    this.code.put(OP.end);
  }

  finish(importCount: number): WasmFunction {
    const { parameters, returns } = this.routine;
    const code = new Bytes();
    for (const [before, callee] of this.calls)
      code
        .append(before)
        .put(OP.call)
        .unsigned(importCount + callee);
    return {
      parameters: parameters.map(({ type }) => typeOf(type)),
      results: returns ? [typeOf(returns)] : [],
      locals: this.locals,
      code: code.append(this.code),
    };
  }

  private block(steps: Block): void {
    for (const step of steps) this.step(step);
  }

  private step(step: Step): void {
    this.pace();
    switch (step.kind) {
      case "set":
        this.value(step.value);
        this.assign(step.register);
        break;
      case "storeField":
        this.storeField(step.field, step.value);
        break;
      case "fault":
        this.value(step.when);
        this.code.put(OP.if, NOTHING, OP.unreachable, OP.end);
        break;
      case "call":
        for (const operand of step.operands) this.value(operand);
        this.calls.push([this.code, this.program.numberOfRoutine(step.callee)]);
        this.code = new Bytes();
        if (step.result) this.assign(step.result);
        else if (step.callee.returns) this.code.put(OP.drop);
        break;
      case "primitive":
        this.callImport(step.name, step.operands, step.result?.type);
        if (step.result) this.assign(step.result);
        break;
      case "constrain": {
        const operator: Value = { kind: "constant", type: "int", value: COMPARISONS.indexOf(step.operator) };
        this.callImport("compare", [...step.operands, operator], "formula");
        this.assign(step.result);
        break;
      }
      case "if":
        this.value(step.test);
        this.nested(OP.if, "other", () => {
          this.block(step.whenTrue);
          this.code.put(OP.else);
          this.block(step.whenFalse);
        });
        break;
      case "loop":
        this.loop(step.body, () => this.block(step.continuing));
        break;
      case "range":
        this.range(step);
        break;
      case "break":
      case "continue":
        this.jump(OP.br, step.kind);
        break;
      case "return":
        if (step.value) this.value(step.value);
        this.code.put(OP.return);
        break;
      case "poll":
        this.spend(step.turns);
    }
  }

  private range({ counter, min, max, body }: Step & { kind: "range" }): void {
    if (min > max) return;
    this.int(min);
    this.assign(counter);
    this.loop(body, () => {
      this.value(counter);
      this.withInt(">=", max);
      this.jump(OP.brIf, "break");
      this.value(counter);
      this.withInt("+", 1);
      this.assign(counter);
    });
  }

  private loop(body: Block, continuing: () => void): void {
    this.nested(OP.block, "break", () =>
      this.nested(OP.loop, "repeat", () => {
        this.nested(OP.block, "continue", () => this.block(body));
        continuing();
        this.jump(OP.br, "repeat");
      }),
    );
  }

  private nested(opcode: number, label: Label, print: () => void): void {
    this.code.put(opcode, NOTHING);
    this.labels.push(label);
    print();
    this.labels.pop();
    this.code.put(OP.end);
  }

  private jump(opcode: number, label: Label): void {
    this.code.put(opcode).unsigned(this.labels.length - 1 - this.labels.lastIndexOf(label));
  }

  private spend(turns: number): void {
    const { fuel } = this.environment;
    this.int(0);
    this.loadAt(fuel);
    this.withInt("-", turns);
    this.local(OP.tee, this.scratch);
    this.access(OP.store, fuel);
    this.local(OP.get, this.scratch);
    this.withInt("<", 0);
    this.nested(OP.if, "other", () => this.callImport("refuel", [], undefined));
  }

  private storeField({ word, shift, bits, min }: BitField, value: Value): void {
    const address = this.environment.words + 4 * word;
    this.int(0);
    this.value(value);
    if (min !== 0) this.withInt("-", min);
    if (bits < 32) {
      this.withInt("<<", shift);
      this.loadAt(address);
      this.withInt("&", ~((2 ** bits - 1) << shift));
      this.code.put(INT_OP["|"]);
    }
    this.access(OP.store, address);
  }

  private value(value: Value): void {
    switch (value.kind) {
      case "register":
        this.local(OP.get, this.indices.get(value) as number);
        break;
      case "constant":
        if (value.type === "double") this.code.put(OP.f64).double(value.value);
        else this.int(value.value);
        break;
      case "formula":
        this.int(this.environment.numberOf(value.formula));
        break;
      case "loadField":
        this.loadField(value.field);
        break;
      case "load":
        if (value.type === "int") this.loadCell(value.address);
        else this.callImport("loadReal", [value.address], "double");
        break;
      case "offset":
        this.value(value.base);
        this.value(value.index);
        if (value.stride !== 1) this.withInt("*", value.stride);
        this.code.put(INT_OP["+"]);
        break;
      case "unary":
        this.value(value.operand);
        if (value.type === "int") this.withInt("*", -1);
        else this.code.put(value.operator === "!" ? OP.eqz : OP.negate);
        break;
      case "binary":
        this.binary(value);
        break;
      case "select":
        this.choose(
          value.test,
          value.type,
          () => this.value(value.whenTrue),
          () => this.value(value.whenFalse),
        );
        break;
      case "convert":
        this.value(value.operand);
        if (value.type === "double") this.code.put(OP.toDouble);
        else if (value.operand.type === "double") this.code.put(...TO_INT);
        break;
      case "builtin":
        this.callImport(`builtin ${value.name}`, value.operands, "double");
        break;
      case "deadlock":
        this.code.put(OP.unreachable);
    }
  }

  private binary({ operator, left, right, type }: Value & { kind: "binary" }): void {
    if (type === "formula") {
      this.callImport("or", [left, right], type);
    } else if (operator === "&&" || operator === "||") {
      const [rest, decided] = [() => this.value(right), () => this.int(operator === "&&" ? 0 : 1)];
      this.choose(left, type, operator === "&&" ? rest : decided, operator === "&&" ? decided : rest);
    } else {
      this.value(left);
      this.value(right);
      if (left.type === "double") this.code.put(DOUBLE_OP[operator] ?? OP.unreachable);
      else if (operator === "<?" || operator === ">?") this.extremum(operator === "<?" ? "<" : ">");
      else this.code.put(INT_OP[operator]);
    }
  }

  /** Of the two ints on the stack. */
  private extremum(prefers: "<" | ">"): void {
    const [first, second] = [this.scratch, this.scratch + 1];
    this.local(OP.set, second);
    this.local(OP.tee, first);
    for (const local of [second, first, second]) this.local(OP.get, local);
    this.code.put(INT_OP[prefers], OP.select);
  }

  private choose(test: Value, type: ValueType, whenTrue: () => void, whenFalse: () => void): void {
    this.value(test);
    this.code.put(OP.if, typeOf(type));
    whenTrue();
    this.code.put(OP.else);
    whenFalse();
    this.code.put(OP.end);
  }

  private loadField({ word, shift, bits, min }: BitField): void {
    this.loadAt(this.environment.words + 4 * word);
    if (bits < 32) {
      this.withInt(">>", shift);
      this.withInt("&", 2 ** bits - 1);
    }
    if (min !== 0) this.withInt("+", min);
  }

  /** As `Machine.load`. */
  private loadCell(address: Value): void {
    const { words, fields } = this.environment;
    this.value(address);
    this.withInt("*", 4 * FIELDS);
    this.local(OP.tee, this.scratch);
    this.access(OP.load, fields);
    this.withInt("*", 4);
    this.access(OP.load, words);
    for (const [at, operator] of ([">>", "&", "+"] as const).entries()) {
      this.local(OP.get, this.scratch);
      this.access(OP.load, fields + 4 * (at + 1));
      this.code.put(INT_OP[operator]);
    }
  }

  private callImport(name: Import, operands: readonly Value[], result: ValueType | undefined): void {
    for (const operand of operands) this.value(operand);
    const signature = { parameters: operands.map(({ type }) => typeOf(type)), results: result ? [typeOf(result)] : [] };
    this.code.put(OP.call).unsigned(this.program.numberOfImport(name, signature));
  }

  private assign(register: Register): void {
    this.local(OP.set, this.indices.get(register) as number);
  }

  private local(opcode: number, index: number): void {
    this.code.put(opcode).unsigned(index);
  }

  private int(value: number): void {
    this.code.put(OP.i32).signed(value);
  }

  private withInt(operator: keyof typeof INT_OP, value: number): void {
    this.int(value);
    this.code.put(INT_OP[operator]);
  }

  private loadAt(address: number): void {
    this.int(0);
    this.access(OP.load, address);
  }

  /** Of an int, at the address on the stack plus an offset. */
  private access(opcode: number, offset: number): void {
    this.code.put(opcode, 2).unsigned(offset);
  }
}
