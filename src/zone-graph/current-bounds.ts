import { asFault } from "../language/faults.ts";
import type { SplitBounds } from "../network/analysis/clock-bounds.ts";
import type { VaryingBound } from "../network/analysis/varying-bounds.ts";
import type { Compiled } from "../network/codegen/compiler.ts";
import type { Network } from "../network/semantics/network.ts";

/** A varying bound, ready to run, and where its clock is among the triples of one location. */
interface Entry {
  readonly at: number;
  readonly bound: VaryingBound;
  evaluate: Compiled<number> | undefined;
}

interface LocationBounds {
  readonly fixed: readonly number[];
  readonly entries: readonly Entry[];
  readonly current: number[];
}

/** The clock bounds of the network's current state, with the values that its variables have there. */
export class CurrentBounds {
  /** By process, then location. */
  private readonly atLocation: (LocationBounds | undefined)[][];
  private readonly split: readonly (SplitBounds | undefined)[];
  private readonly compiled = new Map<VaryingBound, Compiled<number>>();
  private readonly network: Network;

  /** Undefined if they would always be those of the locations. */
  static of(network: Network): CurrentBounds | undefined {
    const split = network.bounds.split();
    return split.some((own) => own !== undefined) ? new CurrentBounds(network, split) : undefined;
  }

  private constructor(network: Network, split: readonly (SplitBounds | undefined)[]) {
    this.network = network;
    this.split = split;
    this.atLocation = split.map(() => []);
  }

  /** As the triples of the process's location, with the same clocks in the same order. The list is reused. */
  triplesOf(process: number): readonly number[] {
    const { locations, bounds } = this.network;
    const location = locations[process];
    const split = this.split[process];
    if (!split) return bounds.atLocation[process][location];
    const { fixed, entries, current } = this.atLocation[process][location] ?? this.prepare(split, process, location);
    if (entries.length === 0) return fixed;
    for (let at = 0; at < fixed.length; at++) current[at] = fixed[at];
    for (const entry of entries) {
      const { at, bound } = entry;
      const value = this.valueOf(entry);
      current[at + 1] = Math.max(current[at + 1], Math.min(value, bound.lower));
      current[at + 2] = Math.max(current[at + 2], Math.min(value, bound.upper));
    }
    return current;
  }

  private valueOf(entry: Entry): number {
    const { bound } = entry;
    const largest = Math.max(bound.lower, bound.upper);
    for (const { process, mayWrite } of bound.writers) if (mayWrite[this.network.locations[process]]) return largest;
    try {
      return entry.evaluate ? entry.evaluate(0) : largest;
    } catch (error) {
      // The model need not get to the comparison from here. A larger bound is always sound, and faults are slow.
      asFault(error);
      entry.evaluate = undefined;
      return largest;
    }
  }

  private prepare({ fixed, varying }: SplitBounds, process: number, location: number): LocationBounds {
    const triples = fixed[location];
    const entries = varying[location].flatMap((bound) => {
      const at = triples.findIndex((clock, at) => at % 3 === 0 && clock === bound.clock);
      const isCovered = triples[at + 1] >= bound.lower && triples[at + 2] >= bound.upper;
      return isCovered ? [] : [{ at, bound, evaluate: this.compile(bound) }];
    });
    this.atLocation[process][location] = { fixed: triples, entries, current: triples.slice() };
    return this.atLocation[process][location];
  }

  private compile(bound: VaryingBound): Compiled<number> {
    const evaluate = this.compiled.get(bound) ?? this.network.compiler.value(bound.bound);
    this.compiled.set(bound, evaluate);
    return evaluate;
  }
}

const STEPS_PER_SAMPLE = 16;
/** Current bounds are used while they enlarge one successor in this many. */
const WORTH_OF_LARGER = 16;
const CREDIT = 64;

/**
 * Decides between current bounds and the step cache. A clock that an invariant holds below its bound gains nothing by a
 * smaller one, and that is common.
 */
export class BoundsTrial {
  private credit = CREDIT;
  private steps = 0;

  get favoursCurrent(): boolean {
    return this.credit > 0;
  }

  /** Counts a step, and says whether to try both bounds on it. */
  isDue(): boolean {
    return ++this.steps % STEPS_PER_SAMPLE === 0;
  }

  note(isLarger: boolean): void {
    this.credit = Math.max(-CREDIT, Math.min(CREDIT, this.credit + (isLarger ? WORTH_OF_LARGER : -1)));
  }
}
