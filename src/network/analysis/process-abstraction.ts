/**
 * A network in which some processes are replaced by ones that can do more, so that it simulates the model.
 *
 * An abstract process has classes of locations, no invariants and no urgency. It keeps its synchronisations, and the
 * updates on which the query or the exact processes depend. Its other updates are dropped, and so are the conjuncts of
 * its guards that read what they write. All else then has the same values along a run of the model and along its image.
 * Only code that is proved valid is dropped, so an invalid evaluation of the model is one of the abstraction too.
 *
 * Three things could make a process that does more hold up the others:
 * - A move may need it to be committed, so it is committed exactly when the original is.
 * - It would have to receive a broadcast that the original misses, so it may also receive it and do nothing.
 * - It would stop time by an urgent channel, so no channel that it uses is urgent.
 */
import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Edge, Expression, Location, Process, Variable } from "../../language/checked.ts";
import { BOOL, CONSTRAINT } from "../../language/types.ts";
import {
  expressionsOfModel,
  hasPriorities,
  hasRates,
  hasUpdateHooks,
  isUrgent,
  mentions,
  originsOf,
  present,
  rootsOf,
  walk,
} from "../../language/walk.ts";
import { type Access, Accesses, ByPart, type Part } from "./accesses.ts";
import { receivesBroadcast } from "./channels.ts";
import { type Code, type EdgeCode, edgeCodeIn } from "./edge-code.ts";
import { bisimilarity, classesIn, coarsestPartition, type Partition, SILENT, type Transition } from "./quotient.ts";
import { Ranges } from "./ranges.ts";
import { hasValidInvariants, invariantsOf, overlooksMore } from "./slice.ts";
import { Validity } from "./validity.ts";

/** How much is left of a process: its actions in any order, the order of its actions, or all. */
export type Precision = "actions" | "control" | "exact";

/** What is left of an edge. */
interface Remainder extends Transition {
  readonly edge: Edge;
  readonly hasWholeGuard: boolean;
}

/** Whether more moves can only add to the states that satisfy the predicate, and to those that a search refuses. */
export function allowsAbstraction(model: CheckedModel, predicate: Expression): boolean {
  if (mentions(predicate, "deadlock") || hasPriorities(model) || hasUpdateHooks(model)) return false;
  return !model.processes.some(
    (process) => hasRates(process) || process.edges.some((edge) => hasOddChannel(edge, process)),
  );
}

/** One whose kind depends on a condition, or an urgent one that may have a clock guard, which is refused when enabled. */
function hasOddChannel(edge: Edge, { locations }: Process): boolean {
  if (edge.sync && originsOf(edge.sync.channel).length > 1) return true;
  return isUrgent(edge) && (edge.guard?.type.kind === "constraint" || locations[edge.source].kind === "branch");
}

/** The processes whose locations or variables the predicate names. */
export function processesNamedBy(predicate: Expression): Set<number> {
  const named = new Set<number>();
  walk([predicate], {
    expression: (each) => {
      if (each.kind === "inLocation") named.add(each.process);
      if (each.kind === "variable" && each.variable.process !== undefined) named.add(each.variable.process);
    },
  });
  return named;
}

/** For a model and a predicate that `allowsAbstraction`. */
export class ProcessAbstraction {
  /** The least precision of each process. */
  readonly coarsest: readonly Precision[];
  readonly model: CheckedModel;
  private readonly predicate: Expression;
  private readonly pace: Pace;
  private readonly accesses: Accesses;
  /** By process; empty for one that is always exact. */
  private readonly code: readonly (readonly EdgeCode[])[];

