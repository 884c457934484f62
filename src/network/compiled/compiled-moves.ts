import type { Budget } from "../../base/budget.ts";
import { compileBase64 } from "../../base/wasm.ts";
import { copyWords } from "../../base/words.ts";
import type { CheckedModel, Edge } from "../../language/checked.ts";
import { BUILTINS } from "../../language/evaluation/arithmetic.ts";
import { Fault } from "../../language/faults.ts";
import { hasBranchPoints, hasPriorities } from "../../language/walk.ts";
import { type ClockFormula, or } from "../clock-formula.ts";
import { selectionCount } from "../codegen/compiler.ts";
import { FIELDS, Machine } from "../codegen/machine.ts";
import { COMPARISONS, type Import, printWasm } from "../codegen/print-wasm.ts";
import type { Network } from "../semantics/network.ts";
import { isWide } from "../semantics/stepwise-formula.ts";
import type { SyncVector } from "../semantics/synchroniser.ts";
import { Formulas } from "./formulas.ts";
import { MOVES_BASE64 } from "./moves.generated.ts";
import { Tables, type TimingOf } from "./tables.ts";

/** The exports of kernels/moves/index.ts. */
interface Kernel extends Record<"and" | "or" | "compare" | "reset" | "setRate" | "storeCell", CallableFunction> {
  expand(): number;
}

// The words of a move. After its target come its parts.
export const LABEL = 0;
const GUARD = 1;
const SIZE = 2;
export const TARGET = 3;

/** The traits of a state count processes in ten bits. */
const MOST_PROCESSES = 1023;
/** Of expressions, steps and table entries. */
const MOST_WORK = 1 << 22;
const WORK_BETWEEN_POLLS = 1 << 14;
/** Fuel counts turns of a short loop. That of one state is bounded, as the network may not run the code that takes it. */
const FUEL = 1 << 22;
const FUEL_BETWEEN_POLLS = 1 << 16;
const PAGE_BYTES = 1 << 16;

let kernelModule: WebAssembly.Module | undefined;

function giveUp(): never {
  throw new Fault("unsupported", "this is beyond the compiled successor function");
}

/** A copy of a struct may assign clocks, which no label would tell. */
class MachineWithoutClocks extends Machine {
  override reset(): void {
    giveUp();
  }

  /** The code passes no sites. */
  override fail(): never {
    return giveUp();
  }

  protected override textAt(): string {
    return "";
  }
}

/** What the kernel lacks needs a zone to prune its choices by. */
export function canBeCompiled(model: CheckedModel): boolean {
  const fits = ({ guard, select }: Edge): boolean => !(guard && isWide(guard, true)) && selectionCount(select) < FUEL;
  return (
    model.processes.length <= MOST_PROCESSES &&
    !hasPriorities(model) &&
    !hasBranchPoints(model) &&
    model.processes.every(({ edges }) => edges.every(fits))
  );
}

/** Whether it only says that some code or state is not for WebAssembly. */
function isRefusal(error: unknown): boolean {
  return [Fault, RangeError, WebAssembly.RuntimeError, WebAssembly.CompileError].some((kind) => error instanceof kind);
}

/**
 * The discrete part of the successor function, in WebAssembly. It lists the same moves as `Network.forEachMove`, in the
 * same order, or gives up on a state. Moves with the same label do the same to the clocks.
 */
export class CompiledMoves {
  /** The whole memory. A move is a position in it. */
  readonly words: Int32Array;
  readonly first: number;
  private readonly width: number;
  private readonly formulas = new Formulas();
  private readonly tables: Tables;
  private readonly machine: Machine;
  private readonly kernel: Kernel;
  private readonly budget: Budget;
  /** What the current state may still take, beyond the fuel that is in the memory. */
  private spareFuel = 0;
  private hasAllLeaders = true;

