/**
 * Checks a proof that a goal is unreachable: a set of states that holds the initial one, avoids the goal, and is closed
 * under successors. Only the reference semantics is trusted. Zones are compared by inclusion, so no clock bound, and no
 * theorem about extrapolation, has to be.
 */
import type { Expression } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { mentions } from "../language/walk.ts";
import { type Condition, negation } from "../reference/condition.ts";
import { Federation } from "../reference/federation.ts";
import type { Resets } from "../reference/formula.ts";
import type { Semantics, Timing, Transition } from "../reference/semantics.ts";
import type { DiscreteState } from "../reference/state.ts";

/** A discrete state in which NaN stands for every value, and some valuations in it. */
export interface InvariantState {
  readonly discrete: DiscreteState;
  readonly valuations: Federation;
}

/** A set of states, from a source that is not trusted to be right. It must only give the same answer each time. */
export interface Invariant {
  readonly size: number;
  at(index: number): InvariantState;
  /** A hint at the member that has this discrete state. */
  indexOf(discrete: DiscreteState): number | undefined;
}

/** Where a predicate has this value. */
export interface Goal {
  readonly predicate: Expression;
  readonly holds: boolean;
}

/** The set proves nothing. The message says why. */
export class Refutation extends Error {}

/** Roughly how many numbers the members that are remembered may hold together, in each of two generations. */
const MOST_REMEMBERED = 1 << 23;

interface Member extends InvariantState {
  timing?: Timing;
}

/** Yields after each discrete state. Throws a `Refutation`, or a `Fault` for what the reference cannot evaluate. */
export function* checkInvariant(semantics: Semantics, invariant: Invariant, goal: Goal): Generator<undefined, void> {
  const checker = new InvariantChecker(semantics, invariant);
  const everyClock = [...semantics.vector.clockNames.keys()];
  if (!checker.covers(Federation.UNIVERSE, semantics.initialResets(everyClock), semantics.initialState())) {
    throw new Refutation("the set lacks the initial state");
  }
  for (let index = 0; index < invariant.size; index++) {
    checker.checkMember(index, goal);
    yield;
  }
}

class InvariantChecker {
  private readonly semantics: Semantics;
  private readonly invariant: Invariant;
  private members = new Map<number, Member>();
  private olderMembers = new Map<number, Member>();
  private remembered = 0;

  constructor(semantics: Semantics, invariant: Invariant) {
    this.semantics = semantics;
    this.invariant = invariant;
  }

  checkMember(index: number, { predicate, holds }: Goal): void {
    const { semantics } = this;
    const member = this.member(index);
    const { discrete } = member;
    if (member.valuations.isEmpty) return;
    const timing = this.timingOf(member);
    const set = member.valuations.where(timing.invariant);
    const testsDeadlock = mentions(predicate, "deadlock");
    const ahead = testsDeadlock ? this.delayed(set, timing) : set;
    const transitions = semantics.transitions(discrete, (formula) => !ahead.where(formula).isEmpty);
    const deadlocked = testsDeadlock ? this.deadlocked(set, ahead, timing, transitions) : Federation.EMPTY;
    for (const [part, isDeadlocked] of [
      [set.minus(deadlocked), false],
      [deadlocked, true],
    ] as const) {
      if (part.isEmpty) continue;
      const condition = semantics.predicate(predicate, discrete, isDeadlocked);
      this.avoid(part, holds ? condition : negation(condition), discrete);
    }
    for (const { enabled, fault, resets, target } of transitions) {
      const source = set.where(enabled);
      if (source.isEmpty) continue;
      if (fault) this.reject(fault, discrete);
      if (!this.covers(source, resets, target)) {
        throw new Refutation(`the set lacks a successor of ${this.describe(discrete)}, in ${this.describe(target)}`);
      }
    }
  }

  /** Whether the set holds all that the resets, and then any delay, lead to. */
  covers(source: Federation, resets: Resets, target: DiscreteState): boolean {
    const index = this.invariant.indexOf(target);
    if (index === undefined || !(index >= 0 && index < this.invariant.size)) return false;
    const member = this.member(index);
    if (!member.discrete.every((value, at) => Number.isNaN(value) || value === target[at])) return false;
    // It was computed without the open variables, so it is the target's too.
    const timing = this.timingOf(member);
    const { clocks } = member.valuations.withClocksOf(timing.invariant);
    const arrived = source.after(resets, clocks).where(timing.invariant);
    if (member.valuations.includes(this.delayed(arrived, timing))) return true;
    // Such a delay gives the zone around what it reaches, which depends on how the set is cut into zones.
    if (timing.delays && timing.stopped.some((clock) => clocks.includes(clock)) && member.valuations.includes(arrived))
      throw new Fault("unsupported", "zones are too coarse for a delay with a stopwatch");
    return false;
  }

  private delayed(set: Federation, timing: Timing): Federation {
    if (!timing.delays) return set;
    if (timing.runsBackwards) throw new Fault("unsupported", "a clock may have a negative rate");
    const own = set.withClocksOf(timing.invariant);
    // Whatever a clock's rate is, it stays among all values.
    const regular = own.clocks.filter((clock) => !timing.drifting.includes(clock));
    const start = regular.length < own.clocks.length ? own.after(new Map(), regular) : own;
    return start.future(timing.stopped).where(timing.invariant);
  }

  /** `ahead` has all that delays lead to from `set`. */
  private deadlocked(
    set: Federation,
    ahead: Federation,
    timing: Timing,
    transitions: readonly Transition[],
  ): Federation {
    let stuck = set;
    for (const { enabled } of transitions) {
      if (stuck.isEmpty) break;
      const now = ahead.where(enabled);
      const irregular = [...timing.stopped, ...timing.drifting];
      if (timing.delays && irregular.length > 0 && !stuck.minus(now).isEmpty) {
        if (now.simplified().clocks.some((clock) => irregular.includes(clock)))
          throw new Fault("unsupported", "deadlock depends on a stopwatch");
      }
      stuck = stuck.minus(timing.delays ? now.past() : now);
    }
    return stuck;
  }

  private avoid(set: Federation, { holds, invalid }: Condition, discrete: DiscreteState): void {
    for (const { where, fault } of invalid) if (!set.where(where).isEmpty) this.reject(fault, discrete);
    if (!set.where(holds).isEmpty) throw new Refutation(`the set meets the goal, in ${this.describe(discrete)}`);
  }

  private reject(fault: Fault, discrete: DiscreteState): never {
    if (fault.severity === "unsupported") throw fault;
    throw new Refutation(`the set has an invalid evaluation, in ${this.describe(discrete)}: ${fault.message}`);
  }

  private member(index: number): Member {
    const known = this.members.get(index);
    if (known) return known;
    const member = this.olderMembers.get(index) ?? this.invariant.at(index);
    const { discrete, valuations } = member;
    this.remembered += 64 + discrete.length + valuations.zones.length * valuations.clocks.length ** 2;
    if (this.remembered > MOST_REMEMBERED) {
      [this.olderMembers, this.members] = [this.members, new Map()];
      this.remembered = 0;
    }
    this.members.set(index, member);
    return member;
  }

  private timingOf(member: Member): Timing {
    member.timing ??= this.semantics.timing(member.discrete);
    return member.timing;
  }

  private describe(discrete: DiscreteState): string {
    const places = this.semantics.model.processes.map(
      ({ name, locations }, at) => `${name}.${locations[discrete[at]].name}`,
    );
    return places.length > 8 ? `${places.slice(0, 8).join(" ")} ...` : places.join(" ");
  }
}
