/** Edits that turn one text into the other, where swapping two neighbours is one edit; at most `bound`. */
function distance(a: string, b: string, bound: number, budget: { steps: number }): number {
  let older: number[] = [];
  let previous = [0];
  for (let column = 1; column <= b.length; column++) previous.push(column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    let least = i;
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
      least = Math.min(least, row[j]);
    }
    budget.steps -= b.length;
    if (least >= bound) return bound;
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}

const LONGEST_NAME = 64;
/** For one message: a candidate costs a step, and so does each pair of letters that is compared. */
const MOST_STEPS = 200_000;

/** The end of a message about a misspelt name: "; did you mean 'x'?", or nothing. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  if (name.length > LONGEST_NAME) return "";
  let best: string | undefined;
  let bound = Math.floor((name.length + 1) / 3) + 1;
  const budget = { steps: MOST_STEPS };
  for (const candidate of candidates) {
    if (--budget.steps < 0) break;
    if (candidate === name || Math.abs(candidate.length - name.length) >= bound) continue;
    const edits = distance(name.toLowerCase(), candidate.toLowerCase(), bound, budget);
    if (edits < bound) [best, bound] = [candidate, edits];
  }
  return best === undefined ? "" : `; did you mean '${best}'?`;
}
