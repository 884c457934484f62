/** The one place that decides which extrapolation and subsumption are sound for a query. */
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { Expression } from "../language/checked.ts";
import { mentions } from "../language/walk.ts";
import type { Network } from "../network/semantics/network.ts";
import type { Extrapolation } from "../zones/zones.ts";

export interface Abstraction {
  readonly extrapolation: Extrapolation["kind"];
  /** Without splitting, the zone graph of a network with clock differences is only an over-approximation. */
  readonly splitsDiagonals: boolean;
  /** Whether to throw `NeedsExactSearch` at an invalid evaluation that lower and upper bounds may invent or hide. */
  readonly isCoarse: boolean;
}

/** Disowns a finding of the coarse graph that may be false. */
export class NeedsExactSearch extends Error {}

/** Extra+ by maximal bounds, split along clock differences. It adds only valuations that behave like a real one. */
export const EXACT: Abstraction = { extrapolation: "max+", splitsDiagonals: true, isCoarse: false };

/** Covers what is reachable, and keeps each clock's upper bound as far as it matters. */
export const BY_MAXIMAL_BOUNDS: Abstraction = { extrapolation: "max+", splitsDiagonals: false, isCoarse: false };

/** Extra+ by lower and upper bounds: a smaller graph that contains the real one. */
const COARSE: Abstraction = { extrapolation: "lu+", splitsDiagonals: false, isCoarse: true };

/** A strategy may offer less to a valuation that could otherwise do more. */
function allowsLowerUpperBounds({ settings, restriction }: QueryContext): boolean {
  return settings.lowerUpperBounds && !restriction;
}

/** For an algorithm that needs its zones only to cover what is reachable. */
export function overApproximation(context: QueryContext): Abstraction {
  return allowsLowerUpperBounds(context) ? { ...COARSE, isCoarse: false } : BY_MAXIMAL_BOUNDS;
}

/** A valuation can be deadlocked, or on the other side of a clock difference, although one that simulates it is not. */
function respectsSimulation(network: Network, predicates: readonly Expression[]): boolean {
  return !network.bounds.hasDifferences && !predicates.some((predicate) => mentions(predicate, "deadlock"));
}

/** Whether a state that the graph has, and that satisfies one of the predicates, shows that a real run gets to one. */
export function findsAreReal({ isCoarse }: Abstraction, network: Network, predicates: readonly Expression[]): boolean {
  return !isCoarse || respectsSimulation(network, predicates);
}

/** Whether a search for these predicates may drop a zone that another simulates. */
export function allowsSimulation(
  { isCoarse }: Abstraction,
  network: Network,
  predicates: readonly Expression[],
): boolean {
  return isCoarse && respectsSimulation(network, predicates);
}

type AbstractSearch<Result> = (abstraction: Abstraction) => Task<Result>;

/** Searches the coarse graph, if the query allows it, and then the exact one if that throws `NeedsExactSearch`. */
export function* coarseFirst<Result>(context: QueryContext, search: AbstractSearch<Result>): Task<Result> {
  if (allowsLowerUpperBounds(context)) {
    try {
      return yield* search(COARSE);
    } catch (error) {
      if (!(error instanceof NeedsExactSearch)) throw error;
    }
    context.restart();
    context.counts.stored = 0;
  }
  return yield* search(EXACT);
}

/** As `coarseFirst`, for an algorithm that builds on what it finds, and so needs each find to be real. */
export function coarseIfSound<Result>(
  network: Network,
  predicates: readonly Expression[],
  context: QueryContext,
  search: AbstractSearch<Result>,
): Task<Result> {
  return respectsSimulation(network, predicates) ? coarseFirst(context, search) : search(EXACT);
}
