/**
 * Bounds a variable that only counts up, such as a number of finished jobs. Each increment is charged to an edge that
 * lies on no cycle, and so fires at most once: to its own, or to the partner of its handshake.
 */
import { componentsOf } from "../../base/components.ts";
import { largest } from "../../base/lists.ts";
import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Expression, Variable } from "../../language/checked.ts";
import { originsOf } from "../../language/walk.ts";
import type { Accesses, Part } from "./accesses.ts";
import { mayBroadcast } from "./channels.ts";
import { declaredRange } from "./ranges.ts";

export interface Counter {
  /** No run takes it higher, and that is within its range. */
  readonly most: number;
  /** For each process that adds to it, by location: the most that it can have added on its way there. */
  readonly added: ReadonlyMap<number, readonly number[]>;
}

interface Arc {
  readonly process: number;
  readonly edge: Edge;
  /** Whether it lies on a cycle. */
  readonly repeats: boolean;
}

/** The edges that may be at one end of a channel. */
interface End {
  readonly arcs: Arc[];
  repeats: boolean;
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
  private readonly components: readonly Int32Array[];
  /** By process, each after all that lead to its source from another component. */
  private readonly arcs: readonly (readonly Arc[])[];
  private readonly incrementing = new Map<Variable, Set<Arc>>();
  /** What some other code than an increment may change. */
  private readonly irregular = new Set<Variable>();
  /** The variables of channels that some edge does not name exactly, whose elements are not told apart. */
  private readonly inexact = new Set<Variable>();
  private readonly senders = new Map<Part, End>();
  private readonly receivers = new Map<Part, End>();

  constructor(
    private readonly model: CheckedModel,
    private readonly accesses: Accesses,
    private readonly pace: Pace,
  ) {
    this.components = model.processes.map(({ locations, edges }) => componentsOf(locations.length, edges));
    this.arcs = model.processes.map(({ edges }, process) => {
      const components = this.components[process];
      return edges
        .map((edge) => ({ process, edge, repeats: components[edge.source] === components[edge.target] }))
        .sort((first, second) => components[second.edge.source] - components[first.edge.source]);
    });
    const arcs = this.arcs.flat();
    for (const arc of arcs) this.noteAccesses(arc);
    for (const arc of arcs) {
      const ends = arc.edge.sync?.sends ? this.senders : this.receivers;
      for (const channel of this.channelsOf(arc.edge)) {
        const end = ends.get(channel) ?? { arcs: [], repeats: false };
        end.arcs.push(arc);
        end.repeats ||= arc.repeats;
        ends.set(channel, end);
      }
    }
  }

  /** Undefined unless it is a counter that is sure to stay in its range. */
  of(variable: Variable): Counter | undefined {
    const incrementing = this.incrementing.get(variable);
    const charges = incrementing && !this.irregular.has(variable) && this.chargesFor(variable, incrementing);
    if (!charges) return undefined;
    const processes = new Set([...charges.keys()].map(({ process }) => process));
    const added = new Map([...processes].map((process) => [process, this.longestPaths(process, charges)]));
    const most = [...added.values()].reduce((sum, own) => sum + largest(own), variable.initial[0]);
    return most <= declaredRange(variable.type).max ? { most, added } : undefined;
  }

  private noteAccesses(arc: Arc): void {
    const { accesses, incrementing } = this;
    const { updates, sync } = arc.edge;
    for (const update of updates) {
      const counter = incrementBy(update)?.variable;
      if (counter) incrementing.set(counter, (incrementing.get(counter) ?? new Set<Arc>()).add(arc));
      else for (const { variable } of accesses.of([update]).changes) this.irregular.add(variable);
    }
    if (sync && !accesses.exactly(sync.channel))
      for (const { variable } of accesses.partsOf(sync.channel)) this.inexact.add(variable);
  }

  /** No transition adds more than the charges of its edges. Undefined if an edge that repeats would have one. */
  private chargesFor(variable: Variable, incrementing: Iterable<Arc>): Map<Arc, number> | undefined {
    const charges = new Map<Arc, number>();
    // A handshake has one partner, so an end is charged with the most that any of them adds.
    const passed = new Map<End, number>();
    for (const arc of incrementing) {
      const amount = addedBy(arc.edge, variable);
      const partners = this.partnersOf(arc.edge);
      this.pace(arc.edge.updates.length);
      if (partners && !partners.repeats) passed.set(partners, Math.max(amount, passed.get(partners) ?? 0));
      else if (arc.repeats) return undefined;
      else charges.set(arc, amount);
    }
    for (const [{ arcs }, amount] of passed) {
      this.pace(arcs.length);
      for (const arc of arcs) charges.set(arc, (charges.get(arc) ?? 0) + amount);
    }
    return charges;
  }

  /** Undefined unless the edge is half of a handshake. */
  private partnersOf(edge: Edge): End | undefined {
    const { sync } = edge;
    if (!sync || mayBroadcast(sync.channel) || originsOf(sync.channel).length > 1) return undefined;
    return (sync.sends ? this.receivers : this.senders).get(this.channelsOf(edge)[0]);
  }

  /** -Infinity for a location that no path leads to. */
  private longestPaths(process: number, charges: ReadonlyMap<Arc, number>): number[] {
    const { locations, initial, edges } = this.model.processes[process];
    const components = this.components[process];
    const longest = new Array<number>(locations.length).fill(-Infinity);
    longest[components[initial]] = 0;
    for (const arc of this.arcs[process]) {
      const [from, to] = [components[arc.edge.source], components[arc.edge.target]];
      longest[to] = Math.max(longest[to], longest[from] + (charges.get(arc) ?? 0));
    }
    this.pace(locations.length + edges.length);
    return locations.map((_, location) => longest[components[location]]);
  }

  /** Edges that may synchronise have one of these in common. */
  private channelsOf({ sync }: Edge): Part[] {
    const { accesses, inexact } = this;
    const parts = sync ? accesses.partsOf(sync.channel) : [];
    return parts.map((part) => (inexact.has(part.variable) ? accesses.part(part.variable) : part));
  }
}
