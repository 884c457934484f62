import { PagedInts } from "../base/paged-ints.ts";
import type { StateId } from "../base/state-store.ts";
import { type AnyStateStore, newStateStore } from "../base/stores.ts";
import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { Fault } from "../language/faults.ts";
import { largestConstant } from "../verify/subject.ts";
import { coarseFirst, NeedsExactSearch } from "../zone-graph/abstraction.ts";
import { timingOf } from "../zone-graph/delay.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import { type ImmediateGraph, networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import type { ImmediateTable, ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, NO_CONSTANT, type Stored } from "../zones/zones.ts";
import { Automaton, type Sets, State } from "./automaton.ts";
import { type Distribution, Distributions } from "./distributions.ts";
import { weightsOf } from "./weights.ts";

/** What the search keeps of a state, so that the model's code runs once for it. */
interface Opened {
  readonly invariant: Stored;
  readonly distributions: readonly Distribution<State>[];
  /** By distribution: whether some zone has enabled it. */
  readonly isTaken: boolean[];
  readonly faults: readonly { readonly where: Stored; readonly fault: Fault }[];
  readonly partial: Stored;
}

/** Rough sizes on the JavaScript heap. */
const STATE_BYTES = 600;
const ACTION_BYTES = 250;
const OUTCOME_BYTES = 120;
const FAULT_BYTES = 2000;

const PARTIAL = "A move is not taken where one of its outcomes is impossible, such as a branch into a false invariant.";

/** Refuses what statistical checking does: a branch that may find no partner gives no distribution. */
function checkBranches({ processes }: CheckedModel): void {
  for (const { locations, edges } of processes) {
    for (const { source, sync } of edges) {
      if (!sync || locations[source].kind !== "branch") continue;
      const { type, span } = sync.channel;
      if (sync.sends && type.kind === "channel" && type.broadcast && !type.urgent) continue;
      const reason = "a branch that receives, or sends on a handshake or urgent channel, has no probability";
      throw new Fault("unsupported", reason, span);
    }
  }
}

/** The forward search. It only has to cover what is reachable, since the probabilities come from backward sets. */
class Exploration {
  private readonly automaton: Automaton;
  private readonly graph: ImmediateGraph;
  private readonly zones: ImmediateZones;
  private readonly store: AnyStateStore;
  private readonly distributions: Distributions<State>;
  private readonly table: ImmediateTable;
  /** By entry of the table. */
  private readonly owners: PagedInts;
  private readonly opened: Opened[] = [];
  /** The sets in `opened`. */
  private readonly kept: Sets;

  constructor(graph: ImmediateGraph) {
    const { context, network } = graph;
    this.automaton = new Automaton(context);
    this.graph = graph;
    this.zones = context.zones;
    this.store = newStateStore(network.layout.stateWords, context.budget);
    this.distributions = new Distributions(graph, this.currentState);
    this.table = context.zones.newTable();
    this.owners = new PagedInts(context.budget);
    this.kept = this.automaton.hold([], () => EMPTY);
  }

  *run({ predicate, holds }: Condition): Task<Automaton> {
    const { automaton, graph, zones, table, owners } = this;
    const { counts, notices } = graph.context;
    automaton.start = zones.store(graph.start());
    const initial = graph.initial();
    this.offer(this.currentState(), initial);
    let hasPartialMove = false;
    for (let entry = 0; entry < owners.length; entry++) {
      if (!table.isLive(entry)) continue;
      hasPartialMove = this.expand(automaton.states[owners.get(entry)], table.zoneOf(entry)) || hasPartialMove;
      counts.explored++;
      counts.stored = table.liveCount;
      counts.waiting = owners.length - entry - 1;
      yield* automaton.pause();
    }
    const goal = new Predicate(predicate, holds, graph);
    for (const state of automaton.states) {
      if (this.opened[state.id]) this.finish(state, goal);
      yield* automaton.pause();
    }
    if (hasPartialMove) notices.add(PARTIAL);
    zones.dropTable(table);
    automaton.release(this.kept);
    return automaton;
  }

  private readonly currentState = (): State => {
    const { states, context } = this.automaton;
    const id = this.store.intern(this.graph.network.words, 0);
    if (id === states.length) {
      context.budget.reserve(STATE_BYTES);
      states.push(new State(id));
    }
    return states[id];
  };

