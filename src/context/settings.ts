export type SearchOrder = "bfs" | "dfs" | "random";

export interface Settings {
  readonly order: SearchOrder;
  readonly seed: number;
  readonly ignoreZeno: boolean;
  readonly wantsWitness: boolean;
  readonly inactiveClocks: boolean;
  readonly deadVariables: boolean;
  readonly lowerUpperBounds: boolean;
  readonly symmetry: boolean;
  readonly slicing: boolean;
  readonly currentBounds: boolean;
  readonly lossPruning: boolean;
  /** This and the next ten apply only with immediate zones. */
  readonly largeZonesFirst: boolean;
  readonly stepCache: boolean;
  readonly aluSubsumption: boolean;
  readonly committedPassing: boolean;
  readonly handicaps: boolean;
  readonly zoneMerging: boolean;
  readonly deepProbes: boolean;
  readonly localTime: boolean;
  readonly localisation: boolean;
  readonly deadlinePruning: boolean;
  readonly partialOrder: boolean;
  readonly compiledMoves: boolean;
  /** How many states a search expands before it uses the step cache. */
  readonly uncachedStates: number;
  /** Whether a search looks for a stubborn set in every state, even while that does not pay. */
  readonly alwaysStubborn?: boolean;
  /** How many states it expands before it compiles its moves, if not the usual number. */
  readonly uncompiledStates?: number;
  /** How many moves it fires before it looks for a symmetry that is not declared, if not the usual number. */
  readonly movesBeforeSymmetry?: number;
  /** How many convex pieces a state may list before its zone is used to prune them, if not the default. */
  readonly unprunedPieces?: number;
  readonly threads: number;
  /** How many it may take to hold the zones. */
  readonly mostThreads: number;
  /** The most that one thread's pool may hold, if not 4 GiB. */
  readonly poolBytes?: number;
  /** The size at which a pool starts, if not the usual one. A smaller one also collects its garbage sooner. */
  readonly firstPoolBytes?: number;
  /** The effort before the swarm joins in, and how much of its own it gets for each unit after that, if not the usual. */
  readonly probing?: { readonly first: number; readonly share: number };
  /** The same for localisation. */
  readonly localising?: { readonly first: number; readonly share: number };
  /** The effort after which a swarm on its own gives up, whatever the time limit. */
  readonly swarmEffort?: number;
  /** How many zones of a state make a search merge them, if not the usual number. */
  readonly mergingThreshold?: number;
  /** How many states a search expands before it first considers local time, if not the usual. At 0 it needs no trial. */
  readonly firstReview?: number;
  /** The effort after which a search starts its other threads. */
  readonly soloEffort: number;
  /** Whether it then waits for them, so that even the smallest search is shared. */
  readonly awaitsWorkers?: boolean;
  /** False keeps a device to the zone work of a search that it could do as a whole. */
  readonly deviceSearch?: boolean;
}
