/**
 * Bounds a variable that only counts up, such as a number of finished jobs. Each increment is charged to an edge that
 * lies on no cycle, and so fires at most once: to its own, or to the partner of its handshake.
 */
import { componentsOf } from "../../base/components.ts";
import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Expression, Process, Variable } from "../../language/checked.ts";
import { originsOf } from "../../language/walk.ts";
import type { Accesses, Part } from "./accesses.ts";
import { mayBroadcast } from "./channels.ts";
import { declaredRange } from "./ranges.ts";

export interface Counter {
  /** No run takes it higher, and that is within its range. */
  readonly most: number;
  /** By process and location: the most that the process can have added on its way there; -Infinity if there is none. */
  readonly added: readonly (readonly number[])[];
}

/** An edge, and whether it may fire more than once. */
interface Arc {
  readonly edge: Edge;
  readonly repeats: boolean;
}

/** For `n += 2`, `n++` or `n = n + 2` on a plain integer: the variable and the amount. */
export function incrementBy(update: Expression): { variable: Variable; amount: number } | undefined {
  if (update.kind !== "assign" || update.target.kind !== "variable") return undefined;
  const { target, operator, value } = update;
  const { variable } = target;
  const isSum = !operator && value.kind === "binary" && value.operator === "+";
  const addsToItself = isSum && value.left.kind === "variable" && value.left.variable === variable;
  const amount = addsToItself ? value.right : operator === "+" ? value : undefined;
  if (amount?.kind !== "literal" || amount.type.kind !== "int" || amount.value < 0) return undefined;
  return variable.storage === "state" && variable.type.kind === "int" ? { variable, amount: amount.value } : undefined;
}

/** What the updates of an edge add to a counter. */
export function addedBy({ updates }: Edge, counter: Variable): number {
  return updates.map(incrementBy).reduce((sum, each) => sum + (each?.variable === counter ? each.amount : 0), 0);
}

/** For a model without hooks or branch points. */
export class Counters {
  private readonly known = new Map<Variable, Counter | undefined>();
  /** What some other code than an increment may change. */
  private readonly irregular = new Set<Variable>();
  /** By process, each after all that lead to its source from another component. */
  private readonly arcs: readonly (readonly Arc[])[];
  private readonly components: readonly Int32Array[];
  /** The variables of channels that some edge does not name exactly, whose elements are not told apart. */
  private readonly inexact = new Set<Variable>();
  /** The channels on which some edge that repeats may send, and receive. */
  private readonly repeated = { sending: new Set<Part>(), receiving: new Set<Part>() };

  constructor(
    private readonly model: CheckedModel,
    private readonly accesses: Accesses,
    private readonly pace: Pace,
  ) {
    this.components = model.processes.map(({ locations, edges }) => componentsOf(locations.length, edges));
    this.arcs = model.processes.map(({ edges }, process) => {
      const components = this.components[process];
      return edges
        .map((edge) => ({ edge, repeats: components[edge.source] === components[edge.target] }))
        .sort((first, second) => components[second.edge.source] - components[first.edge.source]);
    });
    const arcs = this.arcs.flat();
    for (const { edge } of arcs) {
      const others = edge.updates.filter((update) => !incrementBy(update));
      for (const { variable } of accesses.of(others).changes) this.irregular.add(variable);
      if (edge.sync && !accesses.exactly(edge.sync.channel))
        for (const { variable } of accesses.partsOf(edge.sync.channel)) this.inexact.add(variable);
    }
    for (const { edge } of arcs.filter(({ repeats }) => repeats))
      for (const channel of this.channelsOf(edge))
        this.repeated[edge.sync?.sends ? "sending" : "receiving"].add(channel);
  }

  /** Undefined unless it is a counter that is sure to stay in its range. */
  of(variable: Variable): Counter | undefined {
    if (!this.known.has(variable)) this.known.set(variable, this.analyse(variable));
    return this.known.get(variable);
  }

  private analyse(variable: Variable): Counter | undefined {
    if (variable.storage !== "state" || variable.type.kind !== "int" || this.irregular.has(variable)) return undefined;
    const charges = this.chargesFor(variable);
    if (!charges) return undefined;
    const added = this.model.processes.map((process, at) => this.longestPaths(process, at, charges));
    const most = added.reduce((sum, own) => sum + greatestOf(own), variable.initial[0]);
    return most <= declaredRange(variable.type).max ? { most, added } : undefined;
  }

  /** No transition adds more than the charges of its edges. Undefined if an edge that repeats would have one. */
  private chargesFor(variable: Variable): Map<Arc, number> | undefined {
    const arcs = this.arcs.flat();
    const charges = new Map<Arc, number>();
    // By channel: the most that the partner of a sender, and of a receiver, passes on to it.
    const passed = { sending: new Map<Part, number>(), receiving: new Map<Part, number>() };
    for (const arc of arcs) {
      const amount = addedBy(arc.edge, variable);
      const { sync } = arc.edge;
      const partner = sync?.sends ? "receiving" : "sending";
      const isHandshake = sync && !mayBroadcast(sync.channel) && originsOf(sync.channel).length === 1;
      const [channel] = amount > 0 && isHandshake ? this.channelsOf(arc.edge) : [];
      this.pace(1 + arc.edge.updates.length);
      if (channel && !this.repeated[partner].has(channel))
        passed[partner].set(channel, Math.max(amount, passed[partner].get(channel) ?? 0));
      else if (amount > 0 && arc.repeats) return undefined;
      else charges.set(arc, amount);
    }
    for (const arc of arcs) {
      const own = passed[arc.edge.sync?.sends ? "sending" : "receiving"];
      const fromPartner = greatestOf([0, ...this.channelsOf(arc.edge).map((channel) => own.get(channel) ?? 0)]);
      charges.set(arc, (charges.get(arc) ?? 0) + fromPartner);
    }
    return charges;
  }

  private longestPaths({ locations, initial }: Process, process: number, charges: ReadonlyMap<Arc, number>): number[] {
    const components = this.components[process];
    const longest = new Array<number>(locations.length).fill(-Infinity);
    longest[components[initial]] = 0;
    for (const arc of this.arcs[process]) {
      const [from, to] = [components[arc.edge.source], components[arc.edge.target]];
      longest[to] = Math.max(longest[to], longest[from] + (charges.get(arc) ?? 0));
    }
    this.pace(locations.length);
    return locations.map((_, location) => longest[components[location]]);
  }

  /** Edges that may synchronise have one of these in common. */
  private channelsOf({ sync }: Edge): Part[] {
    const { accesses, inexact } = this;
    const parts = sync ? accesses.partsOf(sync.channel) : [];
    return parts.map((part) => (inexact.has(part.variable) ? accesses.part(part.variable) : part));
  }
}

export function greatestOf(values: readonly number[]): number {
  return values.reduce((most, value) => Math.max(most, value), -Infinity);
}
