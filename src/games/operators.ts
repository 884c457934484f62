import type { Objective } from "../language/checked.ts";
import type { Federation, Stored } from "../zones/zones.ts";
import type { LocalGame } from "./local-games.ts";
import type { Predecessors, TargetSets } from "./predecessors.ts";
import type { StateSet } from "./state-set.ts";

/** The equation whose least solution is an attractor. It must be monotone, and depend on nothing but its arguments. */
export interface FixpointOperator {
  /** Whether the result can be non-empty while the sets of all targets are empty. */
  isSeed(local: LocalGame): boolean;
  /** A set that the operator needs in each state. A state where it is not empty counts as a seed. */
  readonly given?: StateSet;
  apply(predecessors: Predecessors, targets: TargetSets, given: Stored): Federation;
}

/** Each player's attractor. One of the two decides the game; the other only settles states early. */
export interface Operators {
  readonly won: FixpointOperator;
  readonly lost: FixpointOperator;
}

function hasUnsafe({ unsafe, confines }: LocalGame): boolean {
  return unsafe.length > 0 || confines !== undefined;
}

/** The controller wins exactly in `won`. */
const REACHABILITY: Operators = {
  won: {
    isSeed: (local) => local.goal.length > 0,
    apply: (predecessors, won) => predecessors.controllerReaches(predecessors.goal(), won, true),
  },
  lost: {
    isSeed: (local) => hasUnsafe(local) || local.actions.length === 0,
    apply: (predecessors, lost) =>
      predecessors.union(
        predecessors.environmentReaches(predecessors.goal(), lost, false),
        predecessors.hopeless(lost),
      ),
  },
};

/** The controller wins exactly outside `lost`. */
const SAFETY: Operators = {
  lost: {
    isSeed: hasUnsafe,
    apply: (predecessors, lost) => predecessors.environmentReaches(predecessors.goal(), lost, true),
  },
  won: {
    isSeed: (local) => local.goal.length > 0,
    apply: (predecessors, won) => predecessors.controllerReaches(predecessors.goal(), won, false),
  },
};

export function operatorsFor({ kind }: Objective): Operators {
  return kind === "until" ? REACHABILITY : SAFETY;
}