  /** Undefined if the network is too large, or the platform refuses. */
  static of(network: Network, timingOf: TimingOf, budget: Budget): CompiledMoves | undefined {
    try {
      return new CompiledMoves(network, timingOf, budget);
    } catch (error) {
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }

  private constructor(network: Network, timingOf: TimingOf, budget: Budget) {
    const { formulas } = this;
    const { layout } = network;
    let [work, nextPoll] = [0, WORK_BETWEEN_POLLS];
    const pace = (amount = 1): void => {
      work += amount;
      if (work > MOST_WORK) giveUp();
      if (work < nextPoll) return;
      nextPoll = work + WORK_BETWEEN_POLLS;
      budget.poll();
    };
    pace(FIELDS * layout.cells.length);
    this.budget = budget;
    this.width = layout.stateWords;
    this.tables = new Tables(network, formulas, timingOf, pace);
    const { image, routines, words, fields, output, end } = this.tables;
    const pages = Math.ceil(end / PAGE_BYTES);
    budget.reserve(end);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const table = new WebAssembly.Table({ element: "anyfunc", initial: 0 });
    this.words = new Int32Array(memory.buffer);
    this.words.set(image.words);
    this.first = output / 4;
    this.machine = new MachineWithoutClocks(layout, pace, {
      words: new Int32Array(memory.buffer, words, layout.words),
      fields: new Int32Array(memory.buffer, fields, FIELDS * layout.cells.length),
    });
    this.machine.poll = this.refuel;
    const numberOf = (formula: ClockFormula): number => formulas.numberOf(formula);
    const { binary, imports, places } = printWasm(routines, { fuel: 0, words, fields, numberOf }, pace);
    table.grow(places);
    kernelModule ??= compileBase64(MOVES_BASE64);
    const { exports } = new WebAssembly.Instance(kernelModule, { env: { memory, table }, host: this.host() });
    this.kernel = exports as unknown as Kernel;
    const linked = Object.fromEntries(imports.map((name, index) => [index, this.link(name)]));
    new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory, table, ...linked } });
  }

  /** Lists the moves of a state from `first` on, and gives their end; or gives up with -1. */
  expand(state: Int32Array, offset: number, leaders?: Uint8Array): number {
    copyWords(this.machine.words, 0, state, offset, this.width);
    if (leaders || !this.hasAllLeaders) this.setLeaders(leaders);
    this.spareFuel = FUEL;
    try {
      return this.kernel.expand() >> 2;
    } catch (error) {
      if (isRefusal(error)) return -1;
      throw error;
    }
  }

  after(move: number): number {
    return move + TARGET + this.width + 2 * this.words[move + SIZE];
  }

  guardOf(move: number): ClockFormula {
    return this.formulas.at(this.words[move + GUARD]);
  }

  readVector(move: number, into: SyncVector): SyncVector {
    const { words } = this;
    into.count = 0;
    for (let at = move + TARGET + this.width, end = this.after(move); at < end; at += 2)
      into.add(this.tables.edges[words[at]], words[at + 1]);
    return into;
  }

  private setLeaders(leaders: Uint8Array | undefined): void {
    const { tables, words } = this;
    for (let process = 0; process < tables.processCount; process++)
      words[tables.leaderWord(process)] = leaders ? leaders[process] : 1;
    this.hasAllLeaders = !leaders;
  }

  private readonly refuel = (): void => {
    this.budget.poll();
    this.words[0] = FUEL_BETWEEN_POLLS;
    this.spareFuel -= FUEL_BETWEEN_POLLS;
    if (this.spareFuel < 0) giveUp();
  };

  /** As kernels/moves/host.ts declares. */
  private host(): WebAssembly.ModuleImports {
    const { formulas, machine } = this;
    return {
      refuel: this.refuel,
      comparison: (address: number, minus: number, operator: number, bound: number): number =>
        formulas.numberOf(machine.compare(address, minus, COMPARISONS[operator], bound, 0)),
      conjunction: (first: number, second: number): number =>
        formulas.numberOf(machine.and(formulas.at(first), formulas.at(second), 0)),
      disjunction: (first: number, second: number): number =>
        formulas.numberOf(or(formulas.at(first), formulas.at(second))),
    };
  }

  private link(name: Import): CallableFunction {
    const { kernel, machine } = this;
    if (name === "store") return kernel.storeCell;
    if (name === "refuel") return this.refuel;
    if (name in kernel) return kernel[name as keyof Kernel];
    if (name === "loadReal") return (address: number): number => machine.reals[address];
    const apply = BUILTINS.get(name.replace("builtin ", ""))?.apply;
    if (apply) return machine.builtin.bind(machine, apply);
    return (machine[name as keyof Machine] as () => unknown).bind(machine);
  }
}
