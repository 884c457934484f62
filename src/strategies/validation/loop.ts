import { Predicate } from "../../explore/predicate.ts";
import type { Run, Task } from "../../explore/run.ts";
import { type StateId, StateStore } from "../../explore/state-store.ts";
import { networkFor, ZoneGraph } from "../../explore/zone-graph.ts";
import type { Objective } from "../../language/checked.ts";
import { Fault } from "../../language/faults.ts";
import type { Observation } from "../../network/clock-bounds.ts";
import { ALWAYS, and, bounded } from "../../network/clock-formula.ts";
import type { Localisation } from "../../network/localisation.ts";
import type { Move } from "../../network/network.ts";
import { EMPTY, NO_CONSTANT } from "../../zones/zones.ts";
import { needsOf } from "../needs.ts";
import { Sets } from "../sets.ts";
import { nameOf, type Table } from "../table.ts";
import { type Facts, Scene, type Transition } from "./scene.ts";

/** Rough sizes on the JavaScript heap. */
const NODE_BYTES = 400;
const SCENE_BYTES = 4000;

export interface Node {
  readonly id: StateId;
  readonly scene: Scene;
  readonly sceneId: number;
  /** By transition; -1 for one that no play takes. */
  readonly targets: readonly number[];
}

/** The network and a strategy in closed loop: the discrete states that a play may come to. */
export class Loop {
  readonly nodes: Node[] = [];
  readonly predecessors: number[][] = [[]];
  readonly graph: ZoneGraph;
  readonly states: StateStore;
  readonly sets: Sets;
  readonly table: Table;
  private readonly kind: Objective["kind"];
  private readonly goal: Predicate;
  private readonly unsafe: Predicate;
  private readonly run: Run;

  /** `extraClocks` get the first slots. */
  constructor(
    table: Table,
    { kind, goal, safe }: Objective,
    extraClocks: readonly number[],
    run: Run,
    localisation?: Localisation,
  ) {
    const observations = [goal, safe].map((predicate): Observation => ({ predicate, polarity: "both" }));
    const needs = needsOf(table, observations);
    const network = networkFor(table.model, [...observations, ...needs.observations], run, { localisation });
    const clocks = [
      ...extraClocks,
      ...needs.clocks,
      ...(table.deadline === undefined ? [] : [table.layout.elapsedClock]),
    ];
    const extraBounds = clocks.flatMap((clock) => [clock, NO_CONSTANT, NO_CONSTANT]);
    this.graph = new ZoneGraph(network, { extrapolation: "none", splitsDiagonals: false, extraBounds }, run);
    this.states = new StateStore(network.layout.stateWords, run);
    this.sets = new Sets(run.zones);
    this.goal = new Predicate(goal, true, this.graph, run);
    this.unsafe = new Predicate(safe, false, this.graph, run);
    this.table = table;
    this.kind = kind;
    this.run = run;
  }

  *build(): Task<void> {
    const { states, table, sets, run } = this;
    const { network } = this.graph;
    const scenes = new Map<string, { scene: Scene; sceneId: number }>();
    network.loadInitial();
    states.intern(network.words, 0);
    for (let id = 0 as StateId; id < states.size; id++) {
      states.load(id, network);
      const row = table.states.find(network.words);
      const plan = row < 0 ? -1 : table.states.planOf(row);
      const successors: Int32Array[] = [];
      const facts = this.gather(plan >= 0, successors);
      const key = plan + JSON.stringify(facts);
      let known = scenes.get(key);
      if (!known) {
        known = { scene: new Scene(facts, table.plans[plan], table, this.kind, sets), sceneId: scenes.size };
        scenes.set(key, known);
        run.reserve(SCENE_BYTES + 8 * key.length);
        sets.zones.discard();
      }
      const conducts = Object.values(known.scene.conducts);
      const targets = successors.map((words, at) => {
        if (conducts.every(({ sources }) => sources[at] === EMPTY)) return -1;
        const target = states.intern(words, 0);
        this.predecessors[target] ??= [];
        this.predecessors[target].push(id);
        return target;
      });
      this.nodes.push({ id, ...known, targets });
      run.reserve(NODE_BYTES + 24 * targets.length);
      run.stored = states.size;
      run.explored++;
      yield;
    }
  }

  private gather(hasPlan: boolean, successors: Int32Array[]): Facts {
    const { network, source } = this.graph;
    const { stance, layout } = network;
    const { deadline } = this.table;
    const transitions: Transition[] = [];
    source.fit();
    if (hasPlan) {
      network.forEachMove((move) => {
        transitions.push(this.transitionOf(move));
        successors.push(network.words.slice(0, layout.stateWords));
      });
    }
    stance.evaluate();
    const hurried = stance.delays ? undefined : stance.hurriedProcesses();
    const processes = new Set(transitions.flatMap(({ name }) => name.filter((_, at) => at % 3 === 0)));
    return {
      clocks: [...source.clocks.subarray(0, source.dimension)],
      delays: stance.delays,
      invariant: [...stance.invariant.words.subarray(0, stance.invariant.length)],
      goal: and(this.goal.formula(false), deadline === undefined ? ALWAYS : bounded(layout.elapsedClock, 0, deadline)),
      unsafe: this.unsafe.formula(false),
      transitions,
      limits: [...processes].map((process) => [process, hurried?.has(process) || (stance.invariantOf(process) ?? [])]),
    };
  }

  private transitionOf(move: Move): Transition {
    const { graph } = this;
    const { party, isControllable, fault } = move;
    const common = { name: nameOf(party), isControllable, enabled: graph.network.enabledness(move) };
    if (fault) return { ...common, map: undefined, fault: fault.message };
    const { dimension, sources, offsets } = graph.stepFor(ALWAYS[0]).map;
    if (graph.usedStopwatch) throw new Fault("unsupported", "games with stopwatches are undecidable");
    const map = { dimension, sources: sources.slice(0, dimension), offsets: offsets.slice(0, dimension) };
    return { ...common, map, fault: undefined };
  }
}
