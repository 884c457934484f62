/**
 * An empty list for objects. V8 takes `[]` for a list of small integers until the first push, so each new one would make
 * it throw away the optimised code that reads the others.
 */
export function listOfObjects<Item extends object>(): Item[] {
  return ([{}] as Item[]).slice(1);
}

export function largest(values: Iterable<number>, least = 0): number {
  let most = least;
  for (const value of values) most = Math.max(most, value);
  return most;
}
