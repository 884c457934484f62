import type { Budget } from "../base/budget.ts";
import { KeyTable, NO_KEY } from "../base/key-table.ts";
import { ListStore } from "../base/list-store.ts";
import type { Conjunction } from "../network/clock-formula.ts";
import type { Network } from "../network/semantics/network.ts";
import { FREE } from "../zones/zones.ts";

/** What a location adds to the active clocks, their bounds and the invariant. */
interface LocationKey {
  readonly process: number;
  readonly clocks: readonly number[];
  /** Equal for locations that add the same, up to a renaming of clocks. */
  readonly pattern: number;
  /** Equal for locations of one process that add exactly the same. */
  readonly identity: number;
}

/** What a move does to the clocks, whatever its source. */
export interface Change {
  /** Equal for changes that differ only by a renaming of their operands. */
  readonly pattern: number;
  /** The processes that it moves and the clocks that it names, which are numbered on after the processes. */
  readonly operands: readonly number[];
}

const CHANGE_BYTES = 100;

/**
 * Tells steps apart without building them. A step speaks of slots, not of clocks, so it depends only on the patterns of
 * the source's locations, the pattern of the change, and the position of its operands. Processes that are alike thus share
 * their steps.
 */
export class StepKey {
  /** Of the source; NO_KEY once there are too many. */
  sourceKey = NO_KEY;
  /** By process, in the source. */
  readonly locations: Int32Array;
  /** By operand: the places, and then the names. */
  private readonly positions: Int32Array;
  /** How many each of them takes. */
  private readonly bits: number;
  /** By process: twice the number of earlier processes with active clocks, plus one if it has any itself. */
  private readonly places: Int32Array;
  /** By clock: its slot in the source. */
  private readonly names: Int32Array;
  private readonly named: Int32Array;
  private nameCount = 1;
  /** How many clocks are active in every state, clock 0 among them. */
  private readonly permanent: number;
  /** By location, with those of each process in a row. */
  private readonly locationKeys: (LocationKey | undefined)[] = [];
  private readonly firstLocation: Int32Array;
  private readonly encoding: number[] = [];
  private readonly patterns: ListStore;
  private readonly sourceKeys: KeyTable;
  private readonly changeKeys: KeyTable;
  private readonly changes: Change[] = [];
  private readonly longPositions: KeyTable;
  private readonly byIdentity = new Map<number, LocationKey>();
  private readonly budget: Budget;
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
    this.changeKeys = new KeyTable(budget);
    this.longPositions = new KeyTable(budget);
    this.budget = budget;
    this.locations = new Int32Array(locations.length);
    this.positions = new Int32Array(locations.length + layout.clockNames.length);
    this.bits = 32 - Math.clz32(Math.max(2 * locations.length + 1, layout.clockNames.length));
    this.places = this.positions.subarray(0, locations.length);
    this.names = this.positions.subarray(locations.length).fill(FREE, 1);
    this.named = new Int32Array(layout.clockNames.length);
    for (let at = 0; at < everywhere.length; at += 3)
      if (this.names[everywhere[at]] === FREE) this.names[everywhere[at]] = this.nameCount++;
    this.permanent = this.nameCount;
  }

  /** Takes the network's current state as the source. */
  enter(): void {
    const { locations, places, names, named, locationKeys, firstLocation, encoding } = this;
    const current = this.network.locations;
    for (let name = this.permanent; name < this.nameCount; name++) names[named[name]] = FREE;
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
    this.nameCount = nameCount;
    this.sourceKey = this.sourceKeys.numberOf(encoding, length);
  }

  /** During a visit: what the move does through one conjunction of its guard, unless that cannot be told. */
  changeBy(guard: Conjunction): Change | undefined {
    const { locations, encoding } = this;
    const { delayCondition, machine, locations: targets, movedFrom, movedEnd } = this.network;
    const { varies, delays, varyingPart } = delayCondition;
    if (varies && delayCondition.stopped.length + delayCondition.drifting.length > 0) return undefined;
    let length = 0;
    for (let process = movedFrom; process < movedEnd; process++) {
      if (targets[process] === locations[process]) continue;
      const timing = this.timingOf(process, locations[process], targets[process]);
      if (timing > 0) encoding[length++] = timing;
    }
    const moved = length;
    encoding[length++] = ~(2 * guard.length + (delays ? 1 : 0));
    for (let at = 0; at < guard.length; at += 3) {
      encoding[length++] = pair(guard[at], guard[at + 1]);
      encoding[length++] = guard[at + 2] | 0;
    }
    const { words } = varyingPart;
    const invariantLength = varies ? varyingPart.length : 0;
    encoding[length++] = invariantLength;
    for (let at = 0; at < invariantLength; at += 3) {
      encoding[length++] = pair(words[at], words[at + 1]);
      encoding[length++] = words[at + 2];
    }
    const { assigned, count, sources, offsets } = machine.resets;
    for (let at = 0; at < count; at++) {
      encoding[length++] = pair(assigned[at], sources[assigned[at]]);
      encoding[length++] = offsets[assigned[at]];
    }
    const number = this.changeKeys.numberOf(encoding, length);
    if (number === this.changes.length) this.changes.push(this.newChange(moved, guard.length / 3, length));
    return number === NO_KEY ? undefined : this.changes[number];
  }

  /** Where the processes and clocks of a change are in the source, as one number; or NO_KEY. */
  positionOf({ operands }: Change): number {
    const { positions, bits, encoding } = this;
    const { length } = operands;
    if (this.sourceKey === NO_KEY) return NO_KEY;
    if (length * bits > 30) {
      for (let at = 0; at < length; at++) encoding[at] = positions[operands[at]];
      return this.longPositions.numberOf(encoding, length);
    }
    let position = 0;
    for (let at = 0; at < length; at++) position = (position << bits) + positions[operands[at]] - FREE;
    return position;
  }

  /** Equal for two moves of a process only if they change the same in its location; 0 if that is nothing. */
  timingOf(process: number, source: number, target: number): number {
    const { identity } = this.keyOf(process, target);
    return identity === this.keyOf(process, source).identity ? 0 : identity + 1;
  }

  /** From the encoding, which starts with so many moved processes and then has so many constraints in its guard. */
  private newChange(moved: number, guardSize: number, length: number): Change {
    const { encoding, patterns, locations } = this;
    const operands = new Map<number, number>();
    const operand = (position: number): void => {
      if (!operands.has(position)) operands.set(position, operands.size);
      patterns.push(operands.get(position) as number);
    };
    const clock = (number: number): void => (number === 0 ? patterns.push(-1) : operand(locations.length + number));
    for (const timing of encoding.slice(0, moved)) {
      const { process, pattern, clocks } = this.byIdentity.get(timing - 1) as LocationKey;
      operand(process);
      patterns.push(pattern);
      clocks.forEach(clock);
    }
    for (let at = moved; at < length; at++) {
      const isCount = at === moved || at === moved + 1 + 2 * guardSize;
      if (!isCount) for (const each of [encoding[at] >> 16, encoding[at++] & 0xffff]) clock(each);
      patterns.push(encoding[at]);
    }
    this.budget.reserve(CHANGE_BYTES + 8 * operands.size);
    return { pattern: patterns.finish(), operands: [...operands.keys()] };
  }

  private keyOf(process: number, location: number): LocationKey {
    return this.locationKeys[this.firstLocation[process] + location] ?? this.describe(process, location);
  }

  private describe(process: number, location: number): LocationKey {
    const { patterns } = this;
    const bounds = this.network.bounds.atLocation[process][location];
    const invariant = this.network.automata.location(process, location).fixedInvariant ?? [];
    const clocks = bounds.filter((_, at) => at % 3 === 0);
    const encode = (owner: number, rename: (clock: number) => number): number => {
      patterns.push(owner);
      patterns.push(bounds.length);
      for (const [at, value] of bounds.entries()) patterns.push(at % 3 === 0 ? rename(value) : value);
      for (const [at, value] of invariant.entries()) patterns.push(at % 3 < 2 ? rename(value) : value);
      return patterns.finish();
    };
    const pattern = encode(-1, (clock) => clocks.indexOf(clock));
    const key = { process, clocks, pattern, identity: encode(process, (clock) => clock) };
    this.byIdentity.set(key.identity, key);
    this.locationKeys[this.firstLocation[process] + location] = key;
    return key;
  }
}

/** A model has fewer than 2 ** 15 clocks. */
function pair(first: number, second: number): number {
  return (first << 16) + second;
}
