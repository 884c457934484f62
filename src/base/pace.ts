/** Notes some steps of an analysis, one unless told otherwise. It may throw to end the analysis. */
export type Pace = (steps?: number) => void;

const STEPS_BETWEEN_POLLS = 1 << 12;

export const UNLIMITED: Pace = () => {};

/** Calls `poll`, which checks the limits of a run, once in a few thousand steps. */
export function paceOf(poll: (() => void) | undefined): Pace {
  let left = STEPS_BETWEEN_POLLS;
  return (steps = 1) => {
    left -= steps;
    if (left > 0) return;
    left = STEPS_BETWEEN_POLLS;
    poll?.();
  };
}
