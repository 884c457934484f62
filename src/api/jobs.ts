import type { Run } from "../explore/run.ts";
import type { Part } from "../threads/helper.ts";
import { Exploration, type SearchJob } from "../verify/exploration.ts";

/** A helper thread's part of any kind of search. */
export function preparePart(job: SearchJob, run: Run): Part {
  return new Exploration(job, run);
}
