import type { CheckedModel, Expression, Process } from "../language/checked.ts";
import { present } from "../language/walk.ts";
import type { Bits, Effects } from "./effects.ts";
import { type Layout, maskOf } from "./layout.ts";

/** For each location, what the process may read from there on before it overwrites it. */
function liveAtLocations({ locations, edges }: Process, effects: Effects): Bits[] {
  const live = locations.map(({ invariant }) => effects.of(present(invariant)).reads);
  const flows = edges.map((edge) => {
    const { reads, writes } = effects.ofUpdates(edge);
    live[edge.source] |= reads | effects.of(present(edge.guard, edge.sync?.channel)).reads;
    return { source: edge.source, target: edge.target, survives: ~writes };
  });
  for (let changed = true; changed; ) {
    changed = false;
    for (const { source, target, survives } of flows) {
      const grown = live[source] | (live[target] & survives);
      changed ||= grown !== live[source];
      live[source] = grown;
    }
  }
  return live;
}

/** Sets each variable that nothing can read any more back to its initial value, so that more states coincide. */
export class DeadVariables {
  /** Whether any state has a variable to forget. */
  readonly exist: boolean;
  private readonly alwaysLive: Int32Array;
  private readonly everLive: Int32Array;
  /** How many words have bits that are live only in some states. */
  private readonly openWords: number;
  private readonly live: Int32Array;
  private readonly initial: Int32Array;
  /** The processes that in some location keep every variable live. */
  private readonly keepsAll: { readonly process: number; readonly byLocation: Uint8Array }[];
  private keeper = 0;
  /** The processes whose location matters, each with pairs (word, live bits) for every location. */
  private readonly dependents: { readonly process: number; readonly pairs: readonly Int32Array[] }[] = [];

  constructor(
    model: CheckedModel,
    layout: Layout,
    effects: Effects,
    observed: readonly Expression[],
    initial: Int32Array,
  ) {
    const byProcess = model.processes.map((process) => liveAtLocations(process, effects));
    let always = 0n;
    for (const expression of [...observed, ...model.beforeUpdate, ...model.afterUpdate]) {
      always |= effects.of([expression]).reads;
    }
    for (const live of byProcess) always |= live.reduce((all, bits) => all & bits);
    byProcess.forEach((live, process) => {
      const extra = live.map((bits) => BigInt.asUintN(32 * initial.length, bits & ~always));
      if (extra.every((bits) => bits === 0n)) return;
      const pairs = extra.map((bits) =>
        Int32Array.from([...effects.wordsOf(bits).entries()].filter(([, mask]) => mask).flat()),
      );
      this.dependents.push({ process, pairs });
    });
    this.initial = initial;
    this.alwaysLive = effects.wordsOf(always);
    this.live = new Int32Array(initial.length);
    const cells = layout.cells.slice(0, layout.stateCells).filter(({ bits }, at) => bits > 0 || at < byProcess.length);
    for (const cell of cells.slice(0, byProcess.length)) this.alwaysLive[cell.word] |= maskOf(cell) << cell.shift;
    const ever = effects.wordsOf(byProcess.flat().reduce((all, bits) => all | bits));
    this.everLive = ever.map((bits, word) => bits | this.alwaysLive[word]);
    this.openWords = this.everLive.filter((bits, word) => bits !== this.alwaysLive[word]).length;
    this.exist = cells.some((cell) => (maskOf(cell) << cell.shift) & ~this.alwaysLive[cell.word]);
    const coversAll = (bits: Bits): boolean => {
      const words = effects.wordsOf(bits);
      return cells.every(
        (cell) => ((maskOf(cell) << cell.shift) & ~(words[cell.word] | this.alwaysLive[cell.word])) === 0,
      );
    };
    this.keepsAll = this.dependents
      .map(({ process }) => ({ process, byLocation: Uint8Array.from(byProcess[process], (bits) => +coversAll(bits)) }))
      .filter(({ byLocation }) => byLocation.includes(1));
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

  /** The bits that matter in these locations; valid until the next call. */
  liveBits(locations: Int32Array): Int32Array {
    const { live, alwaysLive, everLive, dependents } = this;
    for (let word = 0; word < live.length; word++) live[word] = alwaysLive[word];
    for (let next = 0, open = this.openWords; next < dependents.length && open > 0; next++) {
      const { process, pairs } = dependents[next];
      const extra = pairs[locations[process]];
      for (let at = 0; at < extra.length; at += 2) {
        const word = extra[at];
        if (live[word] === everLive[word]) continue;
        live[word] |= extra[at + 1];
        if (live[word] === everLive[word]) open--;
      }
    }
    return live;
  }

  forget(words: Int32Array, locations: Int32Array): void {
    if (this.isAllLive(locations)) return;
    const live = this.liveBits(locations);
    for (let word = 0; word < live.length; word++) {
      words[word] = (words[word] & live[word]) | (this.initial[word] & ~live[word]);
    }
  }
}
