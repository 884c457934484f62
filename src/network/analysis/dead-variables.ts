import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Expression, Process } from "../../language/checked.ts";
import { present } from "../../language/walk.ts";
import { type Bits, difference, intersection, isSubset, NO_BITS, overlap, union } from "./bits.ts";
import type { Effects } from "./effects.ts";

/** Each node comes after those that it leads to, except round a cycle. */
function postorder(successors: readonly (readonly number[])[]): number[] {
  const order: number[] = [];
  const followed = new Int32Array(successors.length).fill(-1);
  for (let root = 0; root < successors.length; root++) {
    for (const path = followed[root] < 0 ? [root] : []; path.length > 0; ) {
      const node = path[path.length - 1];
      const next = successors[node][++followed[node]];
      if (next === undefined) order.push(path.pop() as number);
      else if (followed[next] < 0) path.push(next);
    }
  }
  return order;
}

interface Liveness {
  /** For each location, what the process may read from there on before it overwrites it. */
  readonly atLocation: readonly Bits[];
  readonly anywhere: Bits;
}

function livenessOf({ locations, edges }: Process, effects: Effects, pace: Pace): Liveness {
  const live = locations.map(({ invariant }) => effects.of(present(invariant)).reads);
  const incoming = locations.map((): { source: number; writes: Bits }[] => []);
  const successors = locations.map((): number[] => []);
  for (const edge of edges) {
    const { source, target } = edge;
    const { reads, writes } = effects.ofUpdates(edge);
    live[source] = union(live[source], union(reads, effects.readBy(edge)));
    incoming[target].push({ source, writes });
    successors[source].push(target);
  }
  const anywhere = live.reduce(union);
  const hasGrown = new Uint8Array(locations.length).fill(1);
  // Sweeping to and fro needs few rounds, also on a long chain whose edges go both ways.
  for (const order = postorder(successors); hasGrown.includes(1); order.reverse()) {
    pace(order.length);
    for (const target of order) {
      if (!hasGrown[target]) continue;
      hasGrown[target] = 0;
      for (const { source, writes } of incoming[target]) {
        pace();
        const arriving = difference(live[target], writes);
        if (isSubset(arriving, live[source])) continue;
        live[source] = union(arriving, live[source]);
        hasGrown[source] = 1;
      }
    }
  }
  return { atLocation: live, anywhere };
}

/** A process whose location decides whether some variables are live. */
interface Dependent {
  readonly process: number;
  readonly atLocation: readonly Bits[];
  /** By location, once it is reached: pairs (word, live bits), or (~first, end) for many words that are wholly live. */
  readonly pairs: (Int32Array | undefined)[];
}

/** Sets each variable that nothing can read any more back to its initial value, so that more states coincide. */
export class DeadVariables {
  /** Whether any state has a variable to forget. */
  readonly exist: boolean;
  private readonly effects: Effects;
  /** The variables that are not live in every state. */
  private readonly forgettable: Bits;
  readonly alwaysLive: Int32Array;
  private readonly everLive: Int32Array;
  /** How many words have bits that are live only in some states. */
  private readonly openWords: number = 0;
  /** The words that have a bit which is dead in some state. */
  private readonly mortalWords: Int32Array;
  private readonly live: Int32Array;
  private readonly initial: Int32Array;
  /** The processes that in some location keep every variable live. */
  private readonly keepsAll: { readonly process: number; readonly byLocation: Uint8Array }[] = [];
  private keeper = 0;
  private readonly dependents: Dependent[] = [];

