import type { SamplingOptions } from "./sampling.ts";
import type { Distribution, Estimate, StatisticalOptions, Trajectory } from "./statistics.ts";
import type { Strategy, StrategyOptions } from "./strategy.ts";
import type { Trace, TraceOptions } from "./trace.ts";

export type Verdict =
  "satisfied" | "not-satisfied" | "maybe-satisfied" | "maybe-not-satisfied" | "unknown" | "unsupported" | "error";

/** Something wrong with a model or a query, and where. */
export interface Problem {
  readonly severity: "error" | "warning" | "unsupported";
  readonly message: string;
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** Such as "template Train, edge Safe -> Appr, guard". */
  readonly context: string;
  /** All of the above for a terminal, with the source line and a caret. */
  readonly text: string;
}

export interface Query {
  readonly formula: string;
  readonly comment: string;
}

export interface GpuStats {
  readonly adapter: string;
  readonly jobs: number;
  readonly submissions: number;
  readonly dispatches: number;
  readonly bytesUp: number;
  readonly bytesDown: number;
}

export interface Stats {
  /** Symbolic states in the passed list. */
  readonly stored: number;
  /** Symbolic states whose successors were computed, or the steps of a statistical query's runs. */
  readonly explored: number;
  readonly seconds: number;
  readonly backend: "cpu" | "gpu";
  /** Present if the search was shared among more than one. */
  readonly threads?: number;
  readonly gpu?: GpuStats;
}

export interface Progress {
  readonly stored: number;
  readonly explored: number;
  readonly waiting: number;
  readonly seconds: number;
  readonly bytes: number;
  /** For a statistical query: what the runs so far show. */
  readonly estimate?: Estimate;
}

/** The answer to `sup`, `inf`, `bounds` or a time-optimal game, for one expression. */
export interface Value {
  readonly expression: string;
  readonly value: number | "inf" | "-inf";
  /** Whether the value is approached but never taken. */
  readonly strict: boolean;
}

export interface Result {
  readonly formula: string;
  readonly verdict: Verdict;
  /** Why the verdict is neither "satisfied" nor "not-satisfied". */
  readonly reason?: string;
  /** The places behind an "error" or "unsupported", and the warnings about the query. */
  readonly problems?: readonly Problem[];
  readonly values?: readonly Value[];
  /** The answer to a statistical query. With the verdict "unknown" these three hold what the runs so far show. */
  readonly estimate?: Estimate;
  readonly distribution?: Distribution;
  readonly trajectories?: readonly Trajectory[];
  /** With an "error" in a random run: its last steps and the state that they lead to, as lines of text. */
  readonly run?: readonly string[];
  readonly trace?: Trace;
  readonly strategy?: Strategy;
  /** Present if `certify` was set: whether the reference semantics has confirmed the verdict. */
  readonly certified?: boolean;
  /** Things to know that leave the verdict as it is. */
  readonly notices?: readonly string[];
  readonly stats: Stats;
}

