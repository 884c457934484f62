export const TRACE_FORMAT = "zonesmith-trace";
export const TRACE_VERSION = 1;

/** `clock - minus` is at most `bound`, or below it if `strict`. An absent clock is zero. */
export interface TraceConstraint {
  readonly clock?: string;
  readonly minus?: string;
  readonly bound: number;
  readonly strict: boolean;
}

/** The lists follow the trace's `processes`, `variables` and `clocks`. */
export interface TraceState {
  /** Each location by its position in the template, from 0. */
  readonly locations: readonly number[];
  readonly variables: readonly number[];
  /** Exact, such as "3" or "7/2". */
  readonly clocks: readonly string[];
  /** In a symbolic trace, the minimal constraints of all that the moves so far, and delays, can reach. */
  readonly zone?: readonly TraceConstraint[];
}

/** An edge by the positions, from 0, of its process in the system and of itself in the template. */
export interface TraceEdge {
  readonly process: number;
  readonly edge: number;
  /** The values of its select variables. */
  readonly select: readonly number[];
}

/** A delay or a move, and the state after it. The sender's edge comes first. */
export type TraceStep = ({ readonly delay: string } | { readonly edges: readonly TraceEdge[] }) & {
  readonly state: TraceState;
};

export type TraceEnding =
  /** The last state settles the query. */
  | { readonly kind: "state" }
  /** The last state enables a move with an invalid evaluation. */
  | { readonly kind: "fault" }
  /** The last state is in the same region as the one after `start` steps, so the moves between can go on for ever. */
  | { readonly kind: "loop"; readonly start: number }
  | { readonly kind: "endless-delay" }
  /** No move is possible any more, and time cannot pass for ever. */
  | { readonly kind: "stuck" };

/** A run of a network from its initial state, as plain data for `JSON.stringify`. */
export interface Trace {
  readonly format: typeof TRACE_FORMAT;
  readonly version: number;
  readonly fingerprint: string;
  readonly query: string;
  readonly processes: readonly { readonly name: string; readonly locations: readonly string[] }[];
  readonly variables: readonly string[];
  readonly clocks: readonly string[];
  readonly initial: TraceState;
  readonly steps: readonly TraceStep[];
  readonly ending: TraceEnding;
  /** For `p --> q`: after this many steps `p` holds, and from there on `q` never does. */
  readonly trigger?: number;
}