  constructor(model: CheckedModel, predicate: Expression, pace: Pace) {
    this.model = model;
    this.predicate = predicate;
    this.pace = pace;
    this.accesses = new Accesses(pace);
    const validity = new Validity(new Ranges(model, pace), this.accesses, pace);
    const named = processesNamedBy(predicate);
    walk(expressionsOfModel(model), { expression: (each) => each.kind === "inLocation" && named.add(each.process) });
    this.coarsest = model.processes.map((process, at) =>
      named.has(at) || process.locations.some(({ kind }) => kind === "branch") || !hasValidInvariants(process, validity)
        ? "exact"
        : "actions",
    );
    const codeOf = edgeCodeIn(model, this.accesses, validity);
    this.code = this.coarsest.map((precision, at) => (precision === "exact" ? [] : codeOf(at)));
  }

  /** Processes and variables keep their positions. Undefined if it might miss the overflow of a meta variable. */
  modelWith(precisions: readonly Precision[]): CheckedModel | undefined {
    const { model, pace } = this;
    const dropped = this.droppedCode(precisions);
    const relaxed = new Set(
      model.processes
        .flatMap(({ edges }, at) => (precisions[at] === "exact" ? [] : edges.filter(isUrgent)))
        .flatMap(channelsOf),
    );
    const processes = model.processes.map((process, at): Process => {
      const own = precisions[at] === "exact" ? process : this.abstract(at, precisions[at], dropped);
      return relaxed.size > 0 ? { ...own, edges: own.edges.map((edge) => withoutUrgency(edge, relaxed)) } : own;
    });
    const abstraction = { ...model, processes };
    return overlooksMore(abstraction, model, pace) ? undefined : abstraction;
  }

  /** Whether some of its code stays only because it is not proved valid. */
  mayFail(process: number): boolean {
    return this.code[process].some(({ conjuncts, updates }) =>
      [...conjuncts, ...updates].some(({ isValid }) => !isValid),
    );
  }

  /** The valid updates of abstract processes on which nothing that stays depends, and the conjuncts that depend on them. */
  private droppedCode(precisions: readonly Precision[]): Set<Code> {
    const edges = this.code.flatMap((own, at) => (precisions[at] === "exact" ? [] : own));
    const dropped = new Set(edges.flatMap(({ updates }) => updates.filter(({ isValid }) => isValid)));
    const writers = new ByPart<Code>();
    for (const update of dropped) for (const part of update.changes) writers.add(part, update);
    const staying: Access[] = [
      this.accesses.of([
        this.predicate,
        ...this.model.processes.flatMap((process, at) => (precisions[at] === "exact" ? expressionsOf(process) : [])),
        ...edges.flatMap(({ edge }) => present(edge.sync?.channel)),
      ]),
      ...edges.flatMap(({ conjuncts, updates }) => [...conjuncts, ...updates].filter(({ isValid }) => !isValid)),
    ];
    for (const { reads } of staying) {
      this.pace(reads.size);
      for (const part of reads)
        for (const writer of writers.take(part)) if (dropped.delete(writer)) staying.push(writer);
    }

    const unknown = new Set([...dropped].flatMap(({ changes }) => [...changes]));
    const partlyUnknown = new Set([...unknown].map(({ variable }) => variable));
    const isUnknown = (part: Part): boolean =>
      part.element === undefined
        ? partlyUnknown.has(part.variable)
        : unknown.has(part) || unknown.has(this.accesses.part(part.variable));
    for (const { conjuncts } of edges)
      for (const conjunct of conjuncts) if ([...conjunct.reads].some(isUnknown)) dropped.add(conjunct);
    return dropped;
  }

  private abstract(at: number, precision: Precision, dropped: ReadonlySet<Code>): Process {
    const process = this.model.processes[at];
    const remainders = this.remaindersOf(this.code[at], dropped);
    const partition =
      precision === "control"
        ? bisimilarity(process.locations, remainders, this.pace)
        : coarsestPartition(process.locations);
    const locations = new Array<Location>(classesIn(partition));
    process.locations.forEach(({ name, kind }, location) => {
      locations[partition[location]] ??= { name, kind: kind === "committed" ? kind : "normal" };
    });
    return { ...process, locations, initial: partition[process.initial], edges: edgesBetween(partition, remainders) };
  }

