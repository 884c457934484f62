import { ListStore } from "../explore/list-store.ts";
import { Predicate } from "../explore/predicate.ts";
import type { Run } from "../explore/run.ts";
import type { ZoneGraph } from "../explore/zone-graph.ts";
import type { Objective } from "../language/checked.ts";
import type { Fault } from "../language/faults.ts";
import { ALWAYS, and, bounded, type ClockFormula, type Conjunction, NEVER, or } from "../network/clock-formula.ts";
import type { Localisation } from "../network/localisation.ts";
import type { Move } from "../network/network.ts";
import { type Scope, withoutIn } from "../network/scope.ts";
import { type Bound, isStrict } from "../zones/bound.ts";
import { Constraints } from "../zones/constraints.ts";
import type { Step } from "../zones/zones.ts";

/** One convex piece of a move. The guard of its step includes the target's invariant. */
export interface Action {
  readonly step: Step;
  readonly isControllable: boolean;
  /** Equal for adjacent actions that their player takes as one, leaving the branch or the guesses to the other. */
  readonly choice: number;
}

/** A process that lets no more time pass `where`, and the actions that it takes part in. */
export interface Blocker {
  readonly where: readonly Constraints[];
  readonly actions: readonly number[];
}

/**
 * All that the game makes of a discrete state, apart from where its actions lead. Many states have the same shape.
 * Constraints are over the slots of the state's frame; a list of them is a union.
 */
export interface Shape {
  readonly id: number;
  readonly dimension: number;
  readonly invariant: Constraints;
  readonly delays: boolean;
  readonly goal: readonly Constraints[];
  /** Outside the goal. */
  readonly unsafe: readonly Constraints[];
  /** Set where a strategy confines the play. The controller loses outside it. */
  readonly confines: readonly Constraints[] | undefined;
  /** None where the goal and the unsafe set leave nothing to decide. */
  readonly actions: readonly Action[];
  readonly blockers: readonly Blocker[];
}

/** An invalid evaluation, which counts if a play gets to one of the guards. */
export interface Hazard {
  readonly guards: readonly Constraints[];
  readonly fault: Fault;
}

/** What makes a game harder for one player, and smaller. */
export interface Handicap {
  readonly player: "controller" | "environment";
  /** The other player makes all the guesses. */
  readonly localisation?: Localisation;
  /** The controller has only the moves that it may be obliged to make. */
  readonly isPassive?: boolean;
}

/** How a game departs from the plain one for its objective. */
export interface Variant {
  /** The goal counts only while the elapsed time is within this bound. */
  readonly deadline?: Bound;
  /** Whether the play is followed beyond the states that decide it. */
  readonly goesOn?: boolean;
  readonly handicap?: Handicap;
}

/** Rough sizes on the JavaScript heap. */
const STEP_BYTES = 2500;
const SHAPE_BYTES = 1500;
const ACTION_BYTES = 100;
const HAZARD_BYTES = 2000;
/** The actions of a shape in the making are counted in lots of this many. */
const ACTIONS_AT_ONCE = 1024;

function copyOf({ words, length }: Constraints): Constraints {
  const copy = new Constraints();
  for (let at = 0; at < length; at += 3) copy.add(words[at], words[at + 1], words[at + 2] as Bound);
  return copy;
}

function copyOfStep({ guard, map, invariant, delays, diagonals, extrapolation }: Step): Step {
  const { dimension } = map;
  const { kind, lower, upper } = extrapolation;
  return {
    guard: copyOf(guard),
    map: { dimension, sources: map.sources.slice(0, dimension), offsets: map.offsets.slice(0, dimension) },
    invariant: copyOf(invariant),
    delays,
    stopped: [],
    diagonals: copyOf(diagonals),
    extrapolation: { kind, lower: lower.slice(0, dimension), upper: upper.slice(0, dimension) },
  };
}

