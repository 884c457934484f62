import type { CheckedModel, Edge, Expression, Location } from "../../language/checked.ts";
import { asFault } from "../../language/faults.ts";
import { type Departure, departuresOf } from "../analysis/branch-points.ts";
import { ChannelUsers } from "../analysis/channels.ts";
import { declaredRange } from "../analysis/ranges.ts";
import { ALWAYS, and, type ClockFormula, type Conjunction, NEVER } from "../clock-formula.ts";
import { type Compiled, type Compiler, selectedValues, selectionCount } from "../codegen/compiler.ts";
import { fixedFormula } from "../codegen/fixed-formula.ts";
import type { Scope } from "../scope.ts";
import { type Evaluation, isWide, StepwiseFormula, VALID } from "./stepwise-formula.ts";

/** Whether a place is found by constants and plain variables that fit their arrays. */
function isAlwaysValid(place: Expression): boolean {
  if (place.kind !== "index") return place.kind === "variable";
  const { array, index } = place;
  const { min, max } = index.kind === "literal" ? { min: index.value, max: index.value } : declaredRange(index.type);
  const fits = array.type.kind === "array" && min >= array.type.index.min && max <= array.type.index.max;
  return fits && (index.kind === "literal" || index.kind === "variable") && isAlwaysValid(array);
}

/** An edge of one process, ready to run. */
export class CompiledEdge {
  readonly process: number;
  /** Its position among the edges of the process. */
  readonly index: number;
  readonly edge: Edge;
  readonly selections: number;
  /** The guard if it is the same in every state. Otherwise `guard` computes it, unless it is wide. */
  readonly fixedGuard: ClockFormula | undefined;
  readonly guard: Compiled<ClockFormula> | undefined;
  /** The address of the channel if that is fixed, or -1. Otherwise `channel` computes it. */
  readonly fixedChannel: number;
  readonly channel: Compiled<number> | undefined;
  /** Whether the channel can be computed without the guard's protection against a bad index. */
  readonly isChannelSafe: boolean;
  readonly isBroadcast: boolean;
  readonly isUrgent: boolean;
  readonly entersBranch: boolean;
  /** The edge into the branch point that this one leaves, if the two act as one. The guard is then that edge's. */
  readonly via: CompiledEdge | undefined;
  private last = { sent: ALWAYS, own: ALWAYS, both: ALWAYS };
  private stepwise: StepwiseFormula | undefined;
  private readonly model: CheckedModel;
  private effect: Compiled<void> | undefined;
  private readonly compiler: Compiler;

  constructor(model: CheckedModel, process: number, index: number, compiler: Compiler, via?: CompiledEdge) {
    const edge = model.processes[process].edges[index];
    const { sync, select } = edge;
    const { guard } = via?.edge ?? edge;
    const narrow = guard && !isWide(guard, true) ? guard : undefined;
    this.model = model;
    this.via = via;
    this.process = process;
    this.index = index;
    this.edge = edge;
    this.compiler = compiler;
    this.selections = selectionCount(select);
    this.fixedGuard = guard ? narrow && fixedFormula(narrow, true, compiler.layout) : ALWAYS;
    this.guard = narrow && !this.fixedGuard ? compiler.formula(narrow, true, select) : undefined;
    this.fixedChannel = (sync && compiler.layout.fixedAddress(sync.channel)) ?? -1;
    this.channel = sync && this.fixedChannel < 0 ? compiler.address(sync.channel, select) : undefined;
    this.isChannelSafe = sync !== undefined && isAlwaysValid(sync.channel);
    const type = sync?.channel.type;
    this.isBroadcast = type?.kind === "channel" && type.broadcast;
    this.isUrgent = type?.kind === "channel" && type.urgent;
    this.entersBranch = model.processes[process].locations[edge.target].kind === "branch";
  }

  update(selection: number): void {
    if (this.edge.updates.length === 0) return;
    this.effect ??= this.compiler.effect(this.edge.updates, this.edge.select);
    this.effect(selection);
  }

  /** `and`, which remembers its last result: a receiver tends to meet the same sender's guard every time. */
  conjoin(sent: ClockFormula, own: ClockFormula): ClockFormula {
    if (sent === ALWAYS || own === NEVER) return own;
    if (sent !== this.last.sent || own !== this.last.own) this.last = { sent, own, both: and(sent, own) };
    return this.last.both;
  }

  /** The guard, with the valuations for which it is invalid. This is the slow way, and never throws those faults. */
  evaluateGuard(selection: number, scope: Scope): Evaluation {
    try {
      const holds = this.fixedGuard ?? this.guard?.(selection);
      if (holds) return { holds, faults: VALID };
    } catch (error) {
      asFault(error);
    }
    const { guard } = (this.via ?? this).edge;
    this.stepwise ??= new StepwiseFormula(guard as Expression, true, this.compiler, this.edge.select);
    return this.stepwise.evaluate(selection, scope);
  }

  /** The addresses that its channel may have. */
  possibleChannels(): readonly number[] {
    const { sync } = this.edge;
    return (sync && this.compiler.layout.possibleAddresses(sync.channel)) ?? [];
  }

  /** Such as "Train(0).Safe -> Train(0).Appr with e = 1". */
  describe(selection: number): string {
    const { select, source, target } = this.edge;
    const { name, locations } = this.model.processes[this.process];
    const values = selectedValues(select, selection);
    const selected = select.map((variable, at) => `${variable.name} = ${values[at]}`).join(", ");
    return `${name}.${locations[source].name} -> ${name}.${locations[target].name}${selected && ` with ${selected}`}`;
  }
}

