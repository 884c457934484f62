import type { Run } from "../explore/run.ts";
import { arenaFor } from "../games/arena.ts";
import { Delegate } from "../games/delegation.ts";
import { rulesFor } from "../games/rules.ts";
import type { GameJob } from "../games/sotftr.ts";
import type { Part } from "../threads/helper.ts";
import { Exploration, type SearchJob } from "../verify/exploration.ts";

/** A helper thread's part of any kind of search. */
export function preparePart(job: SearchJob | GameJob, run: Run): Part {
  if (!("objective" in job)) return new Exploration(job, run);
  const { won, lost } = rulesFor(job.objective);
  return new Delegate(arenaFor(job.model, job.objective, run), [won, lost]);
}