  constructor(model: CheckedModel, effects: Effects, observed: readonly Expression[], initial: Int32Array, pace: Pace) {
    const byProcess = model.processes.map((process) => livenessOf(process, effects, pace));
    let forgettable = effects.variableBits;
    for (const expression of [...observed, ...model.beforeUpdate, ...model.afterUpdate]) {
      forgettable = difference(forgettable, effects.of([expression]).reads);
    }
    for (const { atLocation } of byProcess) {
      const always = atLocation.reduce((all, bits) => {
        pace();
        return intersection(all, bits);
      });
      forgettable = difference(forgettable, always);
    }
    let neverLive = forgettable;
    byProcess.forEach(({ atLocation, anywhere }, process) => {
      if (!overlap(anywhere, forgettable)) return;
      neverLive = difference(neverLive, anywhere);
      this.dependents.push({ process, atLocation, pairs: atLocation.map(() => undefined) });
      const byLocation = Uint8Array.from(atLocation, (bits) => {
        pace();
        return Number(isSubset(forgettable, bits));
      });
      if (byLocation.includes(1)) this.keepsAll.push({ process, byLocation });
    });
    const wordsWithout = (bits: Bits): Int32Array => {
      const words = new Int32Array(initial.length).fill(-1);
      for (const { first, end, mask } of effects.runsOf(bits)) words.fill(~mask, first, end);
      return words;
    };
    this.exist = forgettable !== NO_BITS;
    this.effects = effects;
    this.forgettable = forgettable;
    this.initial = initial;
    this.alwaysLive = wordsWithout(forgettable);
    this.live = this.alwaysLive.slice();
    this.mortalWords = Int32Array.from(initial.keys()).filter((word) => this.alwaysLive[word] !== -1);
    this.everLive = wordsWithout(neverLive);
    for (let word = 0; word < initial.length; word++)
      if (this.everLive[word] !== this.alwaysLive[word]) this.openWords++;
  }

  /** The processes whose location decides whether some variables are live. */
  get deciders(): number[] {
    return this.dependents.map(({ process }) => process);
  }

  /** What a location keeps live, besides `alwaysLive`, as pairs (word, bits). */
  liveAt(process: number, location: number): number[] {
    const bits = this.dependents.find((dependent) => dependent.process === process)?.atLocation[location] ?? NO_BITS;
    return this.effects
      .runsOf(intersection(bits, this.forgettable))
      .flatMap(({ first, end, mask }) => Array.from({ length: end - first }, (_, at) => [first + at, mask]).flat());
  }

  /** Tries the process that last kept everything live by itself, which it usually still does. */
  private isAllLive(locations: Int32Array): boolean {
    const { keepsAll } = this;
    for (let left = keepsAll.length; left > 0; left--) {
      const { process, byLocation } = keepsAll[this.keeper];
      if (byLocation[locations[process]]) return true;
      this.keeper = (this.keeper + 1) % keepsAll.length;
    }
    return false;
  }

  private listPairs({ atLocation, pairs }: Dependent, location: number): Int32Array {
    const runs = this.effects.runsOf(intersection(atLocation[location], this.forgettable));
    pairs[location] = Int32Array.from(
      runs.flatMap(({ first, end, mask }) => (end - first > 1 ? [~first, end] : [first, mask])),
    );
    return pairs[location];
  }

  /** The bits that matter in these locations; valid until the next call. */
  liveBits(locations: Int32Array): Int32Array {
    const { live, alwaysLive, everLive, dependents, mortalWords } = this;
    for (let at = 0; at < mortalWords.length; at++) live[mortalWords[at]] = alwaysLive[mortalWords[at]];
    for (let next = 0, open = this.openWords; next < dependents.length && open > 0; next++) {
      const dependent = dependents[next];
      const location = locations[dependent.process];
      const extra = dependent.pairs[location] ?? this.listPairs(dependent, location);
      for (let at = 0; at < extra.length; at += 2) {
        const word = extra[at];
        if (word < 0) {
          open -= this.keepWords(~word, extra[at + 1]);
        } else if (live[word] !== everLive[word]) {
          live[word] |= extra[at + 1];
          if (live[word] === everLive[word]) open--;
        }
      }
    }
    return live;
  }

  /** Gives the number of words that were not yet wholly live. */
  private keepWords(first: number, end: number): number {
    const { live } = this;
    let count = 0;
    for (let word = first; word < end; word++) {
      if (live[word] !== -1) count++;
      live[word] = -1;
    }
    return count;
  }

  forget(words: Int32Array, locations: Int32Array): void {
    if (this.isAllLive(locations)) return;
    const live = this.liveBits(locations);
    const { mortalWords, initial } = this;
    for (let at = 0; at < mortalWords.length; at++) {
      const word = mortalWords[at];
      words[word] = (words[word] & live[word]) | (initial[word] & ~live[word]);
    }
  }
}
