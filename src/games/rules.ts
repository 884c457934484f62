import type { Objective } from "../language/checked.ts";
import type { Federation, Stored } from "../zones/zones.ts";
import { CONTROLLER, type Position, type TargetSets } from "./position.ts";
import type { Region } from "./region.ts";
import type { Shape } from "./shapes.ts";

/** The equation whose least solution is an attractor. It must be monotone, and depend on nothing but its arguments. */
export interface Rule {
  /** Whether the result can be non-empty while the sets of all targets are empty. */
  isSeed(shape: Shape): boolean;
  /** A set that the rule needs in each state. A state where it is not empty counts as a seed. */
  readonly given?: Region;
  apply(position: Position, targets: TargetSets, given: Stored): Federation;
}

/** Each player's attractor. One of the two decides the game; the other only settles states early. */
export interface Rules {
  readonly won: Rule;
  readonly lost: Rule;
}

function hasUnsafe({ unsafe, confines }: Shape): boolean {
  return unsafe.length > 0 || confines !== undefined;
}

/** The controller wins exactly in `won`. */
const REACHABILITY: Rules = {
  won: {
    isSeed: (shape) => shape.goal.length > 0,
    apply: (position, won) => position.controllerReaches(position.goal(), won, true),
  },
  lost: {
    isSeed: (shape) => hasUnsafe(shape) || shape.actions.length === 0,
    apply: (position, lost) => {
      const goal = position.goal();
      const hopes = position.union(goal, position.union(position.avoids(CONTROLLER, lost), position.forced()));
      return position.union(position.environmentReaches(goal, lost, false), position.misses(hopes));
    },
  },
};

/** The controller wins exactly outside `lost`. */
const SAFETY: Rules = {
  lost: {
    isSeed: hasUnsafe,
    apply: (position, lost) => position.environmentReaches(position.goal(), lost, true),
  },
  won: {
    isSeed: (shape) => shape.goal.length > 0,
    apply: (position, won) => position.controllerReaches(position.goal(), won, false),
  },
};

export function rulesFor({ kind }: Objective): Rules {
  return kind === "until" ? REACHABILITY : SAFETY;
}
