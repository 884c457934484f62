import type { Courier } from "../explore/courier.ts";
import { Predicate } from "../explore/predicate.ts";
import type { Run, Task } from "../explore/run.ts";
import { type Finding, type Inspector, Search } from "../explore/search.ts";
import { type Abstraction, networkFor, ZoneGraph } from "../explore/zone-graph.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { mentions } from "../language/walk.ts";
import type { Network } from "../network/network.ts";
import type { Part, Stint } from "../threads/helper.ts";
import { Team } from "../threads/team.ts";
import { type Answer, answerOfFault, type Condition, needsPaths, STOPWATCH_DOUBT } from "./answer.ts";

/** How one query takes part in a search that several share. */
export interface Sharing {
  /** A search that already observes this query's predicate. */
  readonly earlier?: Exploration;
  /** The predicates that a new search should observe as well. */
  readonly others: readonly Expression[];
  /** Receives a new search, or undefined once the search is of no more use. */
  keep(exploration: Exploration | undefined): void;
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
const STATES_IN_A_STINT = 256;

export function isShareable(model: CheckedModel, run: Run): boolean {
  return !needsPaths(model, run) && !run.restriction;
}

function networkOf({ model, first, others }: SearchJob, run: Run): Network {
  const polarity = first.holds ? "holds" : "fails";
  const observations = [first.predicate, ...others].map((predicate) => ({ predicate, polarity }) as const);
  const usesSymmetry = run.settings.symmetry && !run.restriction && !needsPaths(model, run);
  return networkFor(model, observations, run, { usesSymmetry });
}

/** A search of one zone graph, which can look for one condition after another. */
export class Exploration implements Part {
  readonly run: Run;
  readonly network: Network;
  readonly width: number;
  private readonly job: SearchJob;
  private readonly predicates: readonly Expression[];
  private readonly graph: ZoneGraph;
  private readonly search: Search;
  private readonly team: Team<SearchJob> | undefined;
  private finding: Finding | undefined;
  private nextProbe = FIRST_PROBE;

  constructor(job: SearchJob, run: Run, network = networkOf(job, run)) {
    const { settings } = run;
    const keepsPaths = needsPaths(job.model, run);
    this.run = run;
    this.job = job;
    this.network = network;
    this.width = network.layout.stateWords;
    this.predicates = [job.first.predicate, ...job.others];
    this.graph = new ZoneGraph(network, job.abstraction, run);
    // A valuation can be deadlocked, or on the other side of a clock difference, although one that simulates it is not.
    const ignoresSimulated =
      job.abstraction.extrapolation === "lu+" &&
      !network.bounds.hasDifferences &&
      !this.predicates.some((predicate) => mentions(predicate, "deadlock"));
    this.search = new Search(this.graph, run, {
      keepsPaths,
      subsumesBySimulation: settings.aluSubsumption && ignoresSimulated && !keepsPaths,
      passesCommitted: settings.committedPassing && settings.order === "bfs" && !keepsPaths && job.others.length === 0,
    });
    this.team = isShareable(job.model, run) ? new Team(job, this, run) : undefined;
  }

  private get exhausted(): Answer["exhausted"] {
    return this.search.isShared ? undefined : { reached: this.search.reached, graph: this.graph };
  }

  get isResumable(): boolean {
    return this.search.isResumable;
  }

  /** `holds` says whether a state that meets the condition was found, or an invalid evaluation, within the effort. */
  *find(condition: Condition, effort = Infinity): Task<Answer> {
    const { run, team } = this;
    const order = 2 * this.predicates.indexOf(condition.predicate) + (condition.holds ? 1 : 0);
    const inspect = this.inspectorFor(order);
    this.finding = undefined;
    team?.begin(order);
    while (run.effort < effort) {
      const stint = this.stint(inspect, Math.min(STATES_IN_A_STINT, 1 + run.explored));
      const isFound = yield* team ? team.advance(stint) : stint;
      if (isFound !== undefined)
        return isFound ? this.answerFor(condition) : { holds: false, exhausted: this.exhausted };
      if (!run.settings.deepProbes || run.effort < this.nextProbe) continue;
      const answer = yield* this.probe(condition);
      if (answer.holds) return answer;
    }
    return { holds: false };
  }

  share(courier: Courier): void {
    this.search.share(courier);
  }

  obey(order: number): () => Stint {
    const inspect = this.inspectorFor(order);
    return () => this.stint(inspect, Infinity);
  }

  private inspectorFor(order: number): Inspector {
    const target = new Predicate(this.predicates[order >> 1], order % 2 === 1, this.graph, this.run);
    return target.within.bind(target);
  }

  private *stint(inspect: Inspector, states: number): Stint {
    const { search } = this;
    this.finding = yield* search.explore(inspect, this.run.explored + states);
    if (this.finding?.fault && search.isShared) throw this.finding.fault;
    return this.finding ? true : search.isExhausted ? false : undefined;
  }

  /** A random depth-first try for a deep witness. A pool of its own would slow every later call of the kernels. */
  private *probe(condition: Condition): Task<Answer> {
    const { run } = this;
    const seed = run.settings.seed + Math.floor(Math.log2(this.nextProbe / FIRST_PROBE));
    const fork = run.fork({ order: "random", seed, deepProbes: false, collects: false }, () => run.zones);
    const probe = new Exploration(this.job, fork, this.network);
    this.nextProbe = 2 * run.effort;
    const answer = yield* probe.find(condition, PROBE_SHARE * run.effort);
    run.zones.dropTable(probe.search.reached.passed);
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