  private offer({ id }: State, set: Federation): void {
    for (let added = set === EMPTY ? 0 : this.table.add(id, set); added > 0; added--) this.owners.push(id);
  }

  /** Extrapolation may leave the invariant, and need not keep a zone closed under delay. */
  private settled({ id, delays }: State, set: Federation): Federation {
    const { zones } = this;
    const { invariant } = this.opened[id];
    const inside = zones.intersect(set, invariant);
    return delays ? zones.intersect(zones.future(inside), invariant) : inside;
  }

  /** Offers the successors of a zone, and says whether it has a move that is only partly possible. */
  private expand(state: State, zone: Stored): boolean {
    const { zones } = this;
    this.opened[state.id] ??= this.open(state);
    const { distributions, isTaken, faults, partial } = this.opened[state.id];
    const set = this.settled(state, zone);
    for (const { where, fault } of faults) if (zones.intersect(set, where) !== EMPTY) throw fault;
    distributions.forEach(({ enabled, outcomes }, at) => {
      const firing = zones.intersect(set, enabled);
      if (firing === EMPTY) return;
      isTaken[at] = true;
      for (const { target, step } of outcomes) this.offer(target, zones.step(firing, step));
    });
    return zones.intersect(set, partial) !== EMPTY;
  }

  private open(state: State): Opened {
    const { graph, zones } = this;
    const { network, source, context } = graph;
    const keep = (set: Federation): Stored => this.kept[this.kept.push(zones.store(set)) - 1];
    this.store.load(state.id as StateId, graph);
    const timing = timingOf(network.delayCondition, source);
    if (timing.delays && timing.stopped.length > 0)
      throw new Fault("unsupported", "with stopwatches, the extreme probabilities cannot be computed");
    state.dimension = source.dimension;
    state.delays = timing.delays;
    const invariant = keep(graph.where(zones.universe(source.dimension), timing.invariant));
    const { distributions, faults, partial } = this.distributions.choicesIn(invariant);
    for (const { outcomes } of distributions) context.budget.reserve(ACTION_BYTES + OUTCOME_BYTES * outcomes.length);
    context.budget.reserve(FAULT_BYTES * faults.length);
    return {
      invariant,
      distributions: distributions.map((each) => ({ ...each, enabled: keep(zones.merge(each.enabled)) })),
      isTaken: distributions.map(() => false),
      faults: faults.map(({ where, fault }) => ({ where: keep(where), fault })),
      partial: keep(partial),
    };
  }

  private finish(state: State, goal: Predicate<ImmediateZones>): void {
    const { zones, automaton } = this;
    const { distributions, isTaken } = this.opened[state.id];
    state.reached = zones.store(zones.merge(this.settled(state, this.table.union(state.id))));
    state.domain = zones.store(zones.hull(state.reached));
    distributions.forEach(({ enabled, outcomes, roundings }, at) => {
      if (!isTaken[at]) return;
      const where = zones.store(zones.intersect(enabled, state.domain));
      const action = { id: automaton.actions.length, source: state, enabled: where, outcomes, roundings };
      automaton.actions.push(action);
      state.actions.push(action);
      for (const [outcome, { target }] of outcomes.entries()) target.incoming.push({ action, outcome });
    });
    this.store.load(state.id as StateId, this.graph);
    const holds = goal.within(state.domain, (part, fault) => {
      if (zones.intersect(part, state.reached) !== EMPTY) throw fault;
    });
    state.goal = zones.store(zones.merge(holds));
  }
}

/** Throws an invalid evaluation that some run gets to. */
export function explore(
  model: CheckedModel,
  goal: Condition,
  context: ImmediateContext,
): Task<{ automaton: Automaton; largestConstant: number }> {
  checkBranches(model);
  const visible = [goal.predicate, ...weightsOf(model)].map((predicate) => ({ predicate, polarity: "both" }) as const);
  return coarseFirst(context, function* (abstraction) {
    const network = networkFor(model, visible, context);
    const graph = new ZoneGraph(network, abstraction, context, [network.layout.elapsedClock, NO_CONSTANT, NO_CONSTANT]);
    try {
      return { automaton: yield* new Exploration(graph).run(goal), largestConstant: largestConstant(network) };
    } catch (error) {
      // An action needs all its outcomes, and so some guards to be false, which lower and upper bounds do not preserve.
      throw error instanceof Fault && abstraction.isCoarse ? new NeedsExactSearch() : error;
    }
  });
}
