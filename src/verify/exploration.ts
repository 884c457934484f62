import { Predicate } from "../explore/predicate.ts";
import type { Run, Task } from "../explore/run.ts";
import { type Finding, Search } from "../explore/search.ts";
import { type Abstraction, ZoneGraph } from "../explore/zone-graph.ts";
import type { CheckedModel, Expression, Location } from "../language/checked.ts";
import type { Network } from "../network/network.ts";
import { mentions } from "../network/walk.ts";
import { qualified } from "./abstractions.ts";
import { type Answer, type Condition, STOPWATCH_DOUBT } from "./answer.ts";

/** How one query takes part in a search that several share. */
export interface Sharing {
  /** A search that already observes this query's predicate. */
  readonly earlier?: Exploration;
  /** The predicates that a new search should observe as well. */
  readonly others: readonly Expression[];
  /** Receives a new search, or undefined once the search is of no more use. */
  keep(exploration: Exploration | undefined): void;
}

/** The first probe starts after this many states, the next after twice as many, and so on. */
const FIRST_PROBE = 1 << 15;
const PROBE_SHARE = 1 / 64;

/** With stopwatches, a path that replays turns a "may be" into a verdict. */
export function needsPaths({ processes }: CheckedModel, run: Run): boolean {
  const hasRate = ({ invariant }: Location): boolean => invariant !== undefined && mentions(invariant, "rate");
  return run.settings.wantsWitness || processes.some(({ locations }) => locations.some(hasRate));
}

/** A search of one zone graph, which can look for one condition after another. */
export class Exploration {
  readonly run: Run;
  readonly network: Network;
  private readonly abstraction: Abstraction;
  private readonly graph: ZoneGraph;
  private readonly search: Search;

  constructor(network: Network, abstraction: Abstraction, run: Run) {
    this.run = run;
    this.network = network;
    this.abstraction = abstraction;
    this.graph = new ZoneGraph(network, abstraction, run);
    this.search = new Search(this.graph, run, needsPaths(network.model, run));
  }

  get isResumable(): boolean {
    return this.search.isResumable;
  }

  /** `holds` says whether a state that meets the condition was found, or an invalid evaluation, within the quota. */
  *find(condition: Condition, quota = Infinity): Task<Answer> {
    const { search, run } = this;
    const target = new Predicate(condition.predicate, condition.holds, this.graph, run);
    const inspect = target.within.bind(target);
    for (let round = 0; ; round++) {
      const pause = run.settings.deepProbes ? Math.max(FIRST_PROBE, round === 0 ? 0 : 2 * run.explored) : quota;
      const finding = yield* search.explore(inspect, pause);
      if (finding) return this.answerFor(finding, condition);
      if (search.isExhausted || run.explored >= quota) return { holds: false };
      const fork = run.fork({ order: "random", seed: run.settings.seed + round, deepProbes: false });
      const answer = yield* new Exploration(this.network, this.abstraction, fork).find(
        condition,
        PROBE_SHARE * run.explored,
      );
      if (answer.holds) return answer;
    }
  }

  private answerFor({ entry, fault }: Finding, condition: Condition): Answer {
    const { usedStopwatch } = this.graph;
    const moves = this.search.pathTo(entry);
    return {
      holds: true,
      fault: fault && qualified(fault, usedStopwatch),
      doubt: usedStopwatch ? STOPWATCH_DOUBT : undefined,
      witness: moves && {
        network: this.network,
        moves,
        ending: fault ? { kind: "fault" } : { kind: "state", condition },
      },
    };
  }
}
