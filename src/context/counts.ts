/** What a thread tells the others of its share of a search. */
export interface Tally {
  readonly stored: number;
  readonly explored: number;
  readonly waiting: number;
  readonly bytes: number;
}

export const EFFORT_OF_STEP = 4;

/** How much one thread has done. The first three count symbolic states. */
export class Counts {
  stored = 0;
  explored = 0;
  waiting = 0;
  /** A measure of the work done that, unlike time, is the same in every run. A remembered successor counts one. */
  effort = 0;
  /** The largest dimension met so far. */
  dimension = 1;
  threadsUsed = 1;
}
