// Ways to put a query to the engine, none of which may change its answer.
import type { LoadedModel } from "../../src/api/model.ts";
import type { Settings } from "../../src/context/settings.ts";
import type { Reductions, Result, VerifyOptions } from "../../src/index.ts";
import type { Dice } from "../random/dice.ts";

export interface Way {
  options: VerifyOptions;
  tuning?: Partial<Settings>;
}

const REDUCTIONS: Record<keyof Reductions, unknown> = {
  inactiveClocks: true,
  deadVariables: true,
  lowerUpperBounds: true,
  largeZonesFirst: true,
  symmetry: true,
  zoneMerging: true,
  deepProbes: true,
  stepCache: true,
  aluSubsumption: true,
  committedPassing: true,
  lossPruning: true,
  handicaps: true,
  sharedExploration: true,
  localTime: true,
  partialOrder: true,
  slicing: true,
  localisation: true,
  deadlinePruning: true,
  currentBounds: true,
  compiledMoves: true,
};

/** Every threshold at zero, so that a small model meets what otherwise only a long search does. */
export const EAGER: Partial<Settings> = {
  uncachedStates: 0,
  alwaysStubborn: true,
  uncompiledStates: 0,
  soloEffort: -Infinity,
  mergingThreshold: 2,
  firstReview: 0,
  localising: { first: 0, share: 2 ** 20 },
  movesBeforeSymmetry: 0,
  unprunedPieces: 0,
  firstPoolBytes: 1,
};

/** Otherwise most of the time goes to giving memory back. */
export const SMALL_POOL: Partial<Settings> = { firstPoolBytes: 2 ** 16 };

export const CERTIFIED: Way = { options: { certify: true } };
export const ON_THREADS: Way = {
  options: { threads: 2 },
  tuning: { ...EAGER, soloEffort: 0, awaitsWorkers: true, handicaps: false, localTime: false },
};

export function everyWay(dice: Dice): Way[] {
  const searches = (["bfs", "dfs", "random"] as const).map((search) => ({ search, seed: dice.below(1000) }));
  return [
    { options: {}, tuning: EAGER },
    ...Object.keys(REDUCTIONS).map((name) => ({ options: { reductions: { [name]: false } } })),
    ...searches.flatMap((options): Way[] => [{ options }, { options: { ...options, trace: "some" } }]),
    { options: { trace: "shortest" } },
  ];
}

/** A mixture of those. */
export function someWay(dice: Dice): Way {
  const off = Object.keys(REDUCTIONS).filter(() => dice.chance(15));
  const options: VerifyOptions = {
    search: dice.pick([undefined, undefined, "bfs", "dfs", "random"] as const),
    seed: dice.below(1000),
    trace: dice.pick([undefined, undefined, undefined, undefined, "some", "shortest"] as const),
    reductions: Object.fromEntries(off.map((name) => [name, false])),
  };
  // Either may be ready before the other.
  const lateStarts = { uncachedStates: dice.pick([0, 0, 5]), uncompiledStates: dice.pick([0, 0, 3]) };
  return { options, tuning: dice.chance(70) ? { ...EAGER, ...lateStarts } : {} };
}

export function ask(model: LoadedModel, formula: string, { options, tuning = {} }: Way): Promise<Result> {
  model.tuning = { ...SMALL_POOL, ...tuning };
  // The limit only turns a search that never ends into a failure.
  return model.verify(formula, { backend: "cpu", threads: 1, timeLimit: 20, ...options });
}

export function describeWay(way: object): string {
  return JSON.stringify(way, (_, value) => (value === -Infinity ? "-Infinity" : value));
}
