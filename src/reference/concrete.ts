import { Fault } from "../language/faults.ts";
import { atomsOf, type Formula } from "./formula.ts";
import { Rational } from "./rational.ts";
import type { Semantics, Timing, Transition } from "./semantics.ts";
import type { DiscreteState } from "./state.ts";
import type { TakenEdge } from "./synchronisation.ts";
import { runs, Valuation } from "./valuation.ts";

/** A state with exact clock values. It never changes. */
export class ConcreteState {
  readonly semantics: Semantics;
  readonly discrete: DiscreteState;
  readonly timing: Timing;
  readonly clocks: Valuation;
  /** The state in which the stay in this discrete state began. */
  private readonly arrival: ConcreteState;
  /** The clocks that have run at a rate other than 0 and 1. Their values count that time at rate 1, and decide nothing. */
  private readonly drifted: readonly number[];
  private known: readonly Transition[] | undefined;

  private constructor(
    semantics: Semantics,
    discrete: DiscreteState,
    clocks: Valuation,
    drifted: readonly number[] = [],
    arrival?: ConcreteState,
  ) {
    semantics.visit(discrete);
    this.semantics = semantics;
    this.discrete = discrete;
    this.timing = arrival?.timing ?? semantics.timing(discrete);
    this.clocks = clocks;
    this.drifted = drifted;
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

  /** Where there would be further transitions, which no delay from here leads to. */
  get outOfReach(): Formula[] {
    const formulas: Formula[] = [];
    this.semantics.transitions(this.discrete, (formula) => {
      const canHold = this.arrival.canWaitFor(formula);
      if (!canHold) formulas.push(formula);
      return canHold;
    });
    return formulas;
  }

  get isDeadlocked(): boolean {
    return !this.transitions.some(({ enabled }) => this.canWaitFor(enabled));
  }

  get canWaitForEver(): boolean {
    const { delays, invariant, stopped } = this.timing;
    return delays && !atomsOf(invariant).some(({ i, j }) => runs(i, stopped) && !runs(j, stopped));
  }

  satisfies(formula: Formula): boolean {
    for (const clock of this.drifted) {
      if (!atomsOf(formula).some(({ i, j }) => i === clock || j === clock)) continue;
      throw new Fault("unsupported", `clock ${this.semantics.vector.clockNames[clock]} has a rate other than 0 or 1`);
    }
    return this.clocks.satisfies(formula);
  }

  /** Undefined if the state does not allow the delay. */
  after(delay: Rational): ConcreteState | undefined {
    if (delay.isZero) return this;
    const { delays, invariant, stopped, drifting } = this.timing;
    if (!delays) return undefined;
    const drifted = drifting.length > 0 ? [...new Set([...this.drifted, ...drifting])] : this.drifted;
    const clocks = this.clocks.delayed(delay, stopped);
    const later = new ConcreteState(this.semantics, this.discrete, clocks, drifted, this.arrival);
    return later.satisfies(invariant) ? later : undefined;
  }

  whyNotAfter(delay: Rational): string {
    return this.timing.delays ? `a delay of ${delay} breaks an invariant` : "no time can pass here";
  }

  enabledTransitions(): Transition[] {
    return this.transitions.filter(({ enabled }) => this.satisfies(enabled));
  }

  enabledTransitionBy(edges: readonly TakenEdge[]): Transition | undefined {
    const transitions = this.semantics.transitionsBy(this.discrete, edges, (formula) =>
      this.arrival.canWaitFor(formula),
    );
    return transitions.find(({ enabled }) => this.satisfies(enabled));
  }

  take({ target, resets }: Transition): ConcreteState {
    // A long run would otherwise hold every transition that it did not take.
    this.arrival.known = undefined;
    const copies = [...resets].filter(([, { source }]) => this.drifted.includes(source)).map(([clock]) => clock);
    const drifted = [...this.drifted.filter((clock) => !resets.has(clock)), ...copies];
    return new ConcreteState(this.semantics, target, this.clocks.after(resets), drifted);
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
