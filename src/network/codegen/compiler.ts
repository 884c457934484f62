import type { Pace } from "../../base/pace.ts";
import type { Expression, Variable } from "../../language/checked.ts";
import type { Layout } from "../analysis/layout.ts";
import type { Localisation } from "../analysis/localisation.ts";
import { declaredRange } from "../analysis/ranges.ts";
import { ALWAYS, type ClockFormula, NEVER, or } from "../clock-formula.ts";
import type { Routine } from "./form.ts";
import { Lowering } from "./lowering.ts";
import type { Machine } from "./machine.ts";
import { type JavaScript, printField, printJavaScript } from "./print-javascript.ts";

/** Evaluates on the machine's current state. `selection` numbers the values of an edge's select variables. */
export type Compiled<Result> = (selection: number) => Result;

type Factory = (...environment: unknown[]) => unknown;

/** Past this many copies of one piece of code, further copies share a body, or none of them would ever get hot. */
const MOST_COPIES = 16;
/** Longer code is not searched for copies. */
const LONGEST_SHARED = 1 << 16;
/** Rare, because a localised network takes a few polls in one state for a loop that does not end. */
const STEPS_BETWEEN_POLLS = 1 << 17;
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

/** Turns checked expressions into JavaScript functions over one machine: it lowers, prints and links them. */
export class Compiler {
  readonly layout: Layout;
  private readonly machine: Machine;
  private readonly pace: Pace;
  private readonly lowering: Lowering;
  private readonly callees = new Map<Routine, unknown>();
  private readonly shapes = new Map<string, { copies: number; factory?: Factory }>();

  constructor(layout: Layout, machine: Machine, localisation?: Localisation) {
    this.layout = layout;
    this.machine = machine;
    let steps = 0;
    this.pace = (): void => {
      if (++steps % STEPS_BETWEEN_POLLS === 0) machine.poll();
    };
    this.lowering = new Lowering(layout, localisation, this.pace);
  }

  formula(expression: Expression, holds = true, select: readonly Variable[] = []): Compiled<ClockFormula> {
    return this.compile(this.lowering.formula(expression, holds, select));
  }

  value(expression: Expression): Compiled<number> {
    return this.compile(this.lowering.value(expression));
  }

  address(expression: Expression, select: readonly Variable[]): Compiled<number> {
    return this.compile(this.lowering.address(expression, select));
  }

  effect(expressions: readonly Expression[], select: readonly Variable[] = []): Compiled<void> {
    return this.compile(this.lowering.effect(expressions, select));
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
    const reads = cells.map((cell, process) => `l[${process}]=${printField(cell)}`);
    return this.link({
      code: `()=>{const l=c[0];${reads.join(";")}}`,
      constants: [locations],
      callees: [],
    }) as () => void;
  }

  private compile<Result>(routine: Routine): Compiled<Result> {
    return this.link(printJavaScript(routine, this.machine.sites, this.pace)) as Compiled<Result>;
  }

  private link({ code, constants, callees }: JavaScript): unknown {
    for (const callee of callees) if (!this.callees.has(callee)) this.callees.set(callee, this.compile(callee));
    const isShared = code.length <= LONGEST_SHARED;
    const skeleton = isShared ? code.replace(INTEGER, "#") : code;
    const shape = this.shapes.get(skeleton) ?? { copies: 0 };
    this.shapes.set(skeleton, shape);
    const create = (prelude: string, body: string): Factory => {
      const source = `"use strict";${unpacked("f", callees)}${prelude}return ${body}`;
      return new Function("m", "w", "c", "ALWAYS", "NEVER", "or", "f", "k", source) as Factory;
    };
    let numbers: number[] = [];
    if (isShared && ++shape.copies > MOST_COPIES) {
      numbers = code.match(INTEGER)?.map(Number) ?? [];
      shape.factory ??= create(unpacked("k", numbers), withNamedNumbers(skeleton));
    }
    const factory = shape.factory ?? create("", code);
    const linked = callees.map((callee) => this.callees.get(callee));
    return factory(this.machine, this.machine.words, constants, ALWAYS, NEVER, or, linked, numbers);
  }
}

/** Names the elements of an array, since the optimiser folds a `const` but not an element. */
function unpacked(name: string, elements: readonly unknown[]): string {
  return elements.map((_, index) => `const ${name}${index}=${name}[${index}];`).join("");
}

function withNamedNumbers(skeleton: string): string {
  let next = 0;
  return skeleton.replaceAll("#", () => `k${next++}`);
}
