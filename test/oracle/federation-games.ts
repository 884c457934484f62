// Solves a game backwards, over all valuations of every discrete state, by the rules atop games.ts. Its cost does not
// depend on the constants, but the data must stay finite whatever the clocks do, and there may be no branch points.
import type { CheckedModel, Objective } from "../../src/language/checked.ts";
import { Federation } from "../../src/reference/federation.ts";
import { Semantics, type Transition } from "../../src/reference/semantics.ts";
import type { DiscreteState } from "../../src/reference/state.ts";
import { satisfies } from "./partition.ts";

interface Step {
  transition: Transition;
  enabled: Federation;
  target: Position;
}

interface Position {
  state: DiscreteState;
  invariant: Federation;
  delays: boolean;
  steps: Step[];
  sources: Set<Position>;
  /** Where the environment has to move in a reachability game, and the controller in a safety game. */
  forced: Federation;
  obliged: Federation;
}

export class FederationGame {
  private readonly semantics: Semantics;
  private readonly positions = new Map<string, Position>();
  private readonly initial: Position;

  constructor(model: CheckedModel) {
    this.semantics = new Semantics(model);
    this.initial = this.positionOf(this.semantics.initialState());
  }

  isWon({ kind, safe, goal }: Objective): boolean {
    const isReachability = kind === "until";
    // What the controller wins in a reachability game, and what it loses in a safety game.
    const attracted = new Map<Position, Federation>();
    const setOf = (position: Position) => attracted.get(position) ?? Federation.EMPTY;
    const waiting = new Set(this.positions.values());
    for (const position of waiting) {
      waiting.delete(position);
      const { state, invariant, steps, delays, forced, obliged } = position;
      const into = (isControllable: boolean, isAttracted: boolean) =>
        Federation.union(
          steps
            .filter(({ transition }) => transition.isControllable === isControllable)
            .map(({ transition, enabled, target }) => {
              const inside = enabled.before(transition.resets, setOf(target));
              return isAttracted ? inside : enabled.minus(inside);
            }),
        );
      const inGoal = invariant.where(this.semantics.predicate(goal, state).holds);
      const unsafe = invariant.minus(invariant.where(this.semantics.predicate(safe, state).holds));
      const bad = unsafe.or(into(false, !isReachability)).minus(inGoal);
      const good = inGoal.or(into(true, isReachability));
      const [aim, obstacle] = isReachability ? [good.or(forced), bad] : [bad.or(obliged.minus(good)), good.minus(bad)];
      const set = delays ? aim.pastAvoiding(obstacle).and(invariant) : aim.minus(obstacle);
      if (setOf(position).includes(set)) continue;
      attracted.set(position, set.simplified());
      for (const source of position.sources) waiting.add(source);
    }
    return satisfies(this.semantics.vector.initialClocks, setOf(this.initial).toFormula()) === isReachability;
  }

  private positionOf(state: DiscreteState): Position {
    const known = this.positions.get(state.join());
    if (known) return known;
    const timing = this.semantics.timing(state);
    const invariant = Federation.UNIVERSE.where(timing.invariant);
    const none = Federation.EMPTY;
    const { delays } = timing;
    const position: Position = { state, invariant, delays, steps: [], sources: new Set(), forced: none, obliged: none };
    this.positions.set(state.join(), position);
    for (const transition of this.semantics.transitions(state, () => true)) {
      const target = this.positionOf(transition.target);
      target.sources.add(position);
      position.steps.push({ transition, enabled: invariant.where(transition.enabled), target });
    }
    for (const [process, own] of timing.invariants.entries()) {
      const blocked = timing.urgent.has(process) ? invariant : invariant.minus(Federation.UNIVERSE.where(own).soon());
      const steps = position.steps.filter(({ transition }) =>
        transition.edges.some((edge) => edge.process === process),
      );
      const [theirs, ours] = [false, true].map((isControllable) =>
        Federation.union(
          steps.filter(({ transition }) => transition.isControllable === isControllable).map(({ enabled }) => enabled),
        ),
      );
      position.forced = position.forced.or(blocked.and(theirs).minus(ours));
      position.obliged = position.obliged.or(blocked.and(ours));
    }
    // Targets come first, so that most are settled before their sources.
    this.positions.delete(state.join());
    this.positions.set(state.join(), position);
    return position;
  }
}
