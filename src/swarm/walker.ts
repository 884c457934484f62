import { randomSource } from "../base/random.ts";
import { hashWords } from "../base/state-store.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { Network } from "../network/semantics/network.ts";
import { largestConstant } from "../verify/subject.ts";
import { TICKS } from "./clocks.ts";
import { Distance } from "./distance.ts";
import { Goal } from "./goal.ts";
import { ListedMoves } from "./listed-moves.ts";
import type { Ending, Moves } from "./moves.ts";
import { Path, RootedPath, type Run } from "./path.ts";
import { Policy, type Random } from "./policy.ts";
import { SampledMoves } from "./sampled-moves.ts";
import { Simulation, Step } from "./simulation.ts";

/** What a swarm looks for. It survives a structured clone. */
export interface Target {
  readonly model: CheckedModel;
  readonly condition: Condition;
  /** Whether a move with an invalid evaluation is a find too. Otherwise it is just not taken. */
  readonly reportsFaults: boolean;
}

const EFFORT_BETWEEN_PAUSES = 1 << 15;

/** All that the searches of one thread work with. Only `begin` carries anything from one search to the next. */
export class Walker {
  readonly simulation: Simulation;
  readonly moves: Moves;
  /** The path from the initial state, and one that may come to replace its end. */
  readonly path: RootedPath;
  readonly trial: Path;
  readonly reserve: (bytes: number) => void;
  target: Target;
  /** The steps taken in this search. */
  steps = 0;
  /** Set once the current state completes a find. */
  ending: Ending | undefined;
  private readonly goal: Goal;
  private readonly ceiling: number;
  private readonly step = new Step();
  private readonly best = new Step();
  private source: Random = randomSource(0);
  private knownDistance: Distance | undefined;
  private nextPause = 0;

  /** Throws a `Fault` if the model cannot be run. */
  constructor(target: Target, { budget: { poll, reserve } }: QueryContext) {
    const { model, condition } = target;
    const visible = [{ predicate: condition.predicate, polarity: condition.holds ? "holds" : "fails" } as const];
    const network = new Network(model, { visible, poll, reserve });
    const simulation = new Simulation(network, poll);
    this.target = target;
    this.reserve = reserve;
    this.simulation = simulation;
    this.moves = new (simulation.hasPlainMoves ? SampledMoves : ListedMoves)(simulation, this.random);
    this.goal = new Goal(condition, simulation, this.moves);
    this.path = new RootedPath(simulation, reserve);
    this.trial = new Path(simulation, reserve);
    this.ceiling = (largestConstant(network) + 1) * TICKS;
  }

  readonly random: Random = (below) => this.source(below);

  get distance(): Distance {
    this.knownDistance ??= new Distance(this.target.condition, this.simulation);
    return this.knownDistance;
  }

  /** Of the discrete state, which may be one on trial. */
  get hash(): number {
    const { words, layout } = this.simulation.network;
    this.simulation.effort += 1 + (layout.stateWords >> 3);
    return hashWords(words, 0, layout.stateWords);
  }

  /** True now and then, when a task should yield. */
  get needsPause(): boolean {
    const { effort } = this.simulation;
    if (effort < this.nextPause) return false;
    this.nextPause = effort + EFFORT_BETWEEN_PAUSES;
    return true;
  }

  begin(seed: number): void {
    this.source = randomSource(seed);
    this.knownDistance?.forget();
    this.steps = 0;
    this.nextPause = EFFORT_BETWEEN_PAUSES;
    this.path.clear();
    this.moves.begin?.();
    this.simulation.begin();
    this.look();
  }

  newPolicy(steers: boolean): Policy {
    return new Policy(this.random, this.ceiling, steers);
  }

  /** Returns to a point of the path, and starts a new trial there. */
  goTo(position: number): void {
    this.path.goTo(position);
    this.trial.length = 0;
    this.moves.enter();
    this.ending = undefined;
  }

  /** Takes the best of a few random steps, and adds it to the trial. False at a dead end, and at an invalid move. */
  advance(policy: Policy): boolean {
    const { simulation, moves, step, best } = this;
    const distance = policy.steers ? this.distance : undefined;
    if (simulation.horizon < 0 || this.trial.isFull) return false;
    const before = distance?.of(false) ?? 0;
    let least = Infinity;
    for (let left = policy.samples; left > 0 && moves.draw(step, policy); left--) {
      const cost = (distance ? distance.of(false) - before : 0) + policy.drawbackOf(step.vector.edges[0], step.delay);
      const isGood = distance ? cost < 0 : cost === 0;
      if (isGood || (left === 1 && cost <= least)) return this.commit(step, this.trial);
      if (cost < least) {
        least = cost;
        best.assign(step);
      }
      simulation.undo(step.vector);
    }
    if (this.meetsFault() || least === Infinity) return false;
    simulation.fire(best.vector);
    return this.commit(best, this.trial);
  }

  /** Completes a step that is on trial. False if an invalid move of its source has made that needless. */
  commit(step: Step, path: Path): boolean {
    if (this.meetsFault()) {
      this.simulation.undo(step.vector);
      return false;
    }
    this.simulation.commit(step);
    path.push(step);
    this.steps++;
    this.look();
    return true;
  }

  meetsFault(): boolean {
    if (this.target.reportsFaults) this.ending = this.moves.invalid;
    return this.ending !== undefined;
  }

  /** Makes a run the path, and goes to its end. It must be a run of the model. */
  load({ moves, delays }: Run): void {
    const { step, path } = this;
    path.clear();
    for (const [position, name] of moves.entries()) {
      step.delay = delays[position];
      path.push(this.simulation.name(step, name));
    }
    this.goTo(path.length);
    this.look();
    if (this.target.reportsFaults) this.ending ??= this.moves.findInvalid();
  }

  private look(): void {
    this.moves.enter();
    const ending = this.simulation.horizon < 0 ? undefined : this.goal.ending();
    this.ending = ending?.fault && !this.target.reportsFaults ? undefined : ending;
  }
}
