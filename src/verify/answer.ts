import type { Reached } from "../explore/reached.ts";
import type { ZoneGraph } from "../explore/zone-graph.ts";
import type { Expression } from "../language/checked.ts";
import type { Fault } from "../language/faults.ts";
import type { Network } from "../network/network.ts";

/** A state formula, or its negation. */
export interface Condition {
  readonly predicate: Expression;
  readonly holds: boolean;
}

/** A path of the zone graph that some run follows, from which a trace is made. */
export interface Witness {
  readonly network: Network;
  /** Each move by its position, from 0, among those that `forEachMove` visits in the state before it. */
  readonly moves: readonly number[];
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
  /** An invalid evaluation that ended the search; `holds` then means nothing. */
  readonly fault?: Fault;
  /** Only if the run's settings ask for one, or a doubt may be lifted by it. */
  readonly witness?: Witness;
  /** A search for a state that ended without one, on one thread. */
  readonly exhausted?: { readonly reached: Reached; readonly graph: ZoneGraph };
}

export const STOPWATCH_DOUBT = "stopwatches are over-approximated";
