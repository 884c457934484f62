import type { Budget } from "../base/budget.ts";
import { KeyTable, NO_KEY } from "../base/key-table.ts";
import { ListStore } from "../base/list-store.ts";
import type { Conjunction } from "../network/clock-formula.ts";
import type { Network } from "../network/semantics/network.ts";
import { FREE } from "../zones/zones.ts";

/** What a location adds to the active clocks, their bounds and the invariant. */
interface LocationKey {
  readonly clocks: readonly number[];
  /** Equal for locations that add the same, up to a renaming of clocks. */
  readonly pattern: number;
  /** Equal for locations that add exactly the same. */
  readonly identity: number;
}

/**
 * Tells steps apart without building them. A step speaks of slots, not of clocks, so it depends only on the patterns of
 * the source's locations and on what the move changes in them. Processes that are alike thus share their steps.
 */
export class StepKey {
  /** Of the source; NO_KEY once there are too many. */
  sourceKey = NO_KEY;
  /** By process, in the source. */
  readonly locations: Int32Array;
  /** By process: twice the number of earlier processes with active clocks, plus one if it has any itself. */
  private readonly places: Int32Array;
  /** By clock: its slot in the source. The clocks that a move activates are numbered on from there. */
  private readonly names: Int32Array;
  private readonly named: Int32Array;
  private nameCount = 1;
  private dimension = 1;
  /** How many clocks are active in every state, clock 0 among them. */
  private readonly permanent: number;
  /** By location, with those of each process in a row. */
  private readonly locationKeys: (LocationKey | undefined)[] = [];
  private readonly firstLocation: Int32Array;
  private readonly encoding: number[] = [];
  private readonly patterns: ListStore;
  private readonly sourceKeys: KeyTable;
  private readonly changes: KeyTable;
  private readonly network: Network;

  /** `everywhere` is as for `ActiveClocks`. */
  constructor(network: Network, everywhere: readonly number[], budget: Budget) {
    const { locations, layout, model } = network;
    this.network = network;
    this.firstLocation = Int32Array.from(model.processes, ({ locations: own }) => {
      for (const _ of own) this.locationKeys.push(undefined);
      return this.locationKeys.length - own.length;
    });
    this.patterns = new ListStore(budget);
    this.sourceKeys = new KeyTable(budget);
    this.changes = new KeyTable(budget);
    this.locations = new Int32Array(locations.length);
    this.places = new Int32Array(locations.length);
    this.names = new Int32Array(layout.clockNames.length).fill(FREE, 1);
    this.named = new Int32Array(layout.clockNames.length);
    for (let at = 0; at < everywhere.length; at += 3) this.name(everywhere[at]);
    this.permanent = this.nameCount;
  }

  /** Takes the network's current state as the source. */
  enter(): void {
    const { locations, places, names, named, locationKeys, firstLocation, encoding } = this;
    const current = this.network.locations;
    this.keepNames(this.permanent);
    let place = 0;
    let length = 0;
    let nameCount = this.permanent;
    for (let process = 0; process < locations.length; process++) {
      const location = current[process];
      const { clocks, pattern } = locationKeys[firstLocation[process] + location] ?? this.describe(process, location);
      const count = clocks.length;
      locations[process] = location;
      places[process] = place + (count > 0 ? 1 : 0);
      if (count === 0) continue;
      place += 2;
      encoding[length++] = pattern;
      for (let at = 0; at < count; at++) {
        const clock = clocks[at];
        // Most clocks have one reader, and their slots go without saying.
        if (names[clock] !== FREE) {
          encoding[length++] = ~pair(at, names[clock]);
        } else {
          named[nameCount] = clock;
          names[clock] = nameCount++;
        }
      }
    }
    this.dimension = this.nameCount = nameCount;
    this.sourceKey = this.sourceKeys.numberOf(encoding, length);
  }

  /** During a visit: numbers what the move does through one conjunction of its guard, or gives NO_KEY. */
  changeBy(guard: Conjunction): number {
    const { locations, names, locationKeys, firstLocation, encoding } = this;
    const { delayCondition, machine, locations: targets, movedFrom, movedEnd } = this.network;
    if (
      this.sourceKey === NO_KEY ||
      (delayCondition.varies && delayCondition.stopped.length + delayCondition.drifting.length > 0)
    )
      return NO_KEY;
    let length = 0;
    for (let process = movedFrom; process < movedEnd; process++) {
      const target = targets[process];
      if (target === locations[process]) continue;
      const { clocks, pattern, identity } =
        locationKeys[firstLocation[process] + target] ?? this.describe(process, target);
      if (identity === locationKeys[firstLocation[process] + locations[process]]?.identity) continue;
      encoding[length++] = this.places[process];
      encoding[length++] = pattern;
      for (let at = 0; at < clocks.length; at++) encoding[length++] = this.name(clocks[at]);
    }
    encoding[length++] = ~(4 * guard.length + (delayCondition.varies ? 2 : 0) + (delayCondition.delays ? 1 : 0));
    for (let at = 0; at < guard.length; at += 3) {
      encoding[length++] = pair(names[guard[at]], names[guard[at + 1]]);
      encoding[length++] = guard[at + 2] | 0;
    }
    if (delayCondition.varies) length = this.encodeInvariant(length);
    const { assigned, count, sources, offsets } = machine.resets;
    for (let at = 0; at < count; at++) {
      const clock = assigned[at];
      if (names[clock] === FREE) continue;
      encoding[length++] = pair(names[clock], names[sources[clock]]);
      encoding[length++] = offsets[clock];
    }
    if (this.nameCount > this.dimension) this.keepNames(this.dimension);
    return this.changes.numberOf(encoding, length);
  }

  private encodeInvariant(start: number): number {
    const { encoding, names } = this;
    const { words, length } = this.network.delayCondition.invariant;
    let end = start;
    encoding[end++] = length;
    for (let at = 0; at < length; at += 3) {
      encoding[end++] = pair(names[words[at]], names[words[at + 1]]);
      encoding[end++] = words[at + 2];
    }
    return end;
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

  private describe(process: number, location: number): LocationKey {
    const { patterns } = this;
    const bounds = this.network.bounds.atLocation[process][location];
    const invariant = this.network.automata.location(process, location).fixedInvariant ?? [];
    const clocks = bounds.filter((_, at) => at % 3 === 0);
    const encode = (rename: (clock: number) => number): number => {
      patterns.push(bounds.length);
      for (const [at, value] of bounds.entries()) patterns.push(at % 3 === 0 ? rename(value) : value);
      for (const [at, value] of invariant.entries()) patterns.push(at % 3 < 2 ? rename(value) : value);
      return patterns.finish();
    };
    const key = { clocks, pattern: encode((clock) => clocks.indexOf(clock)), identity: encode((clock) => clock) };
    this.locationKeys[this.firstLocation[process] + location] = key;
    return key;
  }
}

/** A model has fewer than 2 ** 15 clocks. */
function pair(first: number, second: number): number {
  return (first << 16) + second;
}
