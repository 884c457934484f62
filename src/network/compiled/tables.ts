import type { Pace } from "../../base/pace.ts";
import type { Expression } from "../../language/checked.ts";
import type { Routine } from "../codegen/form.ts";
import { Lowering } from "../codegen/lowering.ts";
import { FIELDS } from "../codegen/machine.ts";
import type { CompiledEdge, CompiledLocation } from "../semantics/automata.ts";
import type { Network } from "../semantics/network.ts";
import type { Formulas } from "./formulas.ts";
import { Image } from "./image.ts";

// The sizes in words of what kernels/moves/ declares.
const NETWORK = 19;
const PROCESS = 4;
const LOCATION = 6;
const EDGE = 13;
const PART = 2;
const SEQUENCES = 4 << 16;

/** There is room for the moves of a state if they take at most this many words, or are at most this many. */
const OUTPUT_WORDS = 1 << 16;
const OUTPUT_MOVES = 1 << 10;

/** Tells the edges apart by what they do to the active clocks and the fixed invariant; 0 for nothing. */
export type TimingOf = (edge: CompiledEdge) => number;

/** A network as the records that kernels/moves/tables.ts declares, and the routines that they name. */
export class Tables {
  readonly image = new Image(NETWORK);
  /** By place in the function table, from 1. */
  readonly routines: Routine[] = [];
  /** By number. */
  readonly edges: readonly CompiledEdge[];
  /** The addresses of the machine's arrays, of the first move, and of the end of the memory. */
  readonly words: number;
  readonly fields: number;
  readonly output: number;
  readonly end: number;
  readonly processCount: number;
  private readonly processes: number;
  private readonly firstLocations: readonly number[];
  private readonly addresses = new Map<CompiledEdge, number>();
  private readonly lowering: Lowering;
  private readonly network: Network;
  private readonly pace: Pace;

  constructor(network: Network, formulas: Formulas, timingOf: TimingOf, pace: Pace) {
    const { image } = this;
    const { model, layout, automata, deadVariables, initialState } = network;
    const width = layout.stateWords;
    this.network = network;
    this.pace = pace;
    this.processCount = model.processes.length;
    this.lowering = new Lowering(layout, undefined, pace);
    this.words = image.reserve(layout.words);
    this.fields = image.reserve(FIELDS * layout.cells.length);
    this.processes = image.reserve(PROCESS * model.processes.length);
    this.firstLocations = model.processes.map(({ locations }) => image.reserve(LOCATION * locations.length));
    this.edges = model.processes.flatMap(({ edges }, process) => edges.map((_, at) => automata.edge(process, at)));
    for (const [number, edge] of this.edges.entries()) this.addEdge(edge, number, formulas, timingOf(edge));
    for (const process of model.processes.keys()) this.addProcess(process);
    const header = {
      fuel: 0,
      words: this.words,
      cells: this.fields,
      width,
      source: image.reserve(width),
      processes: this.processes,
      processesEnd: this.processAt(model.processes.length),
      receivers: this.addReceivers(),
      hasUrgentChannels: this.edges.some(({ isUrgent }) => isUrgent),
      beforeUpdate: this.effectCode(model.beforeUpdate),
      afterUpdate: this.effectCode(model.afterUpdate),
      dependents: deadVariables ? image.list(deadVariables.deciders.map((process) => this.processAt(process))) : 0,
      alwaysLive: image.constants([...(deadVariables?.alwaysLive ?? [])]),
      live: image.reserve(width),
      initial: image.constants([...initialState]),
      vector: image.reserve(PART * model.processes.length),
    };
    // These need no place in the image, as they start as zeros.
    const sequences = image.end;
    this.output = sequences + 4 * SEQUENCES;
    this.end = this.output + 4 * (OUTPUT_WORDS + OUTPUT_MOVES * width);
    image.write(0, { ...header, sequences, output: this.output, outputEnd: this.end });
  }

  /** The index of the word that says whether a process may lead. */
  leaderWord(process: number): number {
    return this.processAt(process + 1) / 4 - 1;
  }

  private processAt(process: number): number {
    return this.processes + 4 * PROCESS * process;
  }

  private locationAt(process: number, location: number): number {
    return this.firstLocations[process] + 4 * LOCATION * location;
  }

  private addProcess(process: number): void {
    const { image, lowering } = this;
    const { model, automata, deadVariables } = this.network;
    const first = this.locationAt(process, 0);
    image.write(this.processAt(process), { current: first, first, cell: this.fields + 4 * FIELDS * process, leads: 1 });
    for (const [index, { invariant }] of model.processes[process].locations.entries()) {
      const location = automata.location(process, index);
      const live = deadVariables?.liveAt(process, index) ?? [];
      this.pace(live.length);
      image.write(this.locationAt(process, index), {
        index,
        traits: traitsOf(location),
        invariant: invariant && location.invariant ? this.code(lowering.formula(invariant, true, [])) : 0,
        leading: this.listOf(location.leading),
        urgentLeading: this.listOf(location.urgentLeading),
        live: image.constants([...live, -1]),
      });
    }
  }

  private addEdge(compiled: CompiledEdge, number: number, formulas: Formulas, timing: number): void {
    const { image, lowering } = this;
    const { process, selections, fixedGuard, fixedChannel, isChannelSafe, isBroadcast } = compiled;
    const { source, target, select, guard, sync, updates } = compiled.edge;
    const address = image.reserve(EDGE);
    this.pace();
    this.addresses.set(compiled, address);
    image.write(address, {
      number,
      process: this.processAt(process),
      source: this.locationAt(process, source),
      target: this.locationAt(process, target),
      selections,
      guard: fixedGuard ? formulas.numberOf(fixedGuard) : 0,
      channel: fixedChannel,
      guardCode: guard && !fixedGuard ? this.code(lowering.formula(guard, true, select)) : 0,
      channelCode: sync && fixedChannel < 0 ? this.code(lowering.address(sync.channel, select)) : 0,
      updateCode: updates.length > 0 ? this.code(lowering.effect(updates, select)) : 0,
      isChannelSafe,
      isBroadcast,
      timing,
    });
  }

  private addReceivers(): number {
    const { automata, layout } = this.network;
    const lists = layout.cells.slice(0, layout.stateCells).map(({ type }, channel) => {
      if (type.kind !== "channel") return 0;
      const receivers = automata.receiversOf(channel);
      for (const { edges } of receivers) this.pace(edges.length);
      return this.listOf(receivers.flatMap(({ edges }) => edges.flatMap((some) => some ?? [])));
    });
    return this.image.constants(lists);
  }

  private listOf(edges: readonly CompiledEdge[]): number {
    this.pace(edges.length);
    return this.image.list(edges.map((edge) => this.addresses.get(edge) as number));
  }

  private effectCode(expressions: readonly Expression[]): number {
    return expressions.length > 0 ? this.code(this.lowering.effect(expressions, [])) : 0;
  }

  private code(routine: Routine): number {
    return this.routines.push(routine);
  }
}

function traitsOf({ isCommitted, stopsTime, invariant }: CompiledLocation): number {
  return (isCommitted ? 1 : 0) | (stopsTime ? 1 << 10 : 0) | (invariant ? 1 << 20 : 0);
}
