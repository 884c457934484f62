import { EMPTY, type Federation } from "../../zones/zones.ts";
import { spansOf } from "../lookup.ts";
import { describeMove } from "../names.ts";
import { valueIn } from "../state-table.ts";
import type { Ascent, Backward, Marking } from "./backward.ts";
import type { Loop, Node } from "./loop.ts";

export interface PlayStep {
  /** Locations, variables and clocks, before the delay. */
  readonly state: string;
  readonly delay: number;
  /** Absent in the last step. */
  readonly move?: string;
  readonly player?: "controller" | "environment";
}

const LONGEST_LAP = 100;

/** Walks from the initial state with concrete clock values, guided by backward sets. */
export class Play {
  readonly steps: PlayStep[] = [];
  node: Node;
  private clocks: number[];
  private state = "";
  private delay = 0;
  private readonly loop: Loop;

  constructor(loop: Loop) {
    this.loop = loop;
    this.node = loop.nodes[0];
    this.clocks = loop.table.layout.clockNames.map(() => 0);
    this.describe();
  }

  holds(set: Federation): boolean {
    return this.entryInto(set) === 0;
  }

  /** Goes down the stages, into a seed. */
  descend(backward: Backward, { stages }: Ascent, seeds: Marking): void {
    for (let limit = Infinity; ; ) {
      const stage = stages[this.node.id]?.find(({ time, set }) => time < limit && this.holds(set));
      if (!stage) return;
      limit = stage.time;
      const lower = (target: number): Federation => stages[target]?.findLast(({ time }) => time < limit)?.set ?? EMPTY;
      if (!this.advance(backward, lower, seeds[this.node.id])) return;
    }
  }

  /** Stays inside a marking until a discrete state comes round again. */
  lap(backward: Backward, marking: Marking): void {
    for (const seen = new Set<Node>(); !seen.has(this.node) && seen.size < LONGEST_LAP; ) {
      seen.add(this.node);
      if (!this.advance(backward, (target) => marking[target], EMPTY)) return;
    }
  }

  finish(): PlayStep[] {
    return [...this.steps, { state: this.state, delay: this.delay }];
  }

  /** The earliest way on lies within the delay that the rules permit. False if it ends in `end`. */
  private advance(backward: Backward, setOf: (target: number) => Federation, end: Federation): boolean {
    const { node } = this;
    const delays = node.targets.map((target, at) =>
      this.entryInto(backward.before(node, at, target < 0 ? EMPTY : setOf(target))),
    );
    const toEnd = this.entryInto(end);
    const delay = Math.min(toEnd, ...delays);
    if (delay === Infinity) return false;
    this.delay += delay;
    this.clocks = this.clocks.map((value, clock) => (clock === 0 ? 0 : value + delay));
    if (delay < toEnd) this.take(delays.indexOf(delay));
    return delay < toEnd;
  }

  private take(transition: number): void {
    const { graph, states, nodes, table } = this.loop;
    const { network } = graph;
    const { name, isControllable } = this.node.scene.facts.transitions[transition];
    const { state, delay, clocks } = this;
    this.steps.push({
      state,
      delay,
      move: describeMove(table.model, name),
      player: isControllable ? "controller" : "environment",
    });
    let position = 0;
    states.load(this.node.id, network);
    network.forEachMove(() => {
      const { sources, offsets } = network.machine.resets;
      if (position++ === transition) this.clocks = clocks.map((_, clock) => clocks[sources[clock]] + offsets[clock]);
    });
    this.node = nodes[this.node.targets[transition]];
    this.delay = 0;
    this.describe();
  }

  /** The first delay that leads into the set; without a first one, half way to the next whole value of a clock. */
  private entryInto(set: Federation): number {
    const spans = spansOf(this.loop.sets.toFormula(set, this.node.scene.facts.clocks), this.clocks);
    const gapAfter = (delay: number): number =>
      Math.min(...this.clocks.slice(1).map((value) => 1 - ((value + delay) % 1)));
    return Math.min(...spans.map(({ from, fromOpen }) => (fromOpen ? from + gapAfter(from) / 2 : from)));
  }

  private describe(): void {
    const { graph, states, table } = this.loop;
    const { model, layout, variables } = table;
    const { network } = graph;
    states.load(this.node.id, network);
    const live = network.deadVariables?.liveBits(network.locations);
    const cells = variables.map((address) => layout.cells[address]);
    const clocks = this.node.scene.facts.clocks.filter((clock) => clock > 0 && clock !== layout.spareClock);
    this.state = [
      ...model.processes.map(({ name, locations }, process) => `${name}.${locations[network.locations[process]].name}`),
      ...cells
        .filter(({ word, shift }) => !live || (live[word] >> shift) & 1)
        .map((cell) => `${cell.name}=${valueIn(network.words, 0, cell)}`),
      ...clocks.map((clock) => `${layout.clockNames[clock]}=${this.clocks[clock]}`),
    ].join(" ");
  }
}
