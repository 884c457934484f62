import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import { EFFORT_OF_STEP } from "../context/counts.ts";
import type { Federation } from "../zones/zones.ts";

const EFFORT_OF_ACTION = 16;
const EFFORT_OF_ZONE = 4;
const PAIRS_PER_EFFORT = 128;
/** Splintered sets may cost this many times what the forward search has, plus this share of `soloEffort`. */
const TOLERATED = 4;
const ALWAYS_TOLERATED = 1 / 8;

class NeedsTighterDomains extends Error {}

/** Counts the effort that a game takes, and gives up lower and upper bounds where they cost more than they save. */
export class Workload {
  /** Whether maximal bounds would extrapolate some step less. */
  isLoose = false;
  private forward = 0;
  /** What the equations have cost because their sets have several zones. */
  private splintering = 0;
  private readonly context: QueryContext;

  constructor(context: QueryContext) {
    this.context = context;
  }

  addLocalGame(actions: number): void {
    this.addForward(EFFORT_OF_ACTION * actions);
  }

  addExpansion(actions: number): void {
    this.addForward(EFFORT_OF_STEP * actions);
  }

  addEquation(targets: readonly Federation[], actions: number): void {
    const { context } = this;
    context.counts.effort += EFFORT_OF_ACTION * actions;
    if (!context.isImmediate()) return;
    let extra = 0;
    for (let action = 0; action < actions; action++) extra += Math.max(0, context.zones.sizeOf(targets[action]) - 1);
    if (extra === 0) return;
    const effort = EFFORT_OF_ZONE * extra + Math.floor(extra ** 2 / PAIRS_PER_EFFORT);
    context.counts.effort += effort;
    this.splintering += effort;
    if (this.isLoose && this.splintering > TOLERATED * this.forward + ALWAYS_TOLERATED * context.settings.soloEffort)
      throw new NeedsTighterDomains();
  }

  private addForward(effort: number): void {
    this.forward += effort;
    this.context.counts.effort += effort;
  }
}

/**
 * Solves a game by lower and upper bounds, and again by maximal ones if its sets splinter. The first kind gives fewer
 * zones, but forgets which clocks are equal or in order, so that the backward sets have cases that no play reaches.
 */
export function* looseFirst<Result>(context: QueryContext, solve: () => Task<Result>): Task<Result> {
  try {
    return yield* solve();
  } catch (error) {
    if (!(error instanceof NeedsTighterDomains)) throw error;
  }
  const { effort } = context.counts;
  context.restart();
  // The handicaps' share and the start of threads go by all that the game has cost.
  context.counts.effort = effort;
  context.settings = { ...context.settings, lowerUpperBounds: false };
  return yield* solve();
}
