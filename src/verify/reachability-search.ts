import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import type { Network } from "../network/semantics/network.ts";
import { Coordinator } from "../parallel/coordinator.ts";
import type { Slice, WorkerTask } from "../parallel/worker.ts";
import type { PassedWaitingList } from "../search/list.ts";
import type { CoveringList } from "../search/lists/covering.ts";
import { PartitionedList } from "../search/lists/partitioned.ts";
import { prefetchingFor } from "../search/lists/prefetching.ts";
import { TransientStates } from "../search/lists/transient.ts";
import { type Finding, type GoalTest, NO_GOAL } from "../search/search.ts";
import type { Transport } from "../search/transport.ts";
import type { Abstraction } from "../zone-graph/abstraction.ts";
import { allowsSimulation } from "../zone-graph/abstraction.ts";
import { DeadlinePruning } from "../zone-graph/deadline-pruning.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { StubbornSets } from "../zone-graph/stubborn-sets.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import { EMPTY, type Zones } from "../zones/zones.ts";
import { type Answer, answerOfFinding, needsPaths, symmetryIn } from "./answer.ts";
import { LocalTimeSearch, type SearchParts } from "./local-time-search.ts";
import { losesSymmetry, NeedsOwnSearch, STATES_BEFORE_ASKING } from "./shared-symmetry.ts";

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

const STATES_IN_A_SLICE = 256;

export function isShareable(model: CheckedModel, context: QueryContext): boolean {
  return !needsPaths(model, context) && !context.restriction;
}

function networkOf({ model, first, others }: SearchJob, context: QueryContext): Network {
  const polarity = first.holds ? "holds" : "fails";
  const visible = [first.predicate, ...others].map((predicate) => ({ predicate, polarity }) as const);
  return networkFor(model, visible, context, symmetryIn(context));
}

export function partsOf(job: SearchJob, context: QueryContext): Omit<SearchParts, "listOver"> {
  const network = networkOf(job, context);
  const keepsPaths = needsPaths(job.model, context);
  const predicates = [job.first.predicate, ...job.others];
  const graph = new ZoneGraph(network, job.abstraction, context);
  const deadline =
    job.others.length === 0 ? DeadlinePruning.of(graph, job.first.predicate, job.first.holds) : undefined;
  const polarity = job.first.holds ? "holds" : "fails";
  const visible = predicates.map((predicate, at) => ({ predicate, polarity: at > 0 ? "both" : polarity }) as const);
  const stubborn = StubbornSets.of(graph, visible, "states");
  const system = new ZoneSystem(graph, stubborn, keepsPaths ? "vector" : "nothing", deadline);
  const simulates =
    context.settings.aluSubsumption && !keepsPaths && allowsSimulation(job.abstraction, network, predicates);
  return {
    graph,
    system,
    stubborn,
    deadline,
    covering: { keepsPaths, boundsOf: simulates ? graph.source.of : undefined },
  };
}

/** Lets the list of a search for one goal forget transient states, if the search allows it. */
export function passingThrough(
  list: PassedWaitingList,
  stored: CoveringList,
  context: QueryContext,
  goal: () => GoalTest,
): PassedWaitingList {
  const { committedPassing, order } = context.settings;
  if (!committedPassing || order !== "bfs" || stored.paths || !context.isImmediate()) return list;
  return new TransientStates(list, stored, context.zones, (state) => {
    let isInvalid = false;
    const part = goal()(state, (where) => {
      isInvalid ||= where !== EMPTY;
    });
    return part !== EMPTY || isInvalid;
  });
}

/** A search of one zone graph, which can look for one condition after another. */
export class ReachabilitySearch implements WorkerTask {
  readonly context: QueryContext;
  readonly network: Network;
  readonly width: number;
  private readonly predicates: readonly Expression[];
  private readonly graph: ZoneGraph;
  private partition: PartitionedList | undefined;
  private readonly search: LocalTimeSearch;
  private readonly coordinator: Coordinator<SearchJob> | undefined;
  private goal = NO_GOAL;
  private finding: Finding | undefined;
  /** The back end that the stored zones are in. */
  private readonly zones: Zones;

  constructor(job: SearchJob, context: QueryContext) {
    const parts = partsOf(job, context);
    this.context = context;
    this.zones = context.zones;
    this.network = parts.graph.network;
    this.width = parts.system.width;
    this.predicates = [job.first.predicate, ...job.others];
    this.graph = parts.graph;
    if (context.settings.threads > 1 && isShareable(job.model, context))
      this.coordinator = new Coordinator(job, this, context);
    const listOver = (stored: CoveringList): PassedWaitingList => {
      this.partition = this.coordinator && new PartitionedList(stored);
      const list = this.partition ?? prefetchingFor(parts.system, stored);
      return job.others.length > 0 ? list : passingThrough(list, stored, context, () => this.goal);
    };
    this.search = new LocalTimeSearch({ ...parts, listOver });
  }

  private get stored(): CoveringList {
    return this.search.stored;
  }

  /** A restart of the context replaces the pool. */
  get isResumable(): boolean {
    return this.search.isResumable && this.zones === this.context.zones;
  }

  /** `holds` says whether a state that meets the condition was found, or an invalid evaluation. */
  *find(condition: Condition): Task<Answer> {
    const { context, coordinator } = this;
    const { counts } = context;
    const command = 2 * this.predicates.indexOf(condition.predicate) + (condition.holds ? 1 : 0);
    this.setGoal(command);
    coordinator?.begin(command);
    let review = counts.explored + STATES_BEFORE_ASKING;
    for (;;) {
      if (counts.explored >= review) {
        review = Infinity;
        if (losesSymmetry(this.network, this.predicates.length, [condition.predicate], context))
          throw new NeedsOwnSearch();
      }
      const slice = this.slice(Math.min(STATES_IN_A_SLICE, 1 + counts.explored));
      const isFound = yield* coordinator ? coordinator.advance(slice) : slice;
      if (isFound !== undefined) return this.answerFor(condition, isFound);
    }
  }

  get canShare(): boolean {
    return !this.search.isLocal;
  }

  share(transport: Transport): void {
    this.search.stayGlobal();
    this.partition?.share(transport);
  }

  handleCommand(command: number): () => Slice {
    this.setGoal(command);
    return () => this.slice(Infinity);
  }

  /** A command is twice the position of a predicate, plus one if it is to hold. */
  private setGoal(command: number): void {
    this.goal = new Predicate(this.predicates[command >> 1], command % 2 === 1, this.graph).test;
    this.finding = undefined;
    this.stored.retest();
  }

  private *slice(states: number): Slice {
    const { search } = this;
    this.finding = yield* search.explore(this.goal, this.context.counts.explored + states);
    if (this.finding?.fault && this.partition?.isShared) throw this.finding.fault;
    return this.finding ? true : search.isExhausted ? false : undefined;
  }

  private answerFor(condition: Condition, isFound: boolean): Answer {
    const { finding, stored, graph } = this;
    if (!isFound) return { holds: false, exhausted: this.partition?.isShared ? undefined : { list: stored, graph } };
    return finding ? answerOfFinding(finding, stored, graph, condition) : { holds: true };
  }
}
