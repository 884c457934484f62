/** The result of an analysis that a search can do without, or undefined if the model nests too deeply for it. */
export function unlessTooDeep<Result>(analyse: () => Result): Result | undefined {
  try {
    return analyse();
  } catch (error) {
    if (error instanceof RangeError && /call stack/.test(error.message)) return undefined;
    throw error;
  }
}
