import { paceOf } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import { type TimeGroups, timeGroupsOf } from "../network/analysis/time-groups.ts";
import type { PassedWaitingList } from "../search/list.ts";
import { CoveringList, type CoveringOptions } from "../search/lists/covering.ts";
import { LocalTimeList } from "../search/lists/local-time.ts";
import { Repeats } from "../search/lists/repeats.ts";
import { type Finding, type GoalTest, NO_GOAL, Search } from "../search/search.ts";
import { ActiveClocks } from "../zone-graph/active-clocks.ts";
import type { DeadlinePruning } from "../zone-graph/deadline-pruning.ts";
import type { StubbornSets } from "../zone-graph/stubborn-sets.ts";
import type { TransitionSystem } from "../zone-graph/system.ts";
import type { ImmediateGraph, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";

/** What an ordinary search of a zone graph is made of. */
export interface SearchParts {
  readonly graph: ZoneGraph;
  readonly system: TransitionSystem;
  /** Those of the system. */
  readonly stubborn?: StubbornSets;
  readonly deadline?: DeadlinePruning;
  readonly covering: CoveringOptions;
  /** The list that a search in global time uses, over what it stores. */
  listOver(stored: CoveringList): PassedWaitingList;
}

/** A search is reviewed after this many states, and at each doubling. */
const FIRST_REVIEW = 64;
/** Local time saves only repeats, and a state costs half as much again, so it needs this many for each discrete state. */
const LEAST_REPEATS = 1 / 2;
/** Up to here, a matrix costs less than the rest of a state does. */
const SMALL_DIMENSION = 32;
/** A trial goes as far as the search had gone when it had this many. */
const TELLING_REPEATS = 1 / 8;
/** The first trial is this many doublings shorter than the search so far, and any later one this many. */
const FIRST_LAG = 2;
const LATER_LAG = 6;
/** Local time is given up if it enlarges less than this share of the zones in one doubling, after this many. */
const LEAST_ENLARGED = 1 / 64;
const REVIEWS_OF_GRACE = 6;

/**
 * A search that changes to local time where that pays. It starts in global time. If it keeps coming back to discrete
 * states, a short trial starts again in local time, and takes over if it comes back at most half as often.
 */
export class LocalTimeSearch {
  /** What the current search has stored. */
  stored: CoveringList;
  list: PassedWaitingList;
  private search: Search;
  private explored = 0;
  private nextReview = Infinity;
  /** The repeats for each discrete state, at each review in global time. */
  private readonly history: number[] = [];
  private readonly repeats: Repeats;
  /** The first review whose length no trial has had. */
  private untried = 0;
  private groups: TimeGroups | undefined;
  /** As of the last review in local time. */
  private reviewed = { entries: 0, enlarged: 0 };
  private hasLostPaths = false;
  private isInTrial = false;
  private readonly firstReview: number;
  private readonly parts: SearchParts;

  constructor(parts: SearchParts) {
    const { context } = parts.graph;
    const { localTime, firstReview = FIRST_REVIEW } = context.settings;
    this.parts = parts;
    this.firstReview = firstReview;
    this.stored = new CoveringList(parts.system.width, context, parts.covering);
    this.list = parts.listOver(this.stored);
    this.search = new Search(parts.system, this.list, context);
    this.repeats = new Repeats(context.budget);
    if (!localTime || !context.isImmediate() || context.restriction) return;
    this.stored.onExpanded = this.repeats.note;
    this.nextReview = firstReview;
  }

  get isExhausted(): boolean {
    return this.search.isExhausted;
  }

  /** A trial works in the same pool and network. */
  get isResumable(): boolean {
    return this.search.isResumable && !this.isInTrial;
  }

  /** Such a search cannot be shared between threads. */
  get isLocal(): boolean {
    return this.list instanceof LocalTimeList;
  }

  /** Also in a trial, and for as long as its paths are lost to local time. */
  get usesLocalTime(): boolean {
    return this.isLocal || this.isInTrial || this.hasLostPaths;
  }

  /** For a search in global time. */
  stayGlobal(): void {
    this.nextReview = Infinity;
    this.stored.onExpanded = undefined;
  }

  /** Before it has begun: changes to local time without a trial, as an earlier search with so many states did. */
  *resumeLocally(states: number): Task<void> {
    const { network, context } = this.parts.graph;
    this.groups = timeGroupsOf(network, paceOf(context.budget.poll));
    if (!this.groups) return;
    yield* this.tryLocalTime(this.groups, 0, Infinity);
    this.explored = this.reviewed.entries = states;
    this.nextReview += 2 * states;
  }

  /** As `Search.explore`. A goal test may see states again, and a finding is an entry of `stored`. */
  *explore(goal: GoalTest, quota = Infinity): Task<Finding | undefined> {
    const { counts } = this.parts.graph.context;
    while (true) {
      const before = counts.explored;
      const finding = yield* this.search.explore(goal, Math.min(quota, before + this.nextReview - this.explored));
      this.explored += counts.explored - before;
      // The moves of a path in local time are not in the order of a run.
      if (finding && this.hasLostPaths) this.startAgain();
      else if (finding || this.search.isExhausted || this.explored < this.nextReview) return finding;
      // Only now is it certain that the search holds no fault, which would be lost with it.
      else yield* this.review();
    }
  }

  private *review(): Task<void> {
    const { list, history, firstReview } = this;
    const { network, context } = this.parts.graph;
    const { perState } = this.repeats;
    this.nextReview = 2 * this.explored;
    if (list instanceof LocalTimeList) {
      if (!this.stillPays(list)) this.continueGlobally(this.stored);
      return;
    }
    history.push(perState);
    const telling = history.findIndex((earlier, at) => at >= this.untried && earlier >= TELLING_REPEATS);
    const isDue = telling >= 0 && telling + (this.untried === 0 ? FIRST_LAG : LATER_LAG) < history.length;
    if (firstReview > 0 && !(isDue && perState >= LEAST_REPEATS)) return;
    // A successor that is split along clock differences is more than one zone.
    if (!network.bounds.hasDifferences) this.groups ??= timeGroupsOf(network, paceOf(context.budget.poll));
    const { groups } = this;
    if (!groups) {
      this.stayGlobal();
    } else if (firstReview === 0) {
      yield* this.tryLocalTime(groups, 0, Infinity);
    } else if (perState >= LEAST_REPEATS * costOfLocalZones(context.counts.dimension, groups)) {
      this.untried = telling + 2;
      yield* this.tryLocalTime(groups, firstReview * 2 ** telling, history[telling] / 2);
    }
  }

  /** Explores this many states in local time, and takes that search over if it has ended or has few enough repeats. */
  private *tryLocalTime(groups: TimeGroups, states: number, mostRepeats: number): Task<void> {
    const { stubborn, deadline, covering } = this.parts;
    const graph = this.parts.graph as ImmediateGraph;
    const { context } = graph;
    const system = new ZoneSystem(graph, stubborn, "all if new", deadline);
    const stored = new CoveringList(system.width, context, { boundsOf: covering.boundsOf && boundsIn(graph) });
    const list = new LocalTimeList(stored, graph, groups);
    const search = new Search(system, list, context);
    const repeats = new Repeats(context.budget);
    stored.onExpanded = repeats.note;
    list.otherRoots = () => (list === this.list ? [] : this.list.roots());
    this.isInTrial = true;
    const finding = yield* search.explore(NO_GOAL, context.counts.explored + states);
    this.isInTrial = false;
    if (!finding && !search.isExhausted && repeats.perState > mostRepeats) {
      list.letGo();
      context.zones.dropTable(stored.passed);
      return;
    }
    context.zones.dropTable(this.stored.passed);
    stored.onExpanded = undefined;
    stored.retest();
    [this.stored, this.list, this.search] = [stored, list, search];
    this.hasLostPaths = covering.keepsPaths === true;
    this.explored = states;
    this.nextReview = Math.max(1, states) * 2 ** REVIEWS_OF_GRACE;
  }

  private stillPays({ enlarged }: LocalTimeList): boolean {
    const { reviewed } = this;
    const entries = this.stored.entryCount;
    this.reviewed = { entries, enlarged };
    return enlarged - reviewed.enlarged >= LEAST_ENLARGED * (entries - reviewed.entries);
  }

  private continueGlobally(stored: CoveringList): void {
    const { graph, system, listOver } = this.parts;
    if (this.list instanceof LocalTimeList) this.list.letGo();
    this.stored = stored;
    this.list = listOver(stored);
    this.search = new Search(system, this.list, graph.context);
    this.stayGlobal();
  }

  private startAgain(): void {
    const { graph, system, covering } = this.parts;
    graph.context.zones.dropTable(this.stored.passed);
    this.hasLostPaths = false;
    this.continueGlobally(new CoveringList(system.width, graph.context, covering));
  }
}

/** How many times the usual a state costs in local time, where the reference clocks make the matrices much larger. */
function costOfLocalZones(dimension: number, { count }: TimeGroups): number {
  return Math.max(1, (dimension + count) / Math.max(SMALL_DIMENSION, 2 * dimension)) ** 2;
}

/** A list in local time admits a state while the network is in it, so this leaves the graph's own clocks alone. */
function boundsIn({ network, source }: ZoneGraph): CoveringOptions["boundsOf"] {
  return new ActiveClocks(network, source.kind, source.everywhere, source.current).of;
}
