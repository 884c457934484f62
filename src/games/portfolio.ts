import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { localisationsOf } from "../network/analysis/localisation.ts";
import type { Zones } from "../zones/zones.ts";
import type { GameAbstraction } from "./local-games.ts";

/** With fewer, a localised game is unlikely to be much smaller. */
const LEAST_HIDDEN = 8;
/** The real game goes alone for the effort after which threads start, divided by this. */
const HEAD_START = 8;
/** Of its effort from then on, each series of handicaps gets this much on top. */
const SHARE = 1 / 4;

/** Solves a game, with or without a handicap. */
type Solver<Result, Backend extends Zones> = (
  context: QueryContext<Backend>,
  abstraction?: GameAbstraction,
) => Task<Result>;

/**
 * Solves a game. If that takes long, it takes turns with smaller games in which one player has a handicap. A strategy
 * that wins in spite of it also wins the real game.
 */
export function* withAbstractions<Result extends { readonly isWon: boolean }, Backend extends Zones>(
  model: CheckedModel,
  objective: Objective,
  context: QueryContext<Backend>,
  solve: Solver<Result, Backend>,
): Task<Result> {
  const { handicaps, soloEffort } = context.settings;
  const whole = solve(context);
  const series =
    handicaps && context.isImmediate() && !context.restriction
      ? [passivity(objective), localisations(model, objective, context)]
      : [];
  let members = series.map((each) => new PortfolioMember(each, context, solve));
  while (true) {
    const member = members.find(({ effort }) => effort <= SHARE * (context.counts.effort - soloEffort / HEAD_START));
    const step = member ? member.attempts.next() : whole.next();
    if (!step.done) yield step.value;
    else {
      members = members.filter((other) => other !== member);
      if (!step.value) continue;
      for (const { side } of members) if (side) context.budget.concurrent.delete(side.budget);
      return step.value;
    }
  }
}

/** Tries handicaps one after another. */
class PortfolioMember<Result extends { readonly isWon: boolean }, Backend extends Zones> {
  readonly attempts: Task<Result | undefined>;
  side: QueryContext | undefined;

  constructor(handicaps: Iterable<GameAbstraction>, context: QueryContext<Backend>, solve: Solver<Result, Backend>) {
    this.attempts = this.tryEach(handicaps, context, solve);
  }

  get effort(): number {
    return this.side?.counts.effort ?? 0;
  }

  private *tryEach(
    handicaps: Iterable<GameAbstraction>,
    context: QueryContext<Backend>,
    solve: Solver<Result, Backend>,
  ): Task<Result | undefined> {
    for (const abstraction of handicaps) {
      const side = context.fork();
      side.counts.effort = this.effort;
      this.side = side;
      context.budget.concurrent.add(side.budget);
      try {
        const result = yield* solve(side, abstraction);
        if (result.isWon === (abstraction.player === "controller")) {
          context.counts.stored += side.counts.stored;
          context.counts.explored += side.counts.explored;
          return result;
        }
      } catch (error) {
        // Guesses may lead to an invalid evaluation that no real play has.
        if (!(error instanceof Fault)) throw error;
      }
      context.budget.concurrent.delete(side.budget);
    }
    return undefined;
  }
}

function* passivity({ kind }: Objective): Iterable<GameAbstraction> {
  if (kind === "weakUntil") yield { player: "controller", isPassive: true };
}

function* localisations(
  model: CheckedModel,
  { safe, goal }: Objective,
  { settings }: QueryContext,
): Iterable<GameAbstraction> {
  // Whoever keeps dead variables wants a strategy that names them all.
  if (!settings.deadVariables) return;
  const hasBranches = model.processes.some(({ locations }) => locations.some(({ kind }) => kind === "branch"));
  for (const localisation of localisationsOf(model, [safe, goal])) {
    if (localisation.hidden.size < LEAST_HIDDEN) return;
    yield { player: "controller", localisation };
    // The environment picks branches, and only one player can pick among the outcomes of a move.
    if (!hasBranches) yield { player: "environment", localisation };
  }
}
