/**
 * The intermediate form: what a label or a function of a model does, with nothing left to decide.
 *
 * A `Value` has no effect and cannot fail, so a back end may compute it eagerly, lazily or not at all. A `Step` does
 * everything else, in order. There is no recursion, no closure and no conversion that is not written down.
 */
import type { Arithmetic, Comparison } from "../../language/checked.ts";
import type { Span } from "../../language/source.ts";
import type { ClockFormula } from "../clock-formula.ts";

export type ValueType =
  /** 32 bits, signed, wrapping. A model's `bool` is an int that is 0 or 1. */
  | "int"
  | "truth"
  /** NaN stands for a value that a symbolic state does not hold. */
  | "double"
  /** The number of a cell of the layout. An array or struct is passed around as the address of its first cell. */
  | "address"
  | "formula"
  /** The leaves of an array or struct, set aside by `snapshot`. */
  | "leaves";

/** A parameter, local or temporary of one routine. */
export interface Register {
  readonly kind: "register";
  readonly type: ValueType;
  readonly id: number;
}

/** An int that is stored as its distance from `min`, in 1 to 32 bits of one word. */
export interface BitField {
  readonly word: number;
  readonly shift: number;
  readonly bits: number;
  readonly min: number;
}

/** `/` and `%` never get an int divisor of 0, nor a shift a count outside 0 to 31. On formulas, `||` is the union. */
export type Operator = Exclude<Arithmetic, "**"> | Comparison | "&&" | "||";

export type Value =
  | Register
  | ({ readonly type: ValueType } & (
      | { readonly kind: "constant"; readonly value: number }
      | { readonly kind: "formula"; readonly formula: ClockFormula }
      | { readonly kind: "loadField"; readonly field: BitField }
      | { readonly kind: "load"; readonly address: Value }
      /** The address `base + index * stride`. */
      | { readonly kind: "offset"; readonly base: Value; readonly index: Value; readonly stride: number }
      | { readonly kind: "unary"; readonly operator: "-" | "!"; readonly operand: Value }
      /** The operands have one type. A formula is only ever compared with `ALWAYS` or `NEVER`. */
      | { readonly kind: "binary"; readonly operator: Operator; readonly left: Value; readonly right: Value }
      | { readonly kind: "select"; readonly test: Value; readonly whenTrue: Value; readonly whenFalse: Value }
      /** Truth to int, int to double, or a double that is a whole number of 32 bits to int. */
      | { readonly kind: "convert"; readonly operand: Value }
      /** A double from the table `BUILTINS`, or NaN if an operand is. The operands are ints and doubles. */
      | { readonly kind: "builtin"; readonly name: string; readonly operands: readonly Value[] }
      | { readonly kind: "deadlock" }
    ));

/** Why an evaluation ends without a result. */
export type Reason =
  | { readonly kind: "range" | "index"; readonly value: Value; readonly min: number; readonly max: number }
  | { readonly kind: "cellRange"; readonly value: Value; readonly address: number }
  | { readonly kind: "shift"; readonly count: Value }
  | { readonly kind: "division" | "unknownDouble" }
  /** The message is data: it may quote the model, so it never becomes code. */
  | { readonly kind: "error" | "unsupported"; readonly message: string };

/** What is too long to spell out. Each means what the method of `Machine` with its name does, and may fault. */
export type Primitive =
  | ("store" | "storeReal" | "copy" | "zero" | "snapshot" | "restore" | "equal" | "equalsSnapshot")
  | ("power" | "realPower" | "guess" | "reset" | "setRate" | "and");

export type Step =
  | { readonly kind: "set"; readonly register: Register; readonly value: Value }
  /** The value is known to fit. */
  | { readonly kind: "storeField"; readonly field: BitField; readonly value: Value }
  /** Ends the whole evaluation if `when` is true. */
  | { readonly kind: "fault"; readonly when: Value; readonly reason: Reason; readonly site: Span }
  | { readonly kind: "call"; readonly callee: Routine; readonly operands: readonly Value[]; readonly result?: Register }
  | {
      readonly kind: "primitive";
      readonly name: Primitive;
      readonly operands: readonly Value[];
      readonly result?: Register;
      readonly site: Span;
    }
  /** The formula `clock - minus operator bound`, where `minus` is an address or -1. */
  | {
      readonly kind: "constrain";
      readonly operator: Comparison;
      readonly operands: readonly [clock: Value, minus: Value, bound: Value];
      readonly result: Register;
      readonly site: Span;
    }
  | { readonly kind: "if"; readonly test: Value; readonly whenTrue: Block; readonly whenFalse: Block }
  /** Repeats `body` and then `continuing` until a `break`. A `continue` goes to `continuing`. */
  | { readonly kind: "loop"; readonly body: Block; readonly continuing: Block }
  /** A loop that counts from `min` to `max`, both included. Nothing else sets the counter. */
  | {
      readonly kind: "range";
      readonly counter: Register;
      readonly min: number;
      readonly max: number;
      readonly body: Block;
    }
  /** Of the innermost loop. */
  | { readonly kind: "break" | "continue" }
  | { readonly kind: "return"; readonly value?: Value }
  /** Counts work, in turns of a short loop, so that a limit can end code that runs for long. */
  | { readonly kind: "poll"; readonly turns: number };

export type Block = readonly Step[];

export interface Routine {
  readonly parameters: readonly Register[];
  /** Its other registers. */
  readonly locals: readonly Register[];
  /** Undefined if it returns nothing. */
  readonly returns: ValueType | undefined;
  readonly body: Block;
}
