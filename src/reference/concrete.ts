import { atomsOf, type Formula } from "./formula.ts";
import { Rational } from "./rational.ts";
import type { Semantics, Timing, Transition } from "./semantics.ts";
import type { DiscreteState } from "./state.ts";
import { keyOfEdges, type TakenEdge } from "./synchronisation.ts";
import { runs, Valuation } from "./valuation.ts";

/** A state with exact clock values. It never changes. */
export class ConcreteState {
  readonly semantics: Semantics;
  readonly discrete: DiscreteState;
  readonly timing: Timing;
  readonly clocks: Valuation;
  /** The state in which the stay in this discrete state began. */
  private readonly arrival: ConcreteState;
  private known: readonly Transition[] | undefined;

  private constructor(semantics: Semantics, discrete: DiscreteState, clocks: Valuation, arrival?: ConcreteState) {
    this.semantics = semantics;
    this.discrete = discrete;
    this.timing = arrival?.timing ?? semantics.timing(discrete);
    this.clocks = clocks;
    this.arrival = arrival ?? this;
  }

  /** The extra clocks follow the model's, and start at zero. */
  static initial(semantics: Semantics, extraClocks = 0): ConcreteState {
    const values = [...semantics.vector.initialClocks, ...Array<number>(extraClocks).fill(0)];
    return new ConcreteState(semantics, semantics.initialState(), new Valuation(values.map(Rational.of)));
  }

  /** Among them are all that are enabled now or after a delay. */
  get transitions(): readonly Transition[] {
    const { arrival } = this;
    arrival.known ??= this.semantics.transitions(this.discrete, (formula) => arrival.canWaitFor(formula));
    return arrival.known;
  }

  get isDeadlocked(): boolean {
    return !this.transitions.some(({ enabled }) => this.canWaitFor(enabled));
  }

  get canWaitForEver(): boolean {
    const { delays, invariant, stopped } = this.timing;
    return delays && !atomsOf(invariant).some(({ i, j }) => runs(i, stopped) && !runs(j, stopped));
  }

  satisfies(formula: Formula): boolean {
    return this.clocks.satisfies(formula);
  }

  /** Undefined if the state does not allow the delay. */
  after(delay: Rational): ConcreteState | undefined {
    if (delay.isZero) return this;
    const { delays, invariant, stopped } = this.timing;
    const clocks = this.clocks.delayed(delay, stopped);
    if (!delays || !clocks.satisfies(invariant)) return undefined;
    return new ConcreteState(this.semantics, this.discrete, clocks, this.arrival);
  }

  whyNotAfter(delay: Rational): string {
    return this.timing.delays ? `a delay of ${delay} breaks an invariant` : "no time can pass here";
  }

  enabledTransitions(): Transition[] {
    return this.transitions.filter(({ enabled }) => this.satisfies(enabled));
  }

  enabledTransitionBy(edges: readonly TakenEdge[]): Transition | undefined {
    const key = keyOfEdges(edges);
    return this.transitions.find(
      (transition) => keyOfEdges(transition.edges) === key && this.satisfies(transition.enabled),
    );
  }

  take({ target, resets }: Transition): ConcreteState {
    // A long run would otherwise hold every transition that it did not take.
    this.arrival.known = undefined;
    return new ConcreteState(this.semantics, target, this.clocks.after(resets));
  }

  /** The possible delays that stand for all others as far as the formulas can tell, with their states. */
  *instants(formulas: readonly Formula[]): Iterable<[Rational, ConcreteState]> {
    const { delays, invariant, stopped } = this.timing;
    for (const delay of delays ? this.clocks.instants([...formulas, invariant], stopped) : [Rational.ZERO]) {
      const state = this.after(delay);
      if (!state) return;
      yield [delay, state];
    }
  }

  private canWaitFor(formula: Formula): boolean {
    if (this.satisfies(formula)) return true;
    for (const [, later] of this.instants([formula])) if (later.satisfies(formula)) return true;
    return false;
  }
}
