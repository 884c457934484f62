import type { Expression, ModelFunction, Variable } from "../../language/checked.ts";
import { isOnlyContinuous } from "../../language/continuous.ts";
import type { Span } from "../../language/source.ts";
import { mentions } from "../../language/walk.ts";
import type { Effects } from "../analysis/effects.ts";
import { type Layout, maskOf } from "../analysis/layout.ts";
import type { Localisation } from "../analysis/localisation.ts";
import { declaredRange } from "../analysis/ranges.ts";
import { ALWAYS, type ClockFormula, NEVER, or } from "../clock-formula.ts";
import { FormulaEmitter } from "./emit-formula.ts";
import { FunctionEmitter } from "./emit-function.ts";
import type { Linker } from "./emitter.ts";
import type { Machine } from "./machine.ts";
import { memoised } from "./memo.ts";

/** Evaluates on the machine's current state. `selection` numbers the values of an edge's select variables. */
export type Compiled<Result> = (selection: number) => Result;

type Factory = (...environment: unknown[]) => unknown;

/** Past this many copies of one piece of code, further copies share a body, or none of them would ever get hot. */
const MOST_COPIES = 16;
/** Longer code is not searched for copies. */
const LONGEST_SHARED = 1 << 16;
const EXPRESSIONS_BETWEEN_POLLS = 1 << 16;
const MOST_UNROLLED_PROCESSES = 256;
const INTEGER = /(?<![\w.]|\de[+-])\d+(?![\w.])/g;

export function selectionCount(select: readonly Variable[]): number {
  return select.reduce((count, { type }) => count * (declaredRange(type).max - declaredRange(type).min + 1), 1);
}

/** The value of each select variable. The last one varies fastest. */
export function selectedValues(select: readonly Variable[], selection: number): number[] {
  return select.map(({ type }, position) => {
    const { min, max } = declaredRange(type);
    return min + (Math.floor(selection / selectionCount(select.slice(position + 1))) % (max - min + 1));
  });
}

/** Turns checked expressions into JavaScript functions over one machine. */
export class Compiler implements Linker {
  readonly layout: Layout;
  readonly localisation: Localisation | undefined;
  private readonly machine: Machine;
  private readonly effects: Effects;
  private readonly constants: unknown[] = [];
  private readonly callees = new Map<ModelFunction, string>();
  private readonly shapes = new Map<string, { copies: number; factory?: Factory }>();
  /** Functions wait for their caller to be written, which keeps the recursion shallow. */
  private readonly called: { readonly callee: ModelFunction; readonly slot: number }[] = [];
  private linked = 0;
  private written = 0;

  constructor(layout: Layout, machine: Machine, effects: Effects, localisation?: Localisation) {
    this.localisation = localisation;
    this.effects = effects;
    this.layout = layout;
    this.machine = machine;
  }

  formula(expression: Expression, holds = true, select: readonly Variable[] = []): Compiled<ClockFormula> {
    return this.label(select, (emitter) => emitter.formula(expression, holds));
  }

  guard(expression: Expression, select: readonly Variable[]): Compiled<ClockFormula> {
    const guard = this.formula(expression, true, select);
    if (!mentions(expression, "call") && !mentions(expression, "quantifier")) return guard;
    return memoised(guard, this.machine.words, this.effects.runsOf(this.effects.of([expression]).reads));
  }

  value(expression: Expression): Compiled<number> {
    return this.label([], (emitter) => emitter.value(expression));
  }

  address(expression: Expression, select: readonly Variable[]): Compiled<number> {
    return this.label(select, (emitter) => emitter.address(expression));
  }

  effect(expressions: readonly Expression[], select: readonly Variable[] = []): Compiled<void> {
    const kept = expressions.filter((expression) => !isOnlyContinuous({ kind: "expression", expression }));
    return this.label(select, (emitter) => `(${[...kept.map((expression) => emitter.value(expression)), 0].join()})`);
  }

  /** Unpacks the location of each process. Every state is entered this way, so a loop is kept for huge networks only. */
  locationReader(locations: Int32Array): () => void {
    const { machine } = this;
    if (locations.length > MOST_UNROLLED_PROCESSES) {
      return () => {
        for (let process = 0; process < locations.length; process++) locations[process] = machine.load(process);
      };
    }
    const cells = this.layout.cells.slice(0, locations.length);
    const reads = cells.map((cell, process) => `l[${process}]=w[${cell.word}]>>${cell.shift}&${maskOf(cell)}`);
    return this.link(`()=>{const l=${this.constant(locations)};${reads.join(";")}}`) as () => void;
  }

  tick(): void {
    if (++this.written % EXPRESSIONS_BETWEEN_POLLS === 0) this.machine.poll();
  }

  site(span: Span): number {
    return this.machine.sites.push(span) - 1;
  }

  constant(value: unknown): string {
    return `c[${this.constants.push(value) - 1}]`;
  }

  callee(callee: ModelFunction): string {
    const known = this.callees.get(callee);
    if (known) return known;
    this.called.push({ callee, slot: this.constants.length });
    const name = this.constant(undefined);
    this.callees.set(callee, name);
    return name;
  }

  private label<Result>(select: readonly Variable[], emit: (emitter: FormulaEmitter) => string): Compiled<Result> {
    const emitter = new FormulaEmitter(this);
    const bindings = select.map((variable, position) => {
      const { min, max } = declaredRange(variable.type);
      const stride = selectionCount(select.slice(position + 1));
      return `${emitter.bind(variable, `(s/${stride}|0)%${max - min + 1}+(${min})`)};`;
    });
    const result = emit(emitter);
    for (; this.linked < this.called.length; this.linked++) {
      const { callee, slot } = this.called[this.linked];
      this.constants[slot] = this.link(new FunctionEmitter(this, callee).emit());
    }
    return this.link(`s=>{${emitter.declarations()}${bindings.join("")}return ${result}}`) as Compiled<Result>;
  }

  private link(code: string): unknown {
    const numbers: number[] = [];
    const skeleton =
      code.length > LONGEST_SHARED ? code : code.replace(INTEGER, (digits) => `k${numbers.push(Number(digits)) - 1}`);
    const shape = this.shapes.get(skeleton) ?? { copies: 0 };
    this.shapes.set(skeleton, shape);
    const create = (prelude: string, body: string): Factory =>
      new Function("m", "w", "c", "ALWAYS", "NEVER", "or", "k", `"use strict";${prelude}return ${body}`) as Factory;
    if (++shape.copies > MOST_COPIES) {
      shape.factory ??= create(numbers.map((_, index) => `const k${index}=k[${index}];`).join(""), skeleton);
    }
    const factory = shape.factory ?? create("", code);
    return factory(this.machine, this.machine.words, this.constants, ALWAYS, NEVER, or, numbers);
  }
}
