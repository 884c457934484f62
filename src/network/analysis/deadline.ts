/**
 * A goal with a deadline, on a clock that is never reset, tells how late each process may be in each of its locations:
 * the deadline less the least time that it still needs. That is what `remaining` is to a least cost, derived from
 * the model. Nothing is known of invalid evaluations beyond such a state, so the whole model must be proved valid.
 */
import { largest } from "../../base/lists.ts";
import type { Pace } from "../../base/pace.ts";
import { unlessTooDeep } from "../../base/stack.ts";
import type { CheckedModel, Comparison, Edge, Expression, Process, Variable } from "../../language/checked.ts";
import { isComparison, MIRRORED } from "../../language/comparisons.ts";
import { type Condition, conjunctsOfCondition } from "../../language/condition.ts";
import { hasBranchPoints } from "../../language/walk.ts";
import { OPPOSITE } from "../clock-formula.ts";
import { Accesses } from "./accesses.ts";
import { addedBy, Counters, incrementBy } from "./counters.ts";
import { edgeCodeIn } from "./edge-code.ts";
import { allowsAbstraction } from "./process-abstraction.ts";
import type { Ranges } from "./ranges.ts";
import { RemainingTime } from "./remaining-time.ts";
import { hasValidInvariants } from "./slice.ts";
import { Timers } from "./timers.ts";
import { Validity } from "./validity.ts";

interface Limit {
  readonly clock: Expression;
  /** The clock is no greater when a run first gets to the goal. */
  readonly time: number;
}

export interface Deadline extends Limit {
  /** For the processes that have somewhere to go. By location: the least time that takes, which may be infinite. */
  readonly remaining: readonly { readonly process: number; readonly from: readonly number[] }[];
}

/** The condition is the goal. */
interface GoalSearch extends Condition {
  readonly model: CheckedModel;
  readonly ranges: Ranges;
  /** Whether some run gets to each state that it meets. Only then does a counter tell anything of the processes. */
  hasRealStates(): boolean;
}

/** Up to about a second. Each counter and each part of the goal may take a pass over the model. */
const MOST_STEPS = 1 << 22;

class TooLong extends Error {}

function conjunctsOfGuard({ guard }: Edge): Condition[] {
  return guard ? conjunctsOfCondition({ predicate: guard, holds: true }) : [];
}

function relationIn(operator: Comparison, holds: boolean): Comparison {
  return holds ? operator : OPPOSITE[operator];
}

/** The least value that these conjuncts leave to each integer that they compare with a number. */
function lowerBoundsIn(conjuncts: readonly Condition[]): Map<Variable, number> {
  const bounds = new Map<Variable, number>();
  for (const { predicate: atom, holds } of conjuncts) {
    if (atom.kind !== "binary" || !isComparison(atom.operator)) continue;
    const relation = relationIn(atom.operator, holds);
    for (const [subject, operator, limit] of [
      [atom.left, relation, atom.right],
      [atom.right, MIRRORED[relation], atom.left],
    ] as const) {
      if (subject.kind !== "variable" || limit.kind !== "literal" || limit.type.kind !== "int") continue;
      const least =
        operator === ">" ? limit.value + 1 : operator === ">=" || operator === "==" ? limit.value : -Infinity;
      bounds.set(subject.variable, Math.max(least, bounds.get(subject.variable) ?? -Infinity));
    }
  }
  return bounds;
}

/** The edges by which a process can come to a location from another. Slicing leaves some that are never enabled. */
function entriesOf({ edges }: Process, location: number): Edge[] {
  const isEnabled = ({ guard }: Edge): boolean => guard?.kind !== "literal" || guard.value !== 0;
  return edges.filter((edge) => edge.target === location && edge.source !== location && isEnabled(edge));
}

/** Undefined unless the goal has a deadline, and a short analysis shows that no evaluation can be invalid. */
export function deadlineOf(search: GoalSearch, pace: Pace): Deadline | undefined {
  let stepsLeft = MOST_STEPS;
  const analysis = new DeadlineAnalysis(search, (steps = 1) => {
    pace(steps);
    stepsLeft -= steps;
    if (stepsLeft < 0) throw new TooLong();
  });
  try {
    return unlessTooDeep(() => analysis.deadline());
  } catch (error) {
    if (error instanceof TooLong) return undefined;
    throw error;
  }
}

class DeadlineAnalysis {
  private readonly model: CheckedModel;
  private readonly ranges: Ranges;
  private readonly goal: readonly Condition[];
  private readonly accesses: Accesses;

  constructor(
    private readonly search: GoalSearch,
    private readonly pace: Pace,
  ) {
    this.model = search.model;
    this.ranges = search.ranges;
    this.goal = conjunctsOfCondition(search);
    this.accesses = new Accesses(pace);
  }

