// How finely clock valuations must be told apart. It is learnt from the constraints and resets that a search meets.
import {
  type Atom,
  atomsOf,
  constantOf,
  type Formula,
  precondition,
  type Resets,
} from "../../src/reference/formula.ts";
import { TooManyRegions } from "./graph.ts";

/** An offset that is copied round a cycle moves a clock difference further and further. */
const MOST_DIFFERENCES = 40;
const HIGHEST_CEILING = 64;

export function satisfies(values: readonly number[], formula: Formula): boolean {
  if (typeof formula === "boolean") return formula;
  if (formula.kind === "atom") {
    const twice = 2 * (values[formula.i] - values[formula.j]);
    return formula.bound % 2 === 0 ? twice < formula.bound : twice <= formula.bound - 1;
  }
  const deciding = formula.kind === "or";
  for (const part of formula.parts) if (satisfies(values, part) === deciding) return deciding;
  return !deciding;
}

/** The regions of Alur and Dill, cut along some clock differences. No reset leads from one part into two. */
export class Partition {
  /** By clock. All values above a ceiling are alike. */
  readonly ceilings: number[];
  readonly differences = new Map<string, Atom>();
  /** Counts the refinements. */
  version = 0;
  private readonly resets = new Map<string, Resets>();

  constructor(clocks: number) {
    this.ceilings = Array<number>(clocks).fill(0);
  }

  observe(formula: Formula): void {
    for (const atom of atomsOf(formula)) {
      const { i, j, bound } = atom;
      if (i === 0 || j === 0) this.raise(i + j, Math.abs(constantOf(bound)));
      else if (!this.differences.has(`${i} ${j} ${bound}`)) {
        if (this.differences.size === MOST_DIFFERENCES) throw new TooManyRegions();
        this.differences.set(`${i} ${j} ${bound}`, atom);
        this.version++;
        for (const resets of this.resets.values()) this.observe(precondition(atom, resets));
      }
    }
  }

  allow(resets: Resets): void {
    const key = JSON.stringify([...resets]);
    if (this.resets.has(key)) return;
    this.resets.set(key, resets);
    for (const atom of [...this.differences.values()]) this.observe(precondition(atom, resets));
    for (const [clock, { source }] of resets) this.raise(source, this.ceilings[clock]);
  }

  raise(clock: number, ceiling: number): void {
    if (clock === 0 || ceiling <= this.ceilings[clock]) return;
    if (ceiling > HIGHEST_CEILING) throw new TooManyRegions();
    this.ceilings[clock] = ceiling;
    this.version++;
    for (const resets of this.resets.values()) this.raise(resets.get(clock)?.source ?? 0, ceiling);
  }

  /** A value beyond the last clock is a metronome, of which only the fraction counts. */
  isLow(values: readonly number[], clock: number): boolean {
    return clock >= this.ceilings.length || values[clock] <= this.ceilings[clock];
  }

  /** The same for two valuations exactly when they are in the same part. */
  keyOf(values: readonly number[]): string {
    const codes: number[] = [];
    for (let clock = 1; clock < values.length; clock++) {
      let rank = 0;
      for (let other = 0; other < values.length; other++) {
        if (this.isLow(values, other) && values[other] % 1 < values[clock] % 1) rank++;
      }
      const whole = clock < this.ceilings.length ? Math.floor(values[clock]) : 0;
      codes.push(this.isLow(values, clock) ? 1 + 8 * whole + rank : 0);
    }
    for (const atom of this.differences.values()) codes.push(Number(satisfies(values, atom)));
    return String.fromCharCode(...codes);
  }
}
