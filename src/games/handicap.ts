import type { Run, Task } from "../explore/run.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { localisationsOf } from "../network/localisation.ts";
import type { Handicap } from "./shapes.ts";

/** With fewer, a localised game is unlikely to be much smaller. */
const LEAST_HIDDEN = 8;
/** The real game goes alone for the effort after which threads start, divided by this. */
const HEAD_START = 8;
/** Of its effort from then on, each series of handicaps gets this much on top. */
const SHARE = 1 / 4;

/** Solves a game, with or without a handicap. */
type Solver<Result> = (run: Run, handicap?: Handicap) => Task<Result>;

/**
 * Solves a game. If that takes long, it takes turns with smaller games in which one player has a handicap. A strategy
 * that wins in spite of it also wins the real game.
 */
export function* withHandicaps<Result extends { readonly isWon: boolean }>(
  model: CheckedModel,
  objective: Objective,
  run: Run,
  solve: Solver<Result>,
): Task<Result> {
  const { handicaps, soloEffort } = run.settings;
  const whole = solve(run);
  const series = handicaps && !run.restriction ? [passivity(objective), localisations(model, objective, run)] : [];
  let lanes = series.map((each) => new Lane(each, run, solve));
  while (true) {
    const lane = lanes.find(({ effort }) => effort <= SHARE * (run.effort - soloEffort / HEAD_START));
    const step = lane ? lane.attempts.next() : whole.next();
    if (!step.done) yield step.value;
    else {
      lanes = lanes.filter((other) => other !== lane);
      if (!step.value) continue;
      for (const { side } of lanes) if (side) run.sides.delete(side);
      return step.value;
    }
  }
}

/** Tries handicaps one after another. */
class Lane<Result extends { readonly isWon: boolean }> {
  readonly attempts: Task<Result | undefined>;
  side: Run | undefined;

  constructor(handicaps: Iterable<Handicap>, run: Run, solve: Solver<Result>) {
    this.attempts = this.tryEach(handicaps, run, solve);
  }

  get effort(): number {
    return this.side?.effort ?? 0;
  }

  private *tryEach(handicaps: Iterable<Handicap>, run: Run, solve: Solver<Result>): Task<Result | undefined> {
    for (const handicap of handicaps) {
      const side = run.fork({});
      side.effort = this.effort;
      this.side = side;
      run.sides.add(side);
      try {
        const result = yield* solve(side, handicap);
        if (result.isWon === (handicap.player === "controller")) {
          run.stored += side.stored;
          run.explored += side.explored;
          return result;
        }
      } catch (error) {
        // Guesses may lead to an invalid evaluation that no real play has.
        if (!(error instanceof Fault)) throw error;
      }
      run.sides.delete(side);
    }
    return undefined;
  }
}

function* passivity({ kind }: Objective): Iterable<Handicap> {
  if (kind === "weakUntil") yield { player: "controller", isPassive: true };
}

function* localisations(model: CheckedModel, { safe, goal }: Objective, { settings }: Run): Iterable<Handicap> {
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
