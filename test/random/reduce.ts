const MOST_SECONDS = 30;

/** The lists in a structure, at any depth. */
export function listsIn(value: unknown): unknown[][] {
  if (typeof value !== "object" || value === null) return [];
  return [...(Array.isArray(value) ? [value] : []), ...Object.values(value).flatMap(listsIn)];
}

/** Takes elements out of the lists of a case, in place, for as long as it still fails. */
export async function reduce(lists: unknown[][], fails: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + 1000 * MOST_SECONDS;
  for (let hasShrunk = true; hasShrunk; ) {
    hasShrunk = false;
    for (const list of lists) {
      for (let at = list.length - 1; at >= 0 && performance.now() < deadline; at--) {
        const removed = list.splice(at, 1);
        if (await fails().catch(() => false)) hasShrunk = true;
        else list.splice(at, 0, ...removed);
      }
    }
  }
}
