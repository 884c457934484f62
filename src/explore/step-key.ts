import type { Conjunction } from "../network/clock-formula.ts";
import type { Network } from "../network/network.ts";
import { FREE } from "../zones/zones.ts";
import { ListStore } from "./list-store.ts";
import type { Run } from "./run.ts";

/** What a location adds to a frame and to the invariant. */
interface Share {
  readonly clocks: readonly number[];
  /** Equal for shares that differ only in which clocks they speak of. */
  readonly pattern: number;
  /** Equal for shares that do not differ at all. */
  readonly identity: number;
}

export const NO_KEY = -1;
const MOST_KEYS = 1 << 18;

/**
 * Tells steps apart without building them. A step speaks of slots, not of clocks, so it depends only on the outline of
 * the source's frame and on what the move changes in that. Processes that are alike thus share their steps.
 */
export class StepKey {
  /** Of the source; NO_KEY once there are too many. */
  outline = NO_KEY;
  /** By process, in the source. */
  readonly locations: Int32Array;
  /** By process: twice the number of earlier processes with active clocks, plus one if it has any itself. */
  private readonly places: Int32Array;
  /** By clock: its slot in the source's frame. The clocks that a move activates are numbered on from there. */
  private readonly names: Int32Array;
  private readonly named: Int32Array;
  private nameCount = 1;
  private dimension = 1;
  /** The clocks that are in every frame, clock 0 among them. */
  private readonly permanent: number;
  private readonly shares: (Share | undefined)[][];
  private readonly patterns: ListStore;
  private readonly outlines: ListStore;
  private readonly changes: ListStore;
  private readonly network: Network;

  /** `everywhere` is as for the frames. */
  constructor(network: Network, everywhere: readonly number[], run: Run) {
    const { locations, layout, model } = network;
    this.network = network;
    this.shares = model.processes.map((process) => process.locations.map(() => undefined));
    this.patterns = new ListStore(run);
    this.outlines = new ListStore(run);
    this.changes = new ListStore(run);
    this.locations = new Int32Array(locations.length);
    this.places = new Int32Array(locations.length);
    this.names = new Int32Array(layout.clockNames.length).fill(FREE, 1);
    this.named = new Int32Array(layout.clockNames.length);
    for (let at = 0; at < everywhere.length; at += 3) this.name(everywhere[at]);
    this.permanent = this.nameCount;
  }

  /** Takes the network's current state as the source. */
  enter(): void {
    const { outlines, locations, places, names } = this;
    const current = this.network.locations;
    this.keepNames(this.permanent);
    let place = 0;
    for (let process = 0; process < locations.length; process++) {
      locations[process] = current[process];
      const { clocks, pattern } = this.shareOf(process, current[process]);
      places[process] = clocks.length > 0 ? place + 1 : place;
      if (clocks.length === 0) continue;
      place += 2;
      outlines.push(pattern);
      for (let at = 0; at < clocks.length; at++) {
        // Most clocks have one reader, and their slots go without saying.
        if (names[clocks[at]] === FREE) this.name(clocks[at]);
        else outlines.push(~pair(at, names[clocks[at]]));
      }
    }
    this.dimension = this.nameCount;
    this.outline = outlines.finish(outlines.size < MOST_KEYS);
  }

  /** During a visit: numbers what the move does through one conjunction of its guard, or gives NO_KEY. */
  changeBy(guard: Conjunction): number {
    const { changes: key, locations, names } = this;
    const { stance, machine, locations: targets, movedFrom, movedEnd } = this.network;
    if (this.outline === NO_KEY || stance.stopped.length > 0 || stance.drifting.length > 0) return NO_KEY;
    for (let process = movedFrom; process < movedEnd; process++) {
      if (targets[process] !== locations[process]) this.spellArrival(process, targets[process]);
    }
    key.push(~(4 * guard.length + (stance.varies ? 2 : 0) + (stance.delays ? 1 : 0)));
    for (let at = 0; at < guard.length; at += 3) {
      key.push(pair(names[guard[at]], names[guard[at + 1]]));
      key.push(guard[at + 2]);
    }
    if (stance.varies) this.spellInvariant();
    const { assigned, count, sources, offsets } = machine.resets;
    for (let at = 0; at < count; at++) {
      const clock = assigned[at];
      if (names[clock] === FREE) continue;
      key.push(pair(names[clock], names[sources[clock]]));
      key.push(offsets[clock]);
    }
    this.keepNames(this.dimension);
    return key.finish(key.size < MOST_KEYS);
  }

  private spellArrival(process: number, target: number): void {
    const { clocks, pattern, identity } = this.shareOf(process, target);
    if (identity === this.shareOf(process, this.locations[process]).identity) return;
    this.changes.push(this.places[process]);
    this.changes.push(pattern);
    for (let at = 0; at < clocks.length; at++) this.changes.push(this.name(clocks[at]));
  }

  private spellInvariant(): void {
    const { changes, names } = this;
    const { words, length } = this.network.stance.invariant;
    changes.push(length);
    for (let at = 0; at < length; at += 3) {
      changes.push(pair(names[words[at]], names[words[at + 1]]));
      changes.push(words[at + 2]);
    }
  }

  private name(clock: number): number {
    if (this.names[clock] === FREE) {
      this.named[this.nameCount] = clock;
      this.names[clock] = this.nameCount++;
    }
    return this.names[clock];
  }

  private keepNames(count: number): void {
    for (let name = count; name < this.nameCount; name++) this.names[this.named[name]] = FREE;
    this.nameCount = count;
  }

  private shareOf(process: number, location: number): Share {
    return this.shares[process][location] ?? this.describe(process, location);
  }

  private describe(process: number, location: number): Share {
    const { patterns } = this;
    const bounds = this.network.bounds.atLocation[process][location];
    const invariant = this.network.automata.location(process, location).fixedInvariant ?? [];
    const clocks = bounds.filter((_, at) => at % 3 === 0);
    const spell = (rename: (clock: number) => number): number => {
      patterns.push(bounds.length);
      for (const [at, value] of bounds.entries()) patterns.push(at % 3 === 0 ? rename(value) : value);
      for (const [at, value] of invariant.entries()) patterns.push(at % 3 < 2 ? rename(value) : value);
      return patterns.finish();
    };
    const share = { clocks, pattern: spell((clock) => clocks.indexOf(clock)), identity: spell((clock) => clock) };
    this.shares[process][location] = share;
    return share;
  }
}

/** A model has fewer than 2 ** 15 clocks. */
function pair(first: number, second: number): number {
  return (first << 16) + second;
}
