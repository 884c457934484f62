/** Many small independent searches for one state, after Holzmann's swarm verification and Grapple. */
import { Stopped } from "../base/budget.ts";
import { paceOf } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import type { Fault } from "../language/faults.ts";
import { sliceOf } from "../network/analysis/slice.ts";
import type { Network } from "../network/semantics/network.ts";
import { performInOrder } from "../parallel/numbered-jobs.ts";
import { OwnFault } from "../reference/evaluator.ts";
import { Semantics } from "../reference/semantics.ts";
import { ReplayError } from "../traces/replay-error.ts";
import type { ConcreteRun } from "../traces/run.ts";
import type { Run } from "./path.ts";
import { type Find, replay } from "./replay.ts";
import { Searcher, type SearchOutcome, type SwarmSeries } from "./searcher.ts";
import { shorten } from "./shorten.ts";

/** A find that the reference semantics has confirmed. */
export interface Discovery {
  /** Without it, the run meets the condition. */
  readonly fault?: Fault;
  /** Only if the settings want a witness, and the fault is not the query's own. */
  readonly run?: ConcreteRun;
}

/** So much of a swarm's effort takes as long as one unit of an exhaustive search's. */
const EFFORT_IN_A_UNIT = 16;

export class Swarm {
  /** How many searches have ended, and their effort. */
  searches = 0;
  private finished = 0;
  /** Whether it has a find that it is still making sure of. */
  isConfirming = false;
  readonly condition: Condition;
  private readonly model: CheckedModel;
  private readonly context: QueryContext;
  private readonly searcher: Searcher;

  /** Throws a `Fault` if the model cannot be run. */
  constructor(model: CheckedModel, condition: Condition, context: QueryContext) {
    const pace = paceOf(context.budget.poll);
    const slice = context.settings.slicing ? sliceOf(model, [condition.predicate], "runs", pace).model : model;
    this.condition = condition;
    this.model = model;
    this.context = context;
    this.searcher = new Searcher({ model: slice, condition, reportsFaults: true }, context);
  }

  get network(): Network {
    return this.searcher.walker.simulation.network;
  }

  /** With that of the search under way on this thread. */
  get effort(): number {
    return this.finished + this.searcher.walker.simulation.effort;
  }

  /** The find of the lowest-numbered search that has one. It stops after the search that passes the given effort. */
  *search(effort: number): Task<Discovery | undefined> {
    const { context, searcher } = this;
    const { walker } = searcher;
    while (this.finished < effort) {
      const first = this.searches;
      let run: Run | undefined;
      const take = (outcome: SearchOutcome): boolean => {
        this.searches++;
        this.finished += outcome.effort;
        walker.simulation.effort = 0;
        context.counts.explored += outcome.steps;
        context.counts.effort += Math.ceil(outcome.effort / EFFORT_IN_A_UNIT);
        run = outcome.run;
        return run !== undefined || this.finished >= effort;
      };
      const series = (): SwarmSeries => ({ kind: "swarm", target: walker.target, first });
      yield* performInOrder({ series, perform: (job) => searcher.search(first + job), take }, context);
      const discovery = run && (yield* this.confirm(run));
      if (discovery) return discovery;
    }
    return undefined;
  }

  /**
   * Undefined if the run ends in an error that is none to the reference semantics, or in nothing where that is allowed.
   * The searches then avoid invalid evaluations.
   */
  *confirm(run: Run, mayBeVain = false): Task<Discovery | undefined> {
    const { walker } = this.searcher;
    const { budget, settings } = this.context;
    this.isConfirming = true;
    walker.begin(settings.seed);
    walker.load(run);
    if (!walker.ending && !mayBeVain) throw new ReplayError("the swarm's run leads to nothing");
    if (!walker.ending) return this.avoidFaults();
    if (walker.ending.fault?.severity === "unsupported") throw walker.ending.fault;
    const ending = yield* shorten(walker, walker.ending);
    const find: Find = { run: walker.path.toRun(), ending };
    const keepsSteps = settings.wantsWitness && !ending.isInQuery;
    try {
      const semantics = new Semantics(this.model, { poll: budget.poll });
      const replayed = yield* replay(find, this.condition, semantics, { keepsSteps, budget });
      if (replayed) return { fault: ending.fault, run: keepsSteps ? replayed : undefined };
    } catch (error) {
      if (!(error instanceof OwnFault)) throw error;
      throw new Stopped(error.message);
    }
    return this.avoidFaults();
  }

  private avoidFaults(): undefined {
    const { walker } = this.searcher;
    walker.target = { ...walker.target, reportsFaults: false };
    this.isConfirming = false;
    return undefined;
  }
}