  deadline(): Deadline | undefined {
    const { model, accesses, pace } = this;
    const limit = this.limit();
    if (!limit || hasBranchPoints(model) || !allowsAbstraction(model, this.search.predicate)) return undefined;
    const counters = new Counters(model, accesses, pace);
    if (!this.isAllValid(counters)) return undefined;
    const times = new RemainingTime(new Timers(model, pace), this.ranges, accesses, pace);
    const remaining = [...this.destinations(counters)].flatMap(([process, isDestination]) => {
      const from = times.to(isDestination, model.processes[process]);
      return from.some((time) => time > 0) ? { process, from } : [];
    });
    return { ...limit, remaining };
  }

  /** The goal's own, or else, if it names only locations, one that every edge into them has. */
  private limit(): Limit | undefined {
    const { model, goal, accesses } = this;
    const [own] = this.limitsIn(goal);
    if (own) return own;
    let common: Limit | undefined;
    for (const { predicate: atom, holds } of goal) {
      if (atom.kind !== "inLocation" || !holds) return undefined;
      this.pace(model.processes[atom.process].edges.length);
      for (const edge of entriesOf(model.processes[atom.process], atom.location)) {
        const clock = common && accesses.exactly(common.clock);
        const limit = this.limitsIn(conjunctsOfGuard(edge)).find(
          (each) => !clock || accesses.exactly(each.clock) === clock,
        );
        if (!limit) return undefined;
        if (!common || limit.time > common.time) common = limit;
      }
    }
    return common;
  }

  /** Upper bounds on clocks that nothing sets. */
  private limitsIn(conjuncts: readonly Condition[]): Limit[] {
    const { accesses, ranges } = this;
    return conjuncts.flatMap(({ predicate: atom, holds }) => {
      if (atom.kind !== "clockConstraint" || atom.minus || atom.bound.type.kind !== "int") return [];
      const part = accesses.exactly(atom.clock);
      if (!part || ranges.isWritten(part.variable) || !/^[<=]/.test(relationIn(atom.operator, holds))) return [];
      return { clock: atom.clock, time: ranges.of(atom.bound).max };
    });
  }

  private isAllValid(counters: Counters): boolean {
    const { model, accesses } = this;
    const validity = new Validity(this.ranges, accesses, this.pace);
    const isValid = (test: Expression): boolean => {
      validity.forget();
      return validity.provesTest(test);
    };
    const bounded = new Set<Variable>();
    const isCounted = (update: Expression): boolean => {
      const counter = incrementBy(update)?.variable;
      if (counter && !bounded.has(counter) && counters.of(counter)) bounded.add(counter);
      return counter !== undefined && bounded.has(counter);
    };
    const codeOf = edgeCodeIn(model, accesses, validity);
    return (
      isValid(this.search.predicate) &&
      model.processes.every(
        (process, at) =>
          hasValidInvariants(process, validity) &&
          codeOf(at).every(
            ({ edge, conjuncts, updates }) =>
              (!edge.sync || isValid(edge.sync.channel)) &&
              conjuncts.every((code) => code.isValid) &&
              updates.every((code) => code.isValid || isCounted(code.expression)),
          ),
      )
    );
  }

  /** By process and location: whether it can be there in the goal, as far as the goal's locations and counters tell. */
  private destinations(counters: Counters): Map<number, boolean[]> {
    const { processes } = this.model;
    const destinations = new Map<number, boolean[]>();
    const confine = (process: number, allows: (location: number) => boolean): void => {
      const known = destinations.get(process) ?? processes[process].locations.map(() => true);
      this.pace(known.length);
      destinations.set(
        process,
        known.map((isAllowed, location) => isAllowed && allows(location)),
      );
    };
    let hasRealStates: boolean | undefined;
    const count = (variable: Variable, least: number): void => {
      const counter = counters.of(variable);
      counter?.added.forEach((added, process) => {
        // The others cannot add more than their most.
        const own = least - (counter.most - largest(added));
        if (own <= 0) return;
        hasRealStates ??= this.search.hasRealStates();
        if (hasRealStates) confine(process, (location) => added[location] >= own);
      });
    };
    for (const [variable, least] of lowerBoundsIn(this.goal)) count(variable, least);
    for (const { predicate: atom, holds } of this.goal) {
      if (atom.kind !== "inLocation") continue;
      confine(atom.process, (location) => (location === atom.location) === holds);
      const process = processes[atom.process];
      this.pace(process.edges.length);
      if (holds && atom.location !== process.initial)
        for (const [variable, least] of this.countsOnEntry(entriesOf(process, atom.location))) count(variable, least);
    }
    return destinations;
  }

  /** The least that each variable is after any of these edges, and from then on, if it is a counter. */
  private countsOnEntry(entries: readonly Edge[]): Map<Variable, number> {
    let common: Map<Variable, number> | undefined;
    for (const edge of entries) {
      const counts = new Map<Variable, number>();
      for (const [variable, before] of lowerBoundsIn(conjunctsOfGuard(edge))) {
        const others = common ? common.get(variable) : Infinity;
        this.pace(1 + edge.updates.length);
        if (others !== undefined) counts.set(variable, Math.min(others, before + addedBy(edge, variable)));
      }
      common = counts;
    }
    return common ?? new Map();
  }
}
