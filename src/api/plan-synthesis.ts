import type { Run, Task } from "../explore/run.ts";
import { arenaFor, Game } from "../games/sotftr.ts";
import { Fault } from "../network/faults.ts";
import type { Plan, Report, Request } from "./plan.ts";

/** The game queries of one model, and the strategies that they have named. */
export class Synthesis {
  /** Undefined for a query that has nothing to do with games or strategies. */
  plan({ model, query: { property, under } }: Request): Plan | undefined {
    if (under !== undefined) throw new Fault("unsupported", "queries under a strategy are not supported");
    if (property.kind !== "control") return undefined;
    const { objective } = property;
    if (objective.kind === "buchi") throw new Fault("unsupported", "Büchi games are not supported");
    return {
      *start(run: Run): Task<Report> {
        return { holds: yield* new Game(arenaFor(model, objective, run), objective, run).solve() };
      },
    };
  }
}
