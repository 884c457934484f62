import type { ClockFormula, Conjunction } from "../network/clock-formula.ts";
import { type Bound, constantOf, isStrict } from "../zones/bound.ts";
import { type Rule, type StateRules, WAIT } from "./table.ts";

/** A non-empty interval of delays. */
export interface Span {
  from: number;
  fromOpen: boolean;
  to: number;
  toOpen: boolean;
}

/** The delays after which the clocks, by clock number, satisfy a conjunction. */
function spanOf(conjunction: Conjunction, clocks: ArrayLike<number>, unit: number): Span | undefined {
  const span = { from: 0, fromOpen: false, to: Infinity, toOpen: true };
  for (let at = 0; at < conjunction.length; at += 3) {
    const [i, j, bound] = [conjunction[at], conjunction[at + 1], conjunction[at + 2] as Bound];
    const slack = constantOf(bound) * unit - (clocks[i] - clocks[j]);
    const isOpen = isStrict(bound);
    if (i > 0 && j > 0) {
      if (slack < 0 || (slack === 0 && isOpen)) return undefined;
    } else if (i > 0) {
      if (slack < span.to || (slack === span.to && isOpen)) [span.to, span.toOpen] = [slack, isOpen];
    } else if (-slack > span.from || (-slack === span.from && isOpen)) {
      [span.from, span.fromOpen] = [0 - slack, isOpen];
    }
  }
  return span.from < span.to || (span.from === span.to && !span.fromOpen && !span.toOpen) ? span : undefined;
}

export function spansOf(region: ClockFormula, clocks: ArrayLike<number>, unit = 1): Span[] {
  return region.flatMap((conjunction) => spanOf(conjunction, clocks, unit) ?? []);
}

/** The moves of the rules that hold now, and WAIT if that is among them. */
export function applicable(rules: readonly Rule[], clocks: ArrayLike<number>, unit: number): number[] {
  const holding = rules.filter(({ region }) =>
    spansOf(region, clocks, unit).some((span) => span.from === 0 && !span.fromOpen),
  );
  return [...new Set(holding.map(({ move }) => move))];
}

/** What the deterministic strategy does next. The generated controllers do the same. */
export function decide(
  { rules, hopes, urgent }: StateRules,
  clocks: ArrayLike<number>,
  unit: number,
): { move: number; delay: number } | undefined {
  const all = [...rules, ...hopes];
  const now = applicable(all, clocks, unit);
  if (now.length === 0) return undefined;
  const move = now.find((each) => each !== WAIT) ?? WAIT;
  if (move !== WAIT || urgent) return { move, delay: 0 };
  const spans = (waits: boolean): Span[] =>
    all.filter((rule) => (rule.move === WAIT) === waits).flatMap(({ region }) => spansOf(region, clocks, unit));
  let [end, isIncluded] = [0, true];
  const carriesOn = ({ from, fromOpen, to, toOpen }: Span): boolean =>
    (from < end || (from === end && (isIncluded || !fromOpen))) && (to > end || (to === end && !toOpen && !isIncluded));
  const waits = spans(true);
  for (let next = waits.find(carriesOn); next; next = waits.find(carriesOn))
    [end, isIncluded] = [next.to, !next.toOpen];
  const next = spans(false).find(carriesOn);
  // Where the move has no first instant, or the wait no last one, half of the way is as good as any.
  if (isIncluded) return { move, delay: next ? end + Math.min(next.to - end, unit) / 2 : end };
  return { move, delay: next ? end : end / 2 };
}