/** Each is on unless set to false, and none changes a verdict. */
export interface Reductions {
  /** Leave a clock out of the zones where it is reset before it is read. */
  readonly inactiveClocks?: boolean;
  /** Forget a variable where it is written before it is read. */
  readonly deadVariables?: boolean;
  /** Extrapolate by separate lower and upper bounds where that is sound. */
  readonly lowerUpperBounds?: boolean;
  /** In a breadth-first search, expand a zone at once if it is unconstrained or covers one already expanded. */
  readonly largeZonesFirst?: boolean;
  /** Store one of the states that differ by a permutation of interchangeable processes, declared or not. */
  readonly symmetry?: boolean;
  /** Unless a trace is wanted, join the zones of a crowded discrete state where their union is convex. */
  readonly zoneMerging?: boolean;
  /** Unless a search order is given, give a few percent of a long search to the swarm, for a deep witness. */
  readonly deepProbes?: boolean;
  /** Remember the successors of zones, which like processes share. */
  readonly stepCache?: boolean;
  /** In reachability, drop a zone that another simulates, although it does not contain it. */
  readonly aluSubsumption?: boolean;
  /** In reachability without a trace, pass through committed states without storing them. */
  readonly committedPassing?: boolean;
  /** In a game, stop exploring where the environment can win with its next move. */
  readonly lossPruning?: boolean;
  /** In a long game, also try smaller ones in which a player has a handicap. */
  readonly handicaps?: boolean;
  /** Let the queries announced as `upcoming` share this query's search. */
  readonly sharedExploration?: boolean;
  /** In reachability, let independent processes keep their own time, so that their interleavings share a zone. */
  readonly localTime?: boolean;
  /** Where time cannot pass, follow only some orders of independent moves. */
  readonly partialOrder?: boolean;
  /** Leave out the processes and variables that cannot affect the query. */
  readonly slicing?: boolean;
  /** Beside the search for a state, try to prove it unreachable with most processes abstracted. */
  readonly localisation?: boolean;
  /** Leave out the successors of a state that is too late for a goal with a deadline. */
  readonly deadlinePruning?: boolean;
  /** Extrapolate by the values that variables have, instead of the largest that they may take. */
  readonly currentBounds?: boolean;
  /** In a long search, compile the successor function to WebAssembly. */
  readonly compiledMoves?: boolean;
}

export interface VerifyOptions extends TraceOptions, StrategyOptions, SamplingOptions, StatisticalOptions {
  /** "swarm" only looks for a witness of `E<>` or a counterexample to `A[]`, by many small random searches. */
  readonly search?: "bfs" | "dfs" | "random" | "swarm";
  /** For all that is random: a search order, a swarm, and the runs of a statistical query. */
  readonly seed?: number;
  /** For liveness: count only the runs in which time diverges. */
  readonly ignoreZeno?: boolean;
  readonly backend?: "cpu" | "gpu" | "auto";
  /** For statistical queries, and `E<>`, `A[]` and `control:` without a trace or a strategy. By default one for each core, up to 8. */
  readonly threads?: number;
  /** In seconds. */
  readonly timeLimit?: number;
  /** In bytes of states and zones. The default is most of the memory that is free. */
  readonly memoryLimit?: number;
  /** For `E<>` and `A[]`: a folder for the states beyond the memory limit, and for checkpoints. The same call resumes from it. */
  readonly spill?: string;
  /** For `E<>` and `A[]`: with "bitstate" only finding a state is definite, with "hull" only finding none. */
  readonly approximation?: "bitstate" | "hull";
  /** Bit-state hashing uses `2 ** hashBits` bits; 27 by default, 32 at most. */
  readonly hashBits?: number;
  readonly reductions?: Reductions;
  /** Has the reference semantics check the answer, within the same limits. If the check fails, the verdict is "error". */
  readonly certify?: boolean;
  /** The queries that will be verified next, with the same options. Their search is kept in memory until then. */
  readonly upcoming?: readonly (string | Query)[];
  /** Ends the query with the verdict "unknown". */
  readonly signal?: AbortSignal;
  /** Called a few times a second. */
  readonly onProgress?: (progress: Progress) => void;
  /**
   * Wraps each synchronous slice of the search, so that a host can interrupt a model function that never returns.
   * It returns false if it cut the slice short, which ends the query with the verdict "unknown".
   */
  readonly runSlice?: (slice: () => void) => boolean;
}

export interface LoadOptions {
  /** The name to show in problems. */
  readonly file?: string;
  /** New values for global constants. */
  readonly constants?: Readonly<Record<string, number | boolean | string>>;
  /** Read the syntax of UPPAAL 3. */
  readonly oldSyntax?: boolean;
}

export interface Model {
  /** The model's own queries, without the empty ones. */
  readonly queries: readonly Query[];
  readonly warnings: readonly Problem[];
  /** The problems of a query, without running it. */
  check(query: string | Query): readonly Problem[];
  /** Never rejects: the verdict says what went wrong. */
  verify(query: string | Query, options?: VerifyOptions): Promise<Result>;
}
