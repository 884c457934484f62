/** Lets limits end a long operation on federations, which would otherwise have to carry a callback everywhere. */

const CALLS_BETWEEN_POLLS = 256;

/** Calls `poll` on some of its calls, so that it is cheap enough for an inner loop. */
export function throttled(poll: () => void): () => void {
  let calls = 0;
  return () => {
    if (++calls % CALLS_BETWEEN_POLLS === 0) poll();
  };
}

let current: (() => void) | undefined;

export function pollLimits(): void {
  current?.();
}

/** Runs a task, with `poll` in force only while that task runs, as others may take turns with it. */
export function* polling<Pause, Result>(task: Generator<Pause, Result>, poll: () => void): Generator<Pause, Result> {
  const own = throttled(poll);
  while (true) {
    let step: IteratorResult<Pause, Result>;
    current = own;
    try {
      step = task.next();
    } finally {
      current = undefined;
    }
    if (step.done) return step.value;
    yield step.value;
  }
}
