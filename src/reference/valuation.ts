import { type Atom, atomsOf, constantOf, type Formula, holdsIf, isStrict, type Resets } from "./formula.ts";
import { Rational } from "./rational.ts";

/** An exact value for each clock, by number. It never changes. */
export class Valuation {
  readonly values: readonly Rational[];

  constructor(values: readonly Rational[]) {
    this.values = values;
  }

  satisfies(formula: Formula): boolean {
    return holdsIf(formula, (atom) => this.slack(atom).compare(Rational.ZERO) >= (isStrict(atom.bound) ? 1 : 0));
  }

  delayed(delay: Rational, stopped: readonly number[] = []): Valuation {
    return new Valuation(this.values.map((value, clock) => (runs(clock, stopped) ? value.plus(delay) : value)));
  }

  after(resets: Resets): Valuation {
    const values = [...this.values];
    for (const [clock, { source, offset }] of resets) values[clock] = this.values[source].plus(Rational.of(offset));
    return new Valuation(values);
  }

  /** Zero, and each delay at which a constraint of the formulas changes, in rising order. */
  changes(formulas: readonly Formula[], stopped: readonly number[] = []): Rational[] {
    const changes = new Map([["0", Rational.ZERO]]);
    for (const atom of formulas.flatMap(atomsOf)) {
      const drift = Number(runs(atom.i, stopped)) - Number(runs(atom.j, stopped));
      const change = drift > 0 ? this.slack(atom) : Rational.ZERO.minus(this.slack(atom));
      if (drift !== 0 && change.compare(Rational.ZERO) > 0) changes.set(`${change}`, change);
    }
    return [...changes.values()].sort((first, second) => first.compare(second));
  }

  /** The delays that stand for all others: each change, and one instant after each. */
  instants(formulas: readonly Formula[], stopped: readonly number[] = []): Rational[] {
    const changes = this.changes(formulas, stopped);
    return changes.flatMap((change, at) => [change, Rational.between(change, changes[at + 1])]);
  }

  /**
   * Equal for two valuations if they are in the same region for the constants of these constraints, and on the same side
   * of each that compares two clocks.
   */
  regionUnder(atoms: readonly Atom[]): string {
    const ceilings = new Map<number, number>();
    for (const { i, j, bound } of atoms.filter(({ i, j }) => i === 0 || j === 0)) {
      ceilings.set(i + j, Math.max(ceilings.get(i + j) ?? 0, Math.abs(constantOf(bound))));
    }
    const small = [...ceilings].filter(([clock, ceiling]) => this.values[clock].compare(Rational.of(ceiling)) <= 0);
    const wholes = small.map(([clock]) => this.values[clock].floor());
    const fractions = small.map(([clock], at) => this.values[clock].minus(Rational.of(wholes[at])));
    const ranks = fractions.map((own) =>
      own.isZero ? -1 : fractions.filter((other) => other.compare(own) < 0).length,
    );
    const sides = atoms.filter(({ i, j }) => i > 0 && j > 0).map((atom) => this.satisfies(atom));
    return [small, wholes, ranks, sides].join(" ");
  }

  /** How far a constraint is from its bound. */
  private slack({ i, j, bound }: Atom): Rational {
    return Rational.of(constantOf(bound)).minus(this.values[i].minus(this.values[j]));
  }
}

export function runs(clock: number, stopped: readonly number[]): boolean {
  return clock > 0 && !stopped.includes(clock);
}
