import type { QueryContext, Task } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { mentions } from "../language/walk.ts";
import type { Network } from "../network/semantics/network.ts";
import { Coordinator } from "../parallel/coordinator.ts";
import type { Slice, WorkerTask } from "../parallel/worker.ts";
import { type Finding, type GoalTest, Search } from "../search/search.ts";
import type { Transport } from "../search/transport.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { type Abstraction, networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { type Answer, answerOfFault, type Condition, needsPaths, STOPWATCH_DOUBT } from "./answer.ts";

/** How one query takes part in a search that several share. */
export interface Sharing {
  /** A search that already observes this query's predicate. */
  readonly earlier?: ReachabilitySearch;
  /** The predicates that a new search should observe as well. */
  readonly others: readonly Expression[];
  /** Receives a new search, or undefined once the search is of no more use. */
  keep(reachability: ReachabilitySearch | undefined): void;
}

export interface SearchJob {
  readonly model: CheckedModel;
  /** The first condition to look for. Only its predicate may constrain clocks. */
  readonly first: Condition;
  /** The predicates of later conditions. */
  readonly others: readonly Expression[];
  readonly abstraction: Abstraction;
}

/** The first probe starts after this much effort, the next after twice as much, and so on. */
const FIRST_PROBE = 1 << 21;
const PROBE_SHARE = 1 / 64;
const STATES_IN_A_SLICE = 256;

export function isShareable(model: CheckedModel, context: QueryContext): boolean {
  return !needsPaths(model, context) && !context.restriction;
}

function networkOf({ model, first, others }: SearchJob, context: QueryContext): Network {
  const polarity = first.holds ? "holds" : "fails";
  const visible = [first.predicate, ...others].map((predicate) => ({ predicate, polarity }) as const);
  const usesSymmetry = context.settings.symmetry && !context.restriction && !needsPaths(model, context);
  return networkFor(model, visible, context, { usesSymmetry });
}

/** A search of one zone graph, which can look for one condition after another. */
export class ReachabilitySearch implements WorkerTask {
  readonly context: QueryContext;
  readonly network: Network;
  readonly width: number;
  private readonly job: SearchJob;
  private readonly predicates: readonly Expression[];
  private readonly graph: ZoneGraph;
  private readonly search: Search;
  private readonly coordinator: Coordinator<SearchJob> | undefined;
  private finding: Finding | undefined;
  private nextProbe: number;

  constructor(job: SearchJob, context: QueryContext, network = networkOf(job, context)) {
    const { settings } = context;
    const keepsPaths = needsPaths(job.model, context);
    this.nextProbe = settings.probing?.first ?? FIRST_PROBE;
    this.context = context;
    this.job = job;
    this.network = network;
    this.width = network.layout.stateWords;
    this.predicates = [job.first.predicate, ...job.others];
    this.graph = new ZoneGraph(network, job.abstraction, context);
    // A valuation can be deadlocked, or on the other side of a clock difference, although one that simulates it is not.
    const ignoresSimulated =
      job.abstraction.extrapolation === "lu+" &&
      !network.bounds.hasDifferences &&
      !this.predicates.some((predicate) => mentions(predicate, "deadlock"));
    this.search = new Search(this.graph, context, {
      keepsPaths,
      subsumesBySimulation: settings.aluSubsumption && ignoresSimulated && !keepsPaths,
      passesCommitted: settings.committedPassing && settings.order === "bfs" && !keepsPaths && job.others.length === 0,
    });
    this.coordinator = isShareable(job.model, context) ? new Coordinator(job, this, context) : undefined;
  }

  private get exhausted(): Answer["exhausted"] {
    return this.search.isShared ? undefined : { reached: this.search.reached, graph: this.graph };
  }

  get isResumable(): boolean {
    return this.search.isResumable;
  }

  /** `holds` says whether a state that meets the condition was found, or an invalid evaluation, within the effort. */
  *find(condition: Condition, effort = Infinity): Task<Answer> {
    const { context, coordinator } = this;
    const order = 2 * this.predicates.indexOf(condition.predicate) + (condition.holds ? 1 : 0);
    const inspect = this.inspectorFor(order);
    this.finding = undefined;
    coordinator?.begin(order);
    while (context.effort < effort) {
      const slice = this.slice(inspect, Math.min(STATES_IN_A_SLICE, 1 + context.explored));
      const isFound = yield* coordinator ? coordinator.advance(slice) : slice;
      if (isFound !== undefined)
        return isFound ? this.answerFor(condition) : { holds: false, exhausted: this.exhausted };
      if (!context.settings.deepProbes || context.effort < this.nextProbe) continue;
      const answer = yield* this.probe(condition);
      if (answer.holds) return answer;
    }
    return { holds: false };
  }

  share(transport: Transport): void {
    this.search.share(transport);
  }

  handleCommand(order: number): () => Slice {
    const inspect = this.inspectorFor(order);
    return () => this.slice(inspect, Infinity);
  }

  private inspectorFor(order: number): GoalTest {
    const target = new Predicate(this.predicates[order >> 1], order % 2 === 1, this.graph, this.context);
    return target.within.bind(target);
  }

  private *slice(inspect: GoalTest, states: number): Slice {
    const { search } = this;
    this.finding = yield* search.explore(inspect, this.context.explored + states);
    if (this.finding?.fault && search.isShared) throw this.finding.fault;
    return this.finding ? true : search.isExhausted ? false : undefined;
  }

  /** A random depth-first try for a deep witness. A pool of its own would slow every later call of the kernels. */
  private *probe(condition: Condition): Task<Answer> {
    const { context } = this;
    const seed = context.settings.seed + Math.floor(Math.log2(this.nextProbe / FIRST_PROBE));
    const fork = context.fork({ order: "random", seed, deepProbes: false, collects: false }, () => context.zones);
    const probe = new ReachabilitySearch(this.job, fork, this.network);
    this.nextProbe = 2 * context.effort;
    const answer = yield* probe.find(condition, (context.settings.probing?.share ?? PROBE_SHARE) * context.effort);
    context.zones.dropTable(probe.search.reached.passed);
    return answer;
  }

  private answerFor(condition: Condition): Answer {
    if (!this.finding) return { holds: true };
    const { entry, fault, isInQuery } = this.finding;
    const { network, usedStopwatch } = this.graph;
    const moves = isInQuery ? undefined : this.search.reached.pathTo(entry);
    if (fault) return answerOfFault(fault, usedStopwatch, moves && { network, moves, ending: { kind: "fault" } });
    return {
      holds: true,
      doubt: usedStopwatch ? STOPWATCH_DOUBT : undefined,
      witness: moves && { network, moves, ending: { kind: "state", condition } },
    };
  }
}