/** Works out and interns the shapes of discrete states. */
export class Shapes {
  readonly all: Shape[] = [];
  /** Those of the state last described. */
  hazards: Hazard[] = [];
  private readonly hazardKeys = new Set<string>();
  private readonly steps: Step[] = [];
  private readonly stepKeys: ListStore;
  private readonly shapeKeys: ListStore;
  private readonly goal: Predicate;
  private readonly unsafe: Predicate;
  private readonly endsAtGoal: boolean;
  private readonly inTime: ClockFormula;
  private readonly goesOn: boolean;
  /** Who picks among the outcomes of a move. */
  private readonly controllerPicks: boolean;
  private readonly isPassive: boolean;
  private readonly scratch = new Constraints();
  private readonly graph: ZoneGraph;
  private readonly run: Run;

  constructor(graph: ZoneGraph, objective: Objective, { deadline, goesOn = false, handicap }: Variant, run: Run) {
    this.graph = graph;
    this.run = run;
    this.stepKeys = new ListStore(run);
    this.shapeKeys = new ListStore(run);
    this.goal = new Predicate(objective.goal, true, graph, run);
    this.unsafe = new Predicate(objective.safe, false, graph, run);
    this.endsAtGoal = objective.kind !== "buchi";
    this.inTime = deadline === undefined ? ALWAYS : bounded(graph.network.layout.elapsedClock, 0, deadline);
    this.goesOn = goesOn;
    this.controllerPicks = handicap?.player === "environment";
    this.isPassive = handicap?.isPassive ?? false;
  }

  /**
   * The shape of the network's current state, which is right within the scope. `onAction` sees the network in the target
   * of each action, in order.
   */
  describe(onAction: (move: Move) => void, scope: Scope): Shape {
    const { graph, shapeKeys: key } = this;
    const { network, source } = graph;
    const { stance } = network;
    source.fit();
    if (this.hazards.length > 0) {
      this.hazards = [];
      this.hazardKeys.clear();
    }
    const goalAtAnyTime = this.formulaOf(this.goal, scope);
    const goal = and(goalAtAnyTime, this.inTime);
    const isOver = this.endsAtGoal && goalAtAnyTime === ALWAYS;
    const unsafe = isOver
      ? NEVER
      : withoutIn(scope, this.formulaOf(this.unsafe, scope), this.endsAtGoal ? goal : NEVER);
    const confines = network.staying();
    const actions: Action[] = [];
    const involvement: number[][] = [];
    if (this.goesOn || (unsafe !== ALWAYS && !isOver)) {
      let previous = -1;
      let choice = -1;
      const mayBlock = this.isPassive ? this.blockable() : undefined;
      const visit = (move: Move): void => {
        const { fault, party, isControllable } = move;
        if (isControllable && mayBlock && !party.edges.some(({ process }, at) => at < party.count && mayBlock[process]))
          return;
        if (fault) {
          this.addHazard(move.guard, fault);
          return;
        }
        for (const piece of network.enabledness(move)) {
          if (move.choice !== previous || isControllable === this.controllerPicks) choice++;
          previous = move.choice;
          for (let at = 0; at < party.count; at++) {
            const { process } = party.edges[at];
            involvement[process] ??= [];
            involvement[process].push(actions.length);
          }
          const step = this.internStep(piece);
          key.push(2 * step + (isControllable ? 1 : 0));
          key.push(choice);
          actions.push({ step: this.steps[step], isControllable, choice });
          onAction(move);
          if (actions.length % ACTIONS_AT_ONCE === 0) this.run.reserve(ACTIONS_AT_ONCE * ACTION_BYTES);
        }
      };
      network.forEachMove(visit, scope);
      if (actions.length >= ACTIONS_AT_ONCE)
        this.run.reserve(-(actions.length - (actions.length % ACTIONS_AT_ONCE)) * ACTION_BYTES);
    }
    stance.evaluate();
    const hurried = stance.delays ? undefined : stance.hurriedProcesses();
    const blockers: { where: ClockFormula; actions: number[] }[] = [];
    key.push(-1);
    involvement.forEach((own, process) => {
      const where = hurried?.has(process) ? ALWAYS : facesOf(stance.invariantOf(process) ?? []);
      if (where === NEVER) return;
      blockers.push({ where, actions: own });
      key.pushAll(own, own.length);
      this.spell(where);
    });
    key.push(-1);
    this.spell(goal);
    this.spell(unsafe);
    if (network.supervisor) this.spell(confines);
    const invariant = source.translate(stance.invariant.words, stance.invariant.length, this.scratch);
    key.pushAll(invariant.words, invariant.length);
    key.push(2 * source.dimension + (stance.delays ? 1 : 0));
    const id = key.finish();
    if (id < this.all.length) return this.all[id];
    this.run.reserve(SHAPE_BYTES + ACTION_BYTES * actions.length);
    this.all.push({
      id,
      dimension: source.dimension,
      invariant: copyOf(invariant),
      delays: stance.delays,
      goal: this.translate(goal),
      unsafe: this.translate(unsafe),
      confines: confines === ALWAYS ? undefined : this.translate(confines),
      actions,
      blockers: blockers.map(({ where, actions }) => ({ where: this.translate(where), actions })),
    });
    return this.all[id];
  }

