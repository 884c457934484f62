import type { QueryContext } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import type { Fault } from "../language/faults.ts";
import { hasRates, present } from "../language/walk.ts";
import type { VisibleExpression } from "../network/analysis/clock-bounds.ts";
import { type Network, type NetworkOptions, UnsupportedRate } from "../network/semantics/network.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import type { PassedWaitingList } from "../search/list.ts";
import type { CoveringList } from "../search/lists/covering.ts";
import type { Finding } from "../search/search.ts";
import type { ZoneGraph } from "../zone-graph/zone-graph.ts";

/** A path of the zone graph that some run follows, up to symmetry. A trace is made from it. */
export interface Witness {
  readonly network: Network;
  readonly moves: readonly MoveName[];
  readonly ending:
    | { readonly kind: "state"; readonly condition: Condition }
    /** The last state has a faulty move that is really enabled. */
    | { readonly kind: "fault" }
    /** The moves from `start` on repeat for ever. */
    | { readonly kind: "loop"; readonly start: number }
    | { readonly kind: "endlessDelay" }
    | { readonly kind: "stuck" };
  /** For liveness: from some instant after `from` moves, at which `trigger` holds if given, the run keeps `condition`. */
  readonly keeps?: { readonly condition: Condition; readonly from: number; readonly trigger?: Condition };
  /** For LTL over clocks: the conditions that hold one after the other, with no gap, in the stay after so many moves. */
  readonly phases?: { readonly atoms: readonly Expression[]; readonly after: (moves: number) => readonly Condition[] };
}

/** What a run along the witness must evaluate. */
export function visibleAlong({ ending, keeps, phases }: Witness): VisibleExpression[] {
  const conditions = present(ending.kind === "state" ? ending.condition : undefined, keeps?.condition, keeps?.trigger);
  const predicates = [...conditions.map(({ predicate }) => predicate), ...(phases?.atoms ?? [])];
  return predicates.map((predicate) => ({ predicate, polarity: "both" }));
}

export interface Extremum {
  readonly expression: string;
  readonly value: number | "inf" | "-inf";
  readonly strict: boolean;
}

/** What an algorithm found out. */
export interface Answer {
  readonly holds: boolean;
  /** Why the answer is only a "may be". */
  readonly doubt?: string;
  readonly values?: readonly Extremum[];
  /** An invalid evaluation that ended the search; `holds` then means nothing. With a doubt, no run may get to it. */
  readonly fault?: Fault;
  /** Only if the settings ask for one, or it may settle a doubt. */
  readonly witness?: Witness;
  /** The part of the model that was searched. */
  readonly slice?: CheckedModel;
  /** A search for a state that ended without one, on one thread. */
  readonly exhausted?: { readonly list: CoveringList; readonly graph: ZoneGraph };
}

export const STOPWATCH_DOUBT = "stopwatches are over-approximated";

/** The answer for a fault. `witness` leads to a state with the faulty move. */
export function answerOfFault(fault: Fault, usedStopwatch: boolean, witness?: Witness): Answer {
  return {
    holds: true,
    fault,
    doubt: usedStopwatch ? STOPWATCH_DOUBT : undefined,
    witness: fault instanceof UnsupportedRate ? undefined : witness,
  };
}

/** The answer for what a search for a condition has found. `holds` says that it found something. */
export function answerOfFinding(
  { entry, fault, isInQuery }: Finding,
  list: Pick<PassedWaitingList, "pathTo">,
  { network, usedStopwatch }: ZoneGraph,
  condition: Condition,
): Answer {
  const moves = isInQuery ? undefined : list.pathTo(entry);
  if (fault) return answerOfFault(fault, usedStopwatch, moves && { network, moves, ending: { kind: "fault" } });
  return {
    holds: true,
    doubt: usedStopwatch ? STOPWATCH_DOUBT : undefined,
    witness: moves && { network, moves, ending: { kind: "state", condition } },
  };
}

export function hasStopwatches({ processes }: CheckedModel): boolean {
  return processes.some(hasRates);
}

/** With stopwatches, a path that replays turns a "may be" into a verdict. */
export function needsPaths(model: CheckedModel, context: QueryContext): boolean {
  return context.settings.wantsWitness || hasStopwatches(model);
}

/** A strategy tells the members apart. */
export function allowsSymmetry({ settings, restriction }: QueryContext): boolean {
  return settings.symmetry && !restriction;
}

/** A shorter search is over before the proof of a symmetry would pay. */
const MOVES_BEFORE_SYMMETRY = 128;

/** For the network of a search. */
export function symmetryIn(context: QueryContext): Pick<NetworkOptions, "usesSymmetry" | "movesBeforeSymmetry"> {
  const { movesBeforeSymmetry = MOVES_BEFORE_SYMMETRY } = context.settings;
  return { usesSymmetry: allowsSymmetry(context), movesBeforeSymmetry };
}