export interface CompiledLocation {
  readonly isCommitted: boolean;
  readonly stopsTime: boolean;
  /** The invariant if it is convex and the same in every state. Otherwise `invariant` computes it. */
  readonly fixedInvariant: Conjunction | undefined;
  readonly invariant: Compiled<ClockFormula> | undefined;
  /** The edges that start a transition: the internal and the sending ones. */
  readonly leading: readonly CompiledEdge[];
  readonly urgentLeading: readonly CompiledEdge[];
}

/** The edges by which one process may receive on one channel, by location. */
export interface Receiver {
  readonly process: number;
  readonly edges: readonly (readonly CompiledEdge[] | undefined)[];
}

/** What some location of a state is like, as bits. */
export const COMMITTED = 1;
export const STOPS_TIME = 2;
export const VARYING_INVARIANT = 4;
const UNCOMPILED = 8;

/** The processes, indexed by location and by channel. Each part is compiled when a run first reaches it. */
export class Automata {
  private readonly model: CheckedModel;
  private readonly compiler: Compiler;
  private readonly firstLocation: Int32Array;
  private readonly locations: (CompiledLocation | undefined)[] = [];
  private readonly traits: Uint8Array;
  private readonly edges: (CompiledEdge | undefined)[][];
  private readonly receivers: (readonly Receiver[] | undefined)[];
  private readonly departures: readonly (readonly Departure[])[];
  /** By channel address: the edges that may receive on it, in process order. */
  private readonly receivingEdges: ChannelUsers<[process: number, departure: Departure]>;

  constructor(model: CheckedModel, compiler: Compiler) {
    this.model = model;
    this.compiler = compiler;
    this.receivingEdges = new ChannelUsers(compiler.layout);
    this.departures = model.processes.map(departuresOf);
    this.edges = model.processes.map(() => []);
    this.receivers = compiler.layout.cells.slice(0, compiler.layout.stateCells).map(() => undefined);
    this.firstLocation = new Int32Array(model.processes.length);
    model.processes.forEach(({ locations, edges }, process) => {
      this.firstLocation[process] = this.locations.length;
      for (const _ of locations) this.locations.push(undefined);
      for (const departure of this.departures[process]) {
        const { sync } = edges[departure.index];
        if (sync && !sync.sends) this.receivingEdges.add(sync.channel, [process, departure]);
      }
    });
    this.traits = new Uint8Array(this.locations.length).fill(UNCOMPILED);
  }

  /** The bits that any of these locations has, from process `first` up to `end`. */
  traitsOf(locations: Int32Array, first = 0, end = locations.length): number {
    const { traits, firstLocation } = this;
    let all = 0;
    for (let process = first; process < end; process++) all |= traits[firstLocation[process] + locations[process]];
    if (all < UNCOMPILED) return all;
    for (let process = first; process < end; process++) this.location(process, locations[process]);
    return this.traitsOf(locations, first, end);
  }

  location(process: number, index: number): CompiledLocation {
    return this.locations[this.firstLocation[process] + index] ?? this.compileLocation(process, index);
  }

  edge(process: number, index: number): CompiledEdge {
    this.edges[process][index] ??= new CompiledEdge(this.model, process, index, this.compiler);
    return this.edges[process][index];
  }

  receiversOf(channel: number): readonly Receiver[] {
    return this.receivers[channel] ?? this.compileReceivers(channel);
  }

  private compileDeparture(process: number, { index, via }: Departure): CompiledEdge {
    if (via === undefined) return this.edge(process, index);
    return new CompiledEdge(this.model, process, index, this.compiler, this.edge(process, via));
  }

  private compileLocation(process: number, index: number): CompiledLocation {
    const { locations, edges } = this.model.processes[process];
    const { kind, invariant }: Location = locations[index];
    const fixed = invariant ? fixedFormula(invariant, true, this.compiler.layout) : ALWAYS;
    const leading = this.departures[process]
      .filter((departure) => departure.source === index && edges[departure.index].sync?.sends !== false)
      .map((departure) => this.compileDeparture(process, departure));
    const compiled = {
      isCommitted: kind === "committed",
      stopsTime: kind !== "normal",
      fixedInvariant: fixed?.length === 1 ? fixed[0] : undefined,
      invariant: invariant && fixed?.length !== 1 ? this.compiler.formula(invariant) : undefined,
      leading,
      urgentLeading: leading.filter(({ isUrgent }) => isUrgent),
    };
    this.locations[this.firstLocation[process] + index] = compiled;
    this.traits[this.firstLocation[process] + index] =
      (compiled.isCommitted ? COMMITTED : 0) |
      (compiled.stopsTime ? STOPS_TIME : 0) |
      (compiled.invariant ? VARYING_INVARIANT : 0);
    return compiled;
  }

  private compileReceivers(channel: number): readonly Receiver[] {
    const receivers: { process: number; edges: (CompiledEdge[] | undefined)[] }[] = [];
    for (const [process, departure] of this.receivingEdges.at(channel)) {
      if (receivers.at(-1)?.process !== process) {
        receivers.push({ process, edges: this.model.processes[process].locations.map(() => undefined) });
      }
      const receiver = this.compileDeparture(process, departure);
      const { edges } = receivers[receivers.length - 1];
      edges[departure.source] = [...(edges[departure.source] ?? []), receiver];
    }
    this.receivers[channel] = receivers;
    return receivers;
  }
}
