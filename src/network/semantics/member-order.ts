import type { Pace } from "../../base/pace.ts";
import { type Layout, maskOf } from "../analysis/layout.ts";
import type { Sort } from "../analysis/sorts.ts";
import type { TermDrafts } from "../analysis/term-drafts.ts";
import { orbitsOf, type Pairs, type Transpositions } from "../analysis/transpositions.ts";
import type { Machine } from "../codegen/machine.ts";
import type { ClockAges } from "../scope.ts";

/** Exchanges two adjacent members. Its cells are positions in `MemberOrder.values`, and its pairs rise. */
interface Transposition {
  readonly plain: Pairs;
  /** Those that move and are renamed, each in both directions. */
  readonly renamed: Pairs;
  readonly codes: Pairs;
  readonly clocks: Pairs;
}

// The fields of a cell.
const WORD = 0;
const SHIFT = 1;
const MASK = 2;
/** Where `codes` has the code of its least value. */
const FIRST_CODE = 3;
/** What turns a value of its sort's root into its bits. */
const BIAS = 4;
const FIELDS = 5;

/** A cell of 32 bits can have this value, so it never counts as dead. */
const DEAD = -1;

/** The pairs of the items that have a number, with the lesser first and in rising order. */
function renumbered(pairs: Pairs, numberOf: (item: number) => number | undefined, isTwoWay = false): Pairs {
  const kept: [number, number][] = [];
  for (let at = 0; at < pairs.length; at += 2) {
    const [first, second] = [numberOf(pairs[at]), numberOf(pairs[at + 1])];
    if (first === undefined || second === undefined) continue;
    if (isTwoWay || first < second) kept.push([first, second]);
    if (isTwoWay || first > second) kept.push([second, first]);
  }
  return Int32Array.from(kept.sort(([first], [second]) => first - second).flat());
}

function positionsOf(items: Iterable<number>): Map<number, number> {
  const positions = new Map<number, number>();
  for (const item of items) if (!positions.has(item)) positions.set(item, positions.size);
  return positions;
}

function imageUnder(pairs: Pairs, item: number): number {
  for (let at = 0; at < pairs.length; at++) if (pairs[at] === item) return pairs[at ^ 1];
  return item;
}

/**
 * Sorts the members of one group, after Hendriks, Behrmann, Larsen, Niebert and Vaandrager. It exchanges neighbours
 * wherever that makes the state lexicographically smaller, so whatever it decides, it applies only symmetries.
 *
 * The order is: the cells outside all members that name one, the cells that just move, those that move and are renamed,
 * and then the ages of the clocks. This gives one state for each discrete orbit, unless members name each other.
 */
export class MemberOrder {
  /** The unpacked cells in that order. One that is renamed holds a code, which is in the order of the members. */
  private readonly values: Int32Array;
  private readonly loaded: Int32Array;
  private readonly firstPlain: number;
  private readonly endOfPlain: number;
  private readonly fields: Int32Array;
  private readonly codes: Int32Array;
  private readonly valueOfCode: Int32Array;
  /** By code: whether some cell holds it. Most members of a large group are named by none. */
  private readonly isHeld: Uint8Array;
  private readonly transpositions: readonly Transposition[];
  private readonly machine: Machine;
  private readonly pace: Pace;

