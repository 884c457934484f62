import type { Run, Task } from "../explore/run.ts";
import type { CheckedModel, Objective } from "../language/checked.ts";
import { Fault } from "../network/faults.ts";
import { localisationsOf } from "../network/localisation.ts";
import type { Handicap } from "./shapes.ts";

/** With fewer, a localised game is unlikely to be much smaller. */
const LEAST_HIDDEN = 8;

/** Solves a game, or one with a handicap, as far as the caller needs it. */
type Solver<Result> = (run: Run, handicap?: Handicap) => Task<Result>;

/**
 * Solves a game. If that takes long, it takes turns with localised games in which one player makes all the guesses.
 * The other one can follow a strategy from such a game in the real one, so their win there decides it.
 */
export function* withHandicaps<Result extends { readonly isWon: boolean }>(
  model: CheckedModel,
  objective: Objective,
  run: Run,
  solve: Solver<Result>,
): Task<Result> {
  const whole = solve(run);
  const localised = solveLocalised(model, objective, run, solve);
  const { localisation, soloEffort } = run.settings;
  for (let isTrying = localisation && !run.restriction; ; ) {
    if (isTrying && run.effort >= soloEffort / 16) {
      const attempt = localised.next();
      if (attempt.done && attempt.value) return attempt.value;
      isTrying = !attempt.done;
      if (isTrying && soloEffort === 0) continue;
    }
    const step = whole.next();
    if (step.done) return step.value;
    yield step.value;
  }
}

function* solveLocalised<Result extends { readonly isWon: boolean }>(
  model: CheckedModel,
  { safe, goal }: Objective,
  run: Run,
  solve: Solver<Result>,
): Task<Result | undefined> {
  const hasBranches = model.processes.some(({ locations }) => locations.some(({ kind }) => kind === "branch"));
  for (const localisation of localisationsOf(model, [safe, goal])) {
    if (localisation.hidden.size < LEAST_HIDDEN && run.settings.soloEffort > 0) break;
    // The environment picks branches, and a move can have only one player who picks among its outcomes.
    for (const controllerGuesses of hasBranches ? [false] : [false, true]) {
      try {
        run.side = run.fork({});
        const result = yield* solve(run.side, { localisation, controllerGuesses });
        if (result.isWon !== controllerGuesses) return result;
      } catch (error) {
        // Guesses may lead to an invalid evaluation that no real play has.
        if (!(error instanceof Fault)) throw error;
      }
    }
  }
  run.side = undefined;
  return undefined;
}
