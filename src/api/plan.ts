import type { Run, Task } from "../explore/run.ts";
import { arenaFor, Game } from "../games/sotftr.ts";
import type { CheckedModel, CheckedQuery, Objective } from "../language/checked.ts";
import { Fault } from "../network/faults.ts";
import type { Answer } from "../verify/answer.ts";
import { checkReachability } from "../verify/reachability.ts";

/** How a query is answered. */
export interface Plan {
  /** May be called again, with a new run, if the back end changes. */
  start(run: Run): Task<Answer>;
  /** Set if the algorithm reads each answer at once, as only the CPU allows. It names the work, for the notice. */
  readonly cpuOnly?: string;
}

function* decideGame(model: CheckedModel, objective: Objective, run: Run): Task<Answer> {
  return { holds: yield* new Game(arenaFor(model, objective, run), objective, run).solve() };
}

export function planFor(model: CheckedModel, { property, under }: CheckedQuery): Plan {
  if (under !== undefined) throw new Fault("unsupported", "queries under a strategy are not supported");
  switch (property.kind) {
    case "E<>":
    case "A[]":
      return { start: (run) => checkReachability(model, property.kind as "E<>" | "A[]", property.predicate, run) };
    case "control":
      if (property.objective.kind === "buchi") throw new Fault("unsupported", "Büchi games are not supported");
      return { start: (run) => decideGame(model, property.objective, run) };
    case "unsupported":
      throw new Fault("unsupported", property.reason);
    default:
      throw new Fault("unsupported", `${property.kind} queries are not supported`);
  }
}
