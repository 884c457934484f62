import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import { isLimit, isOutOfMemory } from "../context/limit-errors.ts";
import type { Condition } from "../language/condition.ts";
import { Fault } from "../language/faults.ts";
import type { Discovery, Swarm } from "../swarm/swarm.ts";
import { ReplayError } from "../traces/replay-error.ts";
import { hasStopwatches, STOPWATCH_DOUBT } from "../verify/answer.ts";
import type { Zones } from "../zones/zones.ts";
import { outcomeOfError } from "./outcome.ts";
import type { Report, Request } from "./plan.ts";
import { adopted, newSwarm, reportOf } from "./swarm-reports.ts";

/**
 * The swarm joins in after about two seconds' work of the exhaustive search, and in the end gets this much of its own effort
 * for each unit, which is about 2% of the time.
 */
const SHARING = { first: 2 ** 22, share: 1 / 4 };
/** It joins in that much later for so many edges, which it has to compile. */
const EDGES_FOR_A_DELAY = 1 << 12;
/** Its first effort. Until V8 has optimised its code, the time that it takes grows with the cube root of the effort. */
const FIRST_EFFORT = 1 << 14;
/** Longer turns keep each side's data in the caches. */
const EFFORT_OF_TURN = 1 << 18;
/** What it may spend on a "may be" beyond its share. */
const EFFORT_FOR_DOUBT = 1 << 16;
const SHARE_OF_MEMORY = 1 / 16;
/** A longer trace is worth some more of the exhaustive search, which may find a short one. */
const STEPS_OF_SHORT_TRACE = 32;
/** The swarm needs none. If it held the search's, they would outlive a restart, and count towards the memory limit. */
const NO_ZONES = { bytes: 0 } as Zones;

/** The swarm's part in the default search of one query. Whatever goes wrong in the swarm only ends that part. */
export class SwarmShare {
  /** The swarm's answer, which the search may still improve on, and the search's, while the swarm tries to. */
  found: Report | undefined;
  searched: Report | undefined;
  private readonly request: Request;
  private readonly condition: Condition;
  private swarm: Swarm | undefined;
  private task: Task<void> | undefined;
  private fork: QueryContext | undefined;
  private isOver = false;
  /** Set if the work on the trace of its answer failed. */
  private whyNoTrace: string | undefined;

  constructor(request: Request, condition: Condition) {
    this.request = request;
    this.condition = condition;
  }

  /** Runs the search, and the swarm between its steps. */
  *run(search: Task<Report>, context: QueryContext): Task<Report> {
    const { counts, settings } = context;
    const { processes } = this.request.model;
    const { first: least, share } = settings.probing ?? SHARING;
    const first = least * (1 + processes.reduce((sum, { edges }) => sum + edges.length, 0) / EDGES_FOR_A_DELAY);
    let [work, counted, due] = [0, counts.effort, first];
    const allowance = (): number => Math.min(share * work, FIRST_EFFORT * (work / first) ** 3);
    try {
      for (let step = search.next(); ; step = search.next()) {
        if (step.done) return yield* this.settle(step.value, allowance(), context);
        yield step.value;
        // A step on large zones or long states takes longer than its effort says.
        work += Math.max(counts.effort - counted, 0) * (1 + (counts.dimension ** 2 + 8 * processes.length) / 512);
        counted = counts.effort;
        if (work < due) continue;
        const isNew = !this.found;
        yield* this.advance(allowance(), context);
        const patience = this.found && isNew ? this.patienceWith(this.found) : 1;
        if (this.found && patience === 1) return this.adopt(this.found, context);
        due = this.found ? patience * work : work + Math.min(work / 4, EFFORT_OF_TURN / share);
      }
    } finally {
      search.return(undefined as never);
      this.dismiss(context);
    }
  }

  /** How many times its work so far the search may take in all, for a better answer. */
  private patienceWith({ fault, trace }: Report): number {
    const { model, options } = this.request;
    if (this.whyNoTrace) return Infinity;
    if (fault) return 2;
    if (trace && options.trace !== "some" && !hasStopwatches(model)) return Infinity;
    return trace && trace.steps.length > STEPS_OF_SHORT_TRACE ? 4 : 1;
  }

  /** A state that zones with stopwatches only may reach is worth a short try. */
  private *settle(report: Report, effort: number, context: QueryContext): Task<Report> {
    const isFind = report.fault !== undefined || report.holds === this.condition.holds;
    if (report.doubt !== STOPWATCH_DOUBT || !isFind) return report;
    this.searched = report;
    yield* this.advance(effort + EFFORT_FOR_DOUBT, context);
    return this.found ? this.adopt(this.found, context) : report;
  }

  private adopt(found: Report, context: QueryContext): Report {
    if (this.whyNoTrace) context.notices.add(`There is no trace: ${this.whyNoTrace}.`);
    return adopted(found, this.request, context);
  }

  /** Lets the swarm go on until it has spent this much in all, or has seen a find through. */
  private *advance(effort: number, context: QueryContext): Task<void> {
    try {
      while (!this.isOver && (!this.swarm || this.swarm.effort < effort || this.swarm.isConfirming)) {
        this.task ??= this.search(context);
        const step = this.task.next();
        const isLarge = (this.fork?.budget.bytes ?? 0) > SHARE_OF_MEMORY * context.budget.limits.bytes;
        if (step.done || (isLarge && !this.swarm?.isConfirming)) this.dismiss(context);
        else yield step.value;
      }
    } catch (error) {
      // The search meets a limit, or what the model does wrong, by itself.
      const isExpected =
        (error instanceof Fault && !(error instanceof ReplayError)) || isLimit(error) || isOutOfMemory(error);
      const { reason } = outcomeOfError(error);
      if (!isExpected) context.notices.add(`The swarm was left out: ${reason}.`);
      if (this.found) this.whyNoTrace = reason;
      this.dismiss(context);
    }
  }

  private *search(context: QueryContext): Task<void> {
    const fork = context.fork({}, () => NO_ZONES);
    this.fork = fork;
    context.budget.concurrent.add(fork.budget);
    this.swarm = yield* newSwarm(this.request, this.condition, fork);
    const discovery = (yield* this.swarm.search(Infinity)) as Discovery;
    this.found = yield* reportOf(discovery, this.request, fork, (verdict) => {
      this.found = verdict;
    });
  }

  private dismiss({ budget }: QueryContext): void {
    if (this.fork) budget.concurrent.delete(this.fork.budget);
    this.swarm = this.task = this.fork = undefined;
    this.isOver = true;
  }
}
