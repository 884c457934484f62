// Timed games as UPPAAL Tiga decides them.
//
// Readings:
// - A transition is controllable only if all its edges are. The environment picks the branches, so a move of
//   either player is good only if all its outcomes are.
// - The environment wins ties: unless a region is a goal, all its uncontrollable moves must be good. That holds
//   in every region that a delay passes, the last included.
// - A process is blocked in an urgent or committed location, at the bound of a weak invariant of its own, or as
//   sender or receiver of an urgent synchronisation whose guards hold. A strict invariant blocks nobody.
// - "Enabled" means after the committed rule, target invariants and priorities.
// - Reachability (A<>, U): the environment is forced if some blocked process takes part in an enabled
//   uncontrollable transition and in no enabled controllable one. Being forced wins, given the tie rule.
// - Safety (A[], W): the controller is obliged if some blocked process takes part in an enabled controllable
//   transition. It then needs a good controllable move, of any process, even if the environment is forced too.
//   Every other end of time is safe, given the tie rule; so is creeping towards a strict bound.
// - A goal wins at once, even if it is also bad or the environment could leave it.
// - Büchi, `A[] (p and A<> q)`: a visit to q counts if p holds and the controller survives one step of the safety
//   game from there. So staying in q for ever, a safe end of time in q, and a Zeno loop through q all win.
// - `E<> control:` asks for a winning region among those that both players can reach together.
// - The optimal time is the infimum over strategies of the supremum over plays.
//
// Reference verdicts on random games need forcing and obligation, both judged per process, and need a goal to win
// though the environment could leave it. They do not settle a state that is both forced and obliged, whose move
// discharges an obligation, or a goal that is also bad; and they have no strict invariants, urgent channels,
// priorities or branch points.
import { delaysInto, greatest, greatestNested, least, NOWHERE } from "./fixpoints.ts";
import { type Move, type Region, type RegionGraph, type RegionSet, where } from "./graph.ts";
import type { Objective } from "./network.ts";

export function predicatesOf<E>(objective: Objective<E>): { safe: E | boolean; goal: E | boolean } {
  return { safe: true, goal: false, ...objective };
}

export function winningRegions<E>(graph: RegionGraph<E>, objective: Objective<E>): RegionSet {
  const predicates = predicatesOf(objective);
  const safe = where(graph, predicates.safe);
  const goal = where(graph, predicates.goal);
  switch (objective.kind) {
    case "A<>":
    case "U":
      return attractor(graph, safe, goal);
    case "A[]":
    case "W":
      return greatest(graph, (region, winning) => goal(region) || (safe(region) && survives(region, winning)));
    case "buchi":
      return greatestNested(graph, (winning) =>
        attractor(graph, safe, (region) => goal(region) && safe(region) && survives(region, winning)),
      );
  }
}

/** Where the controller can force `goal` through `safe`. A tick of the metronome must lead into `afterTick`. */
export function attractor(graph: RegionGraph, safe: RegionSet, goal: RegionSet, afterTick = NOWHERE): RegionSet {
  return least(graph, (region, winning) => {
    if (goal(region)) return true;
    if (!safe(region) || environmentEscapes(region, winning)) return false;
    return (
      controllerMoves(region, winning) || delaysInto(region, region.ticks ? afterTick : winning) || isForced(region)
    );
  });
}

function survives(region: Region, winning: RegionSet): boolean {
  if (environmentEscapes(region, winning)) return false;
  return controllerMoves(region, winning) || (region.later ? winning(region.later) : !isObliged(region));
}

function isGood(move: Move, winning: RegionSet): boolean {
  return move.outcomes.every(({ region }) => winning(region));
}

function environmentEscapes(region: Region, winning: RegionSet): boolean {
  return region.moves.some((move) => !move.controllable && !isGood(move, winning));
}

function controllerMoves(region: Region, winning: RegionSet): boolean {
  return region.moves.some((move) => move.controllable && isGood(move, winning));
}

function movesOf(region: Region, process: number): Move[] {
  return region.moves.filter(({ processes }) => processes.includes(process));
}

function isForced(region: Region): boolean {
  return region.blocked
    .map((process) => movesOf(region, process))
    .some((moves) => moves.length > 0 && moves.every(({ controllable }) => !controllable));
}

function isObliged(region: Region): boolean {
  return region.blocked.some((process) => movesOf(region, process).some(({ controllable }) => controllable));
}
