import type { CheckedModel } from "../language/checked.ts";
import type { Observation } from "../network/clock-bounds.ts";
import { ALWAYS, type ClockFormula, type Conjunction } from "../network/clock-formula.ts";
import { Fault } from "../network/faults.ts";
import { Network } from "../network/network.ts";
import type { Bound } from "../zones/bound.ts";
import { Constraints } from "../zones/constraints.ts";
import { EMPTY, type Extrapolation, type Federation, FREE, NO_CONSTANT, type Step } from "../zones/zones.ts";
import { Frame } from "./frame.ts";
import type { Run } from "./run.ts";

export interface Abstraction {
  /** "lu+" preserves reachability alone; "max+" adds only valuations that behave like a real one. */
  readonly extrapolation: Extrapolation["kind"];
  /** Without splitting, the zone graph of a network with clock differences is only an over-approximation. */
  readonly splitsDiagonals: boolean;
  /** Triples (clock, lower, upper) to keep in every state, beyond what the network and its observations need. */
  readonly extraBounds?: readonly number[];
}

export function networkFor(model: CheckedModel, observations: readonly Observation[], run: Run): Network {
  return new Network(model, { observations, forgetsDeadVariables: run.settings.deadVariables, poll: run.checkLimits });
}

/** The symbolic semantics: turns the network's states and moves into jobs for the back end. */
export class ZoneGraph {
  readonly network: Network;
  /** The frame of the state last entered. */
  readonly source: Frame;
  /** The frame of the last step's target. */
  readonly target: Frame;
  /** Whether a clock that matters has stood still in some step, which makes the graph an over-approximation. */
  usedStopwatch = false;
  private readonly step: Step;
  private readonly diagonals: readonly number[];
  private readonly scratch = new Constraints();
  private readonly run: Run;

  constructor(network: Network, { extrapolation, splitsDiagonals, extraBounds = [] }: Abstraction, run: Run) {
    const { layout, bounds } = network;
    const always = [...extraBounds, ...bounds.ofQuery];
    if (!run.settings.inactiveClocks) {
      for (let clock = 1; clock < layout.elapsedClock; clock++) always.push(clock, NO_CONSTANT, NO_CONSTANT);
    }
    this.network = network;
    this.run = run;
    this.source = new Frame(network, extrapolation, Int32Array.from(always));
    this.target = new Frame(network, extrapolation, Int32Array.from(always));
    this.diagonals = splitsDiagonals ? bounds.diagonals() : [];
    const { length } = layout.clockNames;
    this.step = {
      guard: new Constraints(),
      map: { dimension: 1, sources: new Int32Array(length), offsets: new Int32Array(length) },
      invariant: new Constraints(),
      delays: true,
      stopped: [],
      diagonals: new Constraints(),
      extrapolation: this.target,
    };
  }

  /** Puts the network in its initial state and gives the zones reached there by delay. */
  initial(): Federation {
    const step = this.initialStep();
    return this.run.zones.step(this.run.zones.origin(this.source.dimension), step);
  }

  /** Puts the network in its initial state and gives the step that leads there from the origin. */
  initialStep(): Step {
    this.network.loadInitial();
    this.source.fit();
    return this.stepFor(ALWAYS[0]);
  }

  /**
   * During a visit, once `source` has been fitted to the move's source: the step through one conjunction of the move's
   * guard. The object is reused.
   */
  stepFor(guard: Conjunction): Step {
    const { step, source, target } = this;
    const { stance, machine } = this.network;
    const { map } = step;
    target.fit();
    source.translate(guard, guard.length, step.guard);
    map.dimension = target.dimension;
    for (let slot = 1; slot < target.dimension; slot++) {
      const clock = target.clocks[slot];
      map.sources[slot] = source.slots[machine.resets.sources[clock]];
      map.offsets[slot] = machine.resets.offsets[clock];
    }
    target.translate(stance.invariant.words, stance.invariant.length, step.invariant);
    step.delays = stance.delays;
    if (step.stopped.length > 0 || stance.stopped.length > 0 || stance.drifting.length > 0) this.setRates();
    if (this.diagonals.length > 0) this.setDiagonals();
    if (target.dimension > this.run.dimension) this.run.dimension = target.dimension;
    return step;
  }

  /** The valuations of `set` that satisfy a formula. The set is in the source frame, unless another is given. */
  where(set: Federation, formula: ClockFormula, frame: Frame = this.source): Federation {
    if (formula === ALWAYS) return set;
    const { zones } = this.run;
    let result: Federation = EMPTY;
    for (const conjunction of formula) {
      const part = zones.restrict(set, frame.translate(conjunction, conjunction.length, this.scratch));
      result = result === EMPTY ? part : zones.union(result, part);
    }
    return result;
  }

  private setRates(): void {
    const { step, target } = this;
    const { stance, layout } = this.network;
    step.stopped.length = 0;
    if (!stance.delays) return;
    const drifting = stance.drifting.find((clock) => target.isRead(clock));
    if (drifting) throw new Fault("unsupported", `clock ${layout.clockNames[drifting]} has a rate other than 0 or 1`);
    for (const clock of stance.stopped) if (target.isRead(clock)) step.stopped.push(target.slots[clock]);
    if (step.stopped.length > 0) this.usedStopwatch = true;
  }

  private setDiagonals(): void {
    const { diagonals, step } = this;
    const { slots } = this.target;
    step.diagonals.clear();
    for (let at = 0; at < diagonals.length; at += 3) {
      const i = slots[diagonals[at]];
      const j = slots[diagonals[at + 1]];
      if (i !== FREE && j !== FREE) step.diagonals.add(i, j, diagonals[at + 2] as Bound);
    }
  }
}
