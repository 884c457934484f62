import { atMost, below } from "../bound.ts";
import { Constraints } from "../constraints.ts";
import { EMPTY, type Federation, FREE, NO_CONSTANT, type Step, type Zones } from "../zones.ts";

/** Seeded random inputs, so that two back ends can be given the same work. */
export class Samples {
  private state: number;

  constructor(
    readonly dimension: number,
    seed: number,
  ) {
    this.state = seed;
  }

  /** Constraints on a few clocks. They have a solution, near those of the other calls. */
  constraints(count: number): Constraints {
    const clocks = [0, ...Array.from({ length: 4 }, () => this.below(this.dimension))];
    const point = new Map(clocks.map((clock) => [clock, clock === 0 ? 0 : this.below(6)]));
    const constraints = new Constraints();
    for (let added = 0; added < count; added++) {
      const [i, j] = [clocks[this.below(clocks.length)], clocks[this.below(clocks.length)]];
      const gap = (point.get(i) ?? 0) - (point.get(j) ?? 0) + this.below(4);
      if (i !== j) constraints.add(i, j, this.below(2) === 0 ? atMost(gap) : below(gap + 1));
    }
    return constraints;
  }

  federation(zones: Zones, size: number): Federation {
    let set: Federation = EMPTY;
    for (let added = 0; added < size; added++) {
      set = zones.union(set, zones.restrict(zones.universe(this.dimension), this.constraints(5)));
    }
    return set;
  }

  /** Resets, copies and frees some clocks, delays, and extrapolates. */
  step(kind: Step["extrapolation"]["kind"]): Step {
    const sources = this.perClock((clock) => [0, FREE, this.below(this.dimension)][this.below(8)] ?? clock);
    const constants = (): Int32Array => this.perClock(() => NO_CONSTANT + this.below(9));
    return {
      guard: this.constraints(2),
      map: { dimension: this.dimension, sources, offsets: this.perClock(() => this.below(2)) },
      invariant: this.constraints(1),
      delays: true,
      stopped: [],
      diagonals: new Constraints(),
      extrapolation: { kind, lower: constants(), upper: constants() },
    };
  }

  private perClock(value: (clock: number) => number): Int32Array {
    return new Int32Array(this.dimension).map((_, clock) => (clock === 0 ? 0 : value(clock)));
  }

  private below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * limit);
  }
}