  constructor(
    { points, cells, renamed }: Transpositions,
    drafts: TermDrafts,
    layout: Layout,
    machine: Machine,
    pace: Pace,
  ) {
    const moving = orbitsOf(cells, pace).flat();
    const rank = positionsOf(moving);
    const pointers = [...renamed.keys()]
      .filter((address) => !rank.has(address))
      .sort((first, second) => first - second);
    const plain = moving.filter((address) => layout.cells[address].bits > 0 && !renamed.has(address));
    const positions = positionsOf([...pointers, ...plain, ...moving.filter((address) => renamed.has(address))]);
    this.machine = machine;
    this.pace = pace;
    this.firstPlain = pointers.length;
    this.endOfPlain = pointers.length + plain.length;
    this.values = new Int32Array(positions.size);
    this.loaded = new Int32Array(positions.size);

    const roots = new Set([...renamed.values()].map(({ root }) => root));
    const named = new Set([...roots].flatMap((root) => [...(drafts.pointsOfSorts.get(root)?.values() ?? [])]));
    const inOrbits = orbitsOf(points, pace).flatMap((orbit) => (named.has(orbit[0]) ? orbit : []));
    const codeOf = positionsOf([...inOrbits, ...named]);
    const codes: number[] = [];
    const codeOfZero = new Map<Sort, number>();
    for (const root of roots) {
      const own = [...(drafts.pointsOfSorts.get(root) ?? [])];
      const zero = codes.length - own[0][0];
      codeOfZero.set(root, zero);
      pace(own[own.length - 1][0] - own[0][0]);
      for (const [value, point] of own) {
        while (codes.length < zero + value) codes.push(DEAD);
        codes.push(codeOf.get(point) as number);
      }
    }
    this.codes = Int32Array.from(codes);
    this.isHeld = new Uint8Array(codeOf.size);
    this.valueOfCode = Int32Array.from(codeOf.keys(), (point) => drafts.valueOfPoint[point]);

    this.fields = new Int32Array(FIELDS * positions.size);
    for (const [address, position] of positions) {
      const cell = layout.cells[address];
      const sort = renamed.get(address);
      const bias = sort ? sort.offset - cell.min : 0;
      const firstCode = sort ? (codeOfZero.get(sort.root) as number) - bias : 0;
      this.fields.set([cell.word, cell.shift, maskOf(cell), firstCode, bias], FIELDS * position);
    }
    const clockAt = (position: number): number => layout.cells[moving[position]].clock;
    this.transpositions = cells.map((pairs, at) => {
      pace(pairs.length + points[at].length);
      return {
        plain: renumbered(pairs, (address) => (renamed.has(address) ? undefined : positions.get(address))),
        renamed: renumbered(pairs, (address) => (renamed.has(address) ? positions.get(address) : undefined), true),
        codes: renumbered(points[at], (point) => codeOf.get(point)),
        clocks: renumbered(pairs, (address) => (layout.cells[address].clock > 0 ? rank.get(address) : undefined)).map(
          clockAt,
        ),
      };
    });
  }

  /** Whether the group does anything to a state. */
  get matters(): boolean {
    return this.values.length > 0 || this.transpositions[0].clocks.length > 0;
  }

  /**
   * Permutes the machine's state, its pending resets and the `live` bits, and appends `first` plus the number of each transposition to
   * `applied` from `count` on. Gives the new count. After a move of a sorted state, few members are out of place.
   */
  sort(
    live: Int32Array | undefined,
    ages: ClockAges | undefined,
    applied: number[],
    first: number,
    count: number,
  ): number {
    const { transpositions } = this;
    let end = count;
    this.unpack(live);
    for (let member = 0; member < transpositions.length; member++) {
      for (let at = member; at >= 0 && this.change(transpositions[at], ages) < 0; at--) {
        this.apply(transpositions[at]);
        applied[end++] = first + at;
      }
    }
    if (end > count) this.pack(live);
    this.pace(transpositions.length + end - count);
    return end;
  }

  private unpack(live: Int32Array | undefined): void {
    const { values, loaded, fields, codes, isHeld, firstPlain, endOfPlain } = this;
    const { words } = this.machine;
    for (let code = 0; code < isHeld.length; code++) isHeld[code] = 0;
    for (let cell = 0, at = 0; cell < values.length; cell++, at += FIELDS) {
      const word = fields[at + WORD];
      const shift = fields[at + SHIFT];
      let value = (words[word] >> shift) & fields[at + MASK];
      if (live !== undefined && ((live[word] >> shift) & 1) === 0 && fields[at + MASK] !== DEAD) {
        value = DEAD;
      } else if (cell < firstPlain || cell >= endOfPlain) {
        value = codes[fields[at + FIRST_CODE] + value];
        isHeld[value] = 1;
      }
      values[cell] = loaded[cell] = value;
    }
  }

