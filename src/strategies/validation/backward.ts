/** Exact sets of valuations from which some play of the closed loop does something. Nothing is extrapolated. */
import type { Task } from "../../explore/run.ts";
import { type ClockMap, EMPTY, type Federation, type Stored } from "../../zones/zones.ts";
import type { Loop, Node } from "./loop.ts";
import type { Mode } from "./scene.ts";

/** A set for each node. */
export type Marking = Stored[];

/** A least fixpoint, with each node's sets in the order in which they were found. */
export interface Ascent {
  readonly sets: Marking;
  readonly stages: readonly (readonly { readonly time: number; readonly set: Stored }[] | undefined)[];
}

export class Backward {
  readonly loop: Loop;
  readonly mode: Mode;
  private readonly avoidsVisits: boolean;
  private readonly known = new Map<string, Stored>();

  /** With `avoidsVisits`, only the plays that stay out of a Büchi goal count. */
  constructor(loop: Loop, mode: Mode, avoidsVisits = false) {
    this.loop = loop;
    this.mode = mode;
    this.avoidsVisits = avoidsVisits;
  }

  /** Where some play comes to a seed. */
  *reach(seeds: Marking): Task<Ascent> {
    const sets: Marking = seeds.map(() => EMPTY);
    const stages: { time: number; set: Stored }[][] = seeds.map(() => []);
    let time = 0;
    const seeded = this.loop.nodes.filter(({ id }) => seeds[id] !== EMPTY);
    yield* this.settle(seeded, (node) => {
      const set = this.step(node, sets, seeds[node.id]);
      if (this.loop.sets.includes(sets[node.id], set)) return false;
      sets[node.id] = set;
      stages[node.id].push({ time: time++, set });
      return true;
    });
    return { sets, stages };
  }

  /** Where some play makes infinitely many moves. */
  *endless(): Task<Marking> {
    const sets = this.loop.nodes.map(({ scene }) => scene.conducts[this.mode].cover);
    yield* this.settle(this.loop.nodes.toReversed(), (node) => {
      const set = this.step(node, sets, EMPTY);
      if (this.loop.sets.includes(set, sets[node.id])) return false;
      sets[node.id] = set;
      return true;
    });
    return sets;
  }

  /** Where a delay, perhaps of zero, leads to `seed` or to a transition into `marking`. */
  step(node: Node, marking: Marking, seed: Stored): Stored {
    const { sets } = this.loop;
    const targets = node.targets.map((target) => (target < 0 ? EMPTY : marking[target]));
    const key = `${node.sceneId} ${seed} ${targets}`;
    if (!this.known.has(key)) {
      const entries = targets.map((set, at) => this.before(node, at, set));
      const now = sets.or(seed, ...(this.mode === "pace" ? this.underEveryGuess(node, entries) : entries));
      this.known.set(key, sets.keep(this.delayInto(node, now)));
    }
    return this.known.get(key) as Stored;
  }

  /** Where a play may take a transition into `set`. */
  before({ scene }: Node, transition: number, set: Federation): Federation {
    const { sets } = this.loop;
    const source = scene.conducts[this.mode].sources[transition];
    if (set === EMPTY || source === EMPTY) return EMPTY;
    const { transitions, clocks } = scene.facts;
    const entering = sets.and(source, sets.zones.preimage(set, transitions[transition].map as ClockMap, clocks.length));
    return this.avoidsVisits ? sets.minus(entering, scene.visits) : entering;
  }

  /** In a localised model a move has a transition for each guess. That one of them lets time pass proves nothing. */
  private underEveryGuess({ scene }: Node, entries: readonly Federation[]): Federation[] {
    const byMove = new Map<string, Federation>();
    scene.facts.transitions.forEach(({ name }, at) => {
      byMove.set(name.join(), this.loop.sets.and(byMove.get(name.join()) ?? entries[at], entries[at]));
    });
    return [...byMove.values()];
  }

  private delayInto({ scene }: Node, set: Federation): Federation {
    const { sets } = this.loop;
    const conduct = scene.conducts[this.mode];
    const avoided = this.avoidsVisits ? scene.visits : EMPTY;
    const wait = scene.facts.delays && set !== EMPTY ? sets.minus(conduct.wait, avoided) : EMPTY;
    if (wait === EMPTY) return set;
    const wanted = conduct.isConfined ? sets.and(set, conduct.cover) : set;
    const within = (good: Federation, passable: Federation): Federation =>
      sets.and(passable, sets.until(good, sets.minus(scene.inside, passable)));
    const late = conduct.late.map((region) => within(sets.and(wanted, region), sets.minus(region, avoided)));
    const ends = sets.and(wanted, sets.lately(wait));
    const brinks = sets.and(wait, sets.or(wanted, sets.soon(sets.or(wanted, ...late))));
    return sets.or(set, within(sets.or(ends, brinks), sets.or(wait, ends)));
  }

  /** Updates nodes, and the predecessors of those that change, until none does. */
  private *settle(first: readonly Node[], update: (node: Node) => boolean): Task<void> {
    const { nodes, predecessors, sets } = this.loop;
    const isWaiting = new Uint8Array(nodes.length);
    for (const { id } of first) isWaiting[id] = 1;
    for (let waiting = first; waiting.length > 0; ) {
      const next: Node[] = [];
      for (const node of waiting) {
        isWaiting[node.id] = 0;
        for (const predecessor of update(node) ? predecessors[node.id] : []) {
          if (!isWaiting[predecessor]) next.push(nodes[predecessor]);
          isWaiting[predecessor] = 1;
        }
        sets.zones.discard();
        yield;
      }
      waiting = next;
    }
  }
}
