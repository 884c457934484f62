/** What an algorithm found out. */
export interface Answer {
  readonly holds: boolean;
  /** Why the answer is only a "may be". */
  readonly doubt?: string;
}

export const STOPWATCH_DOUBT = "stopwatches are over-approximated";