  private pack(live: Int32Array | undefined): void {
    const { values, loaded, fields, valueOfCode, firstPlain, endOfPlain } = this;
    const { words } = this.machine;
    for (let cell = 0, at = 0; cell < values.length; cell++, at += FIELDS) {
      let value = values[cell];
      if (value === loaded[cell]) continue;
      const word = fields[at + WORD];
      const shift = fields[at + SHIFT];
      // A dead cell keeps its bits, which are in range.
      const isDead = value === DEAD && fields[at + MASK] !== DEAD;
      if (live !== undefined) live[word] = (live[word] & ~(1 << shift)) | (isDead ? 0 : 1 << shift);
      if (isDead) continue;
      if (cell < firstPlain || cell >= endOfPlain) value = valueOfCode[value] + fields[at + BIAS];
      words[word] = (words[word] & ~(fields[at + MASK] << shift)) | (value << shift);
    }
  }

  private holdsAny(codes: Pairs): boolean {
    for (let at = 0; at < codes.length; at++) if (this.isHeld[codes[at]]) return true;
    return false;
  }

  /** Negative if the transposition makes the state smaller. */
  private change({ plain, renamed, codes, clocks }: Transposition, ages: ClockAges | undefined): number {
    const { values } = this;
    const renames = this.holdsAny(codes);
    if (renames) this.pace(values.length);
    for (let cell = 0; renames && cell < this.firstPlain; cell++) {
      const difference = imageUnder(codes, values[cell]) - values[cell];
      if (difference !== 0) return difference;
    }
    for (let at = 0; at < plain.length; at += 2) {
      const difference = values[plain[at + 1]] - values[plain[at]];
      if (difference !== 0) return difference;
    }
    for (let at = 0; !renames && at < renamed.length; at += 2) {
      const difference = values[renamed[at + 1]] - values[renamed[at]];
      if (difference !== 0) return difference;
    }
    for (let cell = this.endOfPlain, at = 0; renames && cell < values.length; cell++) {
      let source = cell;
      if (at < renamed.length && renamed[at] === cell) {
        source = renamed[at + 1];
        at += 2;
      }
      const difference = imageUnder(codes, values[source]) - values[cell];
      if (difference !== 0) return difference;
    }
    for (let at = 0; at < clocks.length; at += 2) {
      const difference = this.ageOf(clocks[at + 1], ages) - this.ageOf(clocks[at], ages);
      if (difference !== 0) return difference;
    }
    return 0;
  }

  /** Without a zone, all that is known is that a clock which the move resets is the youngest. */
  private ageOf(clock: number, ages: ClockAges | undefined): number {
    const source = this.machine.resets.sources[clock];
    return source === 0 ? -1 : ages === undefined ? 0 : ages.of(source);
  }

  private apply({ plain, renamed, codes, clocks }: Transposition): void {
    const { resets } = this.machine;
    for (let at = 0; at < plain.length; at += 2) this.exchange(plain[at], plain[at + 1]);
    for (let at = 0; at < renamed.length; at += 2)
      if (renamed[at] < renamed[at + 1]) this.exchange(renamed[at], renamed[at + 1]);
    if (this.holdsAny(codes)) this.rename(codes);
    for (let at = 0; at < clocks.length; at += 2) {
      const first = clocks[at];
      const second = clocks[at + 1];
      const source = resets.sources[first];
      const offset = resets.offsets[first];
      resets.set(first, resets.sources[second], resets.offsets[second]);
      resets.set(second, source, offset);
    }
  }

  private rename(codes: Pairs): void {
    const { values, isHeld, firstPlain } = this;
    for (let cell = 0; cell < firstPlain; cell++) values[cell] = imageUnder(codes, values[cell]);
    for (let cell = this.endOfPlain; cell < values.length; cell++) values[cell] = imageUnder(codes, values[cell]);
    for (let at = 0; at < codes.length; at += 2) {
      const wasHeld = isHeld[codes[at]];
      isHeld[codes[at]] = isHeld[codes[at + 1]];
      isHeld[codes[at + 1]] = wasHeld;
    }
  }

  private exchange(first: number, second: number): void {
    const { values } = this;
    const value = values[first];
    values[first] = values[second];
    values[second] = value;
  }
}
