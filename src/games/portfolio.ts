import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { Settings } from "../context/settings.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { hasBranchPoints } from "../language/walk.ts";
import { exactLocalisationOf, localisationsOf } from "../network/analysis/localisation.ts";
import type { Zones } from "../zones/zones.ts";
import type { GameAbstraction } from "./local-games.ts";
import { looseFirst } from "./workload.ts";

/** With fewer, a localised game is unlikely to be much smaller. */
const LEAST_HIDDEN = 8;
/** The real game goes alone for the effort after which threads start, divided by this. */
const HEAD_START = 8;
/** Each series of abstractions gets this fraction of the effort of the exact games from then on. */
const SHARE = 1 / 4;
/** An abstraction that is sure to tell the winner gets this multiple. The real game may still gain more by symmetry. */
const EXACT_SHARE = 4;
/** Widening can open a large part of a game that no play gets to, so the game without it gets this fraction. */
const UNWIDENED_SHARE = 1 / 32;

/** Solves a game, or an abstraction of it. */
type Solver<Result, Backend extends Zones> = (
  context: QueryContext<Backend>,
  abstraction?: GameAbstraction,
) => Task<Result>;

/**
 * Solves a game. If that takes long, it takes turns with abstractions: smaller games that are harder for one player. A
 * strategy that wins one for that player also wins the real game.
 */
export function* withAbstractions<Result extends { readonly isWon: boolean }, Backend extends Zones>(
  model: CheckedModel,
  objective: Objective,
  context: QueryContext<Backend>,
  solve: Solver<Result, Backend>,
): Task<Result> {
  const { handicaps, soloEffort, zoneMerging } = context.settings;
  const whole = looseFirst(context, () => solve(context));
  const isAllowed = handicaps && context.isImmediate() && !context.restriction;
  const exact = new PortfolioMember(cone(model, objective, context), context, solve);
  const series = [passivity(objective), localisations(model, objective, context)];
  const unwidened = new PortfolioMember(zoneMerging ? [{}] : [], context, solve, { zoneMerging: false });
  let members = isAllowed ? [...series.map((each) => new PortfolioMember(each, context, solve)), exact, unwidened] : [];
  while (true) {
    const effort = context.counts.effort - soloEffort / HEAD_START;
    const member = members.find((each) =>
      each === exact
        ? each.effort <= EXACT_SHARE * effort
        : each.effort <= (each === unwidened ? UNWIDENED_SHARE : SHARE) * (effort + exact.effort),
    );
    const step = member ? member.attempts.next() : whole.next();
    if (!step.done) yield step.value;
    else {
      members = members.filter((other) => other !== member);
      if (!step.value) continue;
      for (const { fork } of members) if (fork) context.budget.concurrent.delete(fork.budget);
      return step.value;
    }
  }
}

/** Tries abstractions one after another. */
class PortfolioMember<Result extends { readonly isWon: boolean }, Backend extends Zones> {
  readonly attempts: Task<Result | undefined>;
  /** The context of the attempt in progress. */
  fork: QueryContext | undefined;

  constructor(
    abstractions: Iterable<GameAbstraction>,
    context: QueryContext<Backend>,
    solve: Solver<Result, Backend>,
    settings: Partial<Settings> = {},
  ) {
    this.attempts = this.tryEach(abstractions, context, solve, settings);
  }

  get effort(): number {
    return this.fork?.counts.effort ?? 0;
  }

  private *tryEach(
    abstractions: Iterable<GameAbstraction>,
    context: QueryContext<Backend>,
    solve: Solver<Result, Backend>,
    settings: Partial<Settings>,
  ): Task<Result | undefined> {
    for (const abstraction of abstractions) {
      const fork = context.fork(settings);
      fork.counts.effort = this.effort;
      this.fork = fork;
      context.budget.concurrent.add(fork.budget);
      try {
        const result = yield* looseFirst(fork, () => solve(fork, abstraction));
        if (abstraction.player === undefined || result.isWon === (abstraction.player === "controller")) {
          context.counts.stored += fork.counts.stored;
          context.counts.explored += fork.counts.explored;
          return result;
        }
      } catch (error) {
        // A free choice of hidden values may lead to an invalid evaluation that no real play has.
        if (!(error instanceof Fault)) throw error;
      }
      context.budget.concurrent.delete(fork.budget);
    }
    return undefined;
  }
}

function* passivity({ kind }: Objective): Iterable<GameAbstraction> {
  if (kind === "weakUntil") yield { player: "controller", isPassive: true };
}

function* cone(model: CheckedModel, { safe, goal }: Objective, { settings }: QueryContext): Iterable<GameAbstraction> {
  if (!settings.deadVariables) return;
  const localisation = exactLocalisationOf(model, [safe, goal]);
  if (localisation.hidden.size >= LEAST_HIDDEN) yield { localisation };
}

function* localisations(
  model: CheckedModel,
  { safe, goal }: Objective,
  { settings }: QueryContext,
): Iterable<GameAbstraction> {
  // Whoever keeps dead variables wants a strategy that names them all.
  if (!settings.deadVariables) return;
  const hasBranches = hasBranchPoints(model);
  for (const localisation of localisationsOf(model, [safe, goal])) {
    if (localisation.hidden.size < LEAST_HIDDEN) return;
    yield { player: "controller", localisation };
    // The environment picks branches, and only one player can pick among the outcomes of a move.
    if (!hasBranches) yield { player: "environment", localisation };
  }
}