  /** Edges share a label if nothing is left of them but the same end of the same channel. */
  private remaindersOf(edges: readonly EdgeCode[], dropped: ReadonlySet<Code>): Remainder[] {
    const left = (code: readonly Code[]): Expression[] =>
      code.filter((each) => !dropped.has(each)).map(({ expression }) => expression);
    const labels = { sending: new Map<Part, number>(), receiving: new Map<Part, number>() };
    return edges.map(({ edge, ...code }, at): Remainder => {
      this.pace();
      const { source, target, sync } = edge;
      const [conjuncts, updates] = [left(code.conjuncts), left(code.updates)];
      const channel = sync && this.fixedChannel(sync.channel);
      const isBare = conjuncts.length + updates.length === 0 && (!sync || channel !== undefined);
      let label = isBare && !sync ? SILENT : at + 1;
      if (isBare && channel) {
        const known = sync.sends ? labels.sending : labels.receiving;
        label = known.get(channel) ?? label;
        known.set(channel, label);
      }
      const guard = conjuncts.length > 0 ? conjuncts.reduce(conjunction) : undefined;
      const hasWholeGuard = conjuncts.length === code.conjuncts.length;
      return {
        source,
        target,
        label,
        hasWholeGuard,
        edge: { ...edge, select: isBare ? [] : edge.select, guard, updates },
      };
    });
  }

  /** Undefined unless it is always the same, and valid. */
  private fixedChannel(channel: Expression): Part | undefined {
    const part = this.accesses.exactly(channel);
    if (part?.element === undefined) return part;
    const { type } = part.variable;
    return type.kind === "array" && part.element >= type.index.min && part.element <= type.index.max ? part : undefined;
  }
}

function expressionsOf(process: Process): Expression[] {
  const ofEdge = ({ guard, sync, weight, updates }: Edge): Expression[] =>
    present(guard, sync?.channel, weight, ...updates);
  return [...invariantsOf(process), ...process.edges.flatMap(ofEdge)];
}

function conjunction(left: Expression, right: Expression): Expression {
  const type = left.type.kind === "constraint" || right.type.kind === "constraint" ? CONSTRAINT : BOOL;
  return { kind: "binary", operator: "&&", left, right, type, span: left.span };
}

function channelsOf({ sync }: Edge): Variable[] {
  return sync ? rootsOf(sync.channel) : [];
}

function withoutUrgency(edge: Edge, channels: ReadonlySet<Variable>): Edge {
  const { sync } = edge;
  if (sync?.channel.type.kind !== "channel" || !channelsOf(edge).some((each) => channels.has(each))) return edge;
  return { ...edge, sync: { ...sync, channel: { ...sync.channel, type: { ...sync.channel.type, urgent: false } } } };
}

/** The edges between the classes, each once. */
function edgesBetween(partition: Partition, remainders: readonly Remainder[]): Edge[] {
  const sizes = new Array<number>(classesIn(partition)).fill(0);
  for (const own of partition) sizes[own]++;
  // By class and label, the locations that have such an edge with its whole guard.
  const sure = new Map<string, Set<number>>();
  for (const { source, label, hasWholeGuard } of remainders) {
    const key = `${partition[source]} ${label}`;
    if (hasWholeGuard) sure.set(key, (sure.get(key) ?? new Set<number>()).add(source));
  }
  const edges = new Map<string, Edge>();
  for (const { edge, label } of remainders) {
    const [source, target] = [partition[edge.source], partition[edge.target]];
    if (label === SILENT && source === target) continue;
    const keyOf = (to: number, updates: readonly Expression[]): string => `${source} ${label} ${to} ${updates.length}`;
    edges.set(keyOf(target, edge.updates), { ...edge, source, target });
    if (receivesBroadcast(edge) && sure.get(`${source} ${label}`)?.size !== sizes[source])
      edges.set(keyOf(source, []), { ...edge, source, target: source, updates: [] });
  }
  return [...edges.values()];
}