  private formulaOf(predicate: Predicate, scope: Scope): ClockFormula {
    const formula = predicate.formula(false, scope);
    for (const { where, fault } of predicate.faults) this.addHazard(where, fault);
    return formula;
  }

  private addHazard(where: ClockFormula, fault: Fault): void {
    const key = where.join(";");
    if (where === NEVER || this.hazardKeys.has(key)) return;
    this.run.reserve(HAZARD_BYTES);
    this.hazardKeys.add(key);
    this.hazards.push({ guards: this.translate(where), fault });
  }

  /** By process: whether it can be blocked in the current state. */
  private blockable(): boolean[] {
    const { stance, model } = this.graph.network;
    stance.evaluate();
    const hurried = stance.hurriedProcesses();
    return model.processes.map((_, at) => hurried.has(at) || facesOf(stance.invariantOf(at) ?? []) !== NEVER);
  }

  private internStep(guard: Conjunction): number {
    const step = this.graph.stepFor(guard);
    const { stepKeys: key } = this;
    const { dimension, sources, offsets } = step.map;
    key.pushAll(step.guard.words, step.guard.length);
    key.pushAll(step.invariant.words, step.invariant.length);
    key.pushAll(step.diagonals.words, step.diagonals.length);
    key.push(step.delays ? 1 : 0);
    for (let slot = 1; slot < dimension; slot++) {
      key.push(sources[slot]);
      key.push(offsets[slot]);
      key.push(step.extrapolation.lower[slot]);
      key.push(step.extrapolation.upper[slot]);
    }
    const id = key.finish();
    if (id === this.steps.length) {
      this.run.reserve(STEP_BYTES);
      this.steps.push(copyOfStep(step));
    }
    return id;
  }

  private spell(formula: ClockFormula): void {
    this.shapeKeys.push(formula.length);
    for (const conjunction of formula) {
      const { words, length } = this.graph.source.translate(conjunction, conjunction.length, this.scratch);
      this.shapeKeys.pushAll(words, length);
    }
  }

  private translate(formula: ClockFormula): Constraints[] {
    return formula.map((conjunction) =>
      this.graph.source.translate(conjunction, conjunction.length, new Constraints()),
    );
  }
}

/** Where an invariant has run out. A strict bound is never reached. */
function facesOf(invariant: Conjunction): ClockFormula {
  let faces = NEVER;
  for (let at = 0; at < invariant.length; at += 3) {
    const bound = invariant[at + 2] as Bound;
    if (invariant[at + 1] === 0 && !isStrict(bound)) faces = or(faces, [[0, invariant[at], 2 - bound]]);
  }
  return faces;
}
