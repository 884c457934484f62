import type { Pace } from "../../base/pace.ts";
import type { CheckedModel, Expression, ScalarSet, Type } from "../../language/checked.ts";
import { leafCount } from "../../language/leaves.ts";
import type { Effects } from "../analysis/effects.ts";
import type { Layout } from "../analysis/layout.ts";
import { type Coordinate, coordinatesOf, generatorsOf, isOf, moved } from "../analysis/permutation.ts";
import type { Ranges } from "../analysis/ranges.ts";
import { interchangeableSets } from "../analysis/symmetry-check.ts";
import type { Machine } from "../codegen/machine.ts";

/** Sorting compares no more than this many values, over all members, of the cells that name one. */
const MOST_POINTER_KEYS = 1 << 20;

/** A cell that a permutation moves, or whose value it renames. */
interface Part {
  readonly address: number;
  /** The member whose location or variable it is, or -1. */
  readonly process: number;
  /** In the arrays round it. */
  readonly coordinates: readonly Coordinate[];
  readonly holdsScalar: boolean;
  readonly clock: number;
}

function partsOf(model: CheckedModel, layout: Layout, set: ScalarSet, pace: Pace): Part[] {
  const parts: Part[] = [];
  const add = (address: number, process: number, type: Type, coordinates: readonly Coordinate[]): void => {
    pace();
    if (type.kind === "array") {
      const stride = leafCount(type.element);
      for (let index = 0; index <= type.index.max - type.index.min; index++) {
        const inner = isOf(type.index, set) ? [...coordinates, { stride, index }] : coordinates;
        add(address + index * stride, process, type.element, inner);
      }
    } else if (type.kind === "struct") {
      let offset = 0;
      for (const field of type.fields) {
        add(address + offset, process, field.type, coordinates);
        offset += leafCount(field.type);
      }
    } else if (type.kind !== "channel" && (process >= 0 || coordinates.length > 0 || isOf(type, set))) {
      parts.push({ address, process, coordinates, holdsScalar: isOf(type, set), clock: layout.cells[address].clock });
    }
  };
  const member = (process: number | undefined): number =>
    process !== undefined && model.processes[process].indices.some(({ type }) => isOf(type, set)) ? process : -1;
  for (const process of model.processes.keys()) add(process, member(process), layout.cells[process].type, []);
  for (const variable of model.variables)
    add(layout.addressOf(variable) as number, member(variable.process), variable.type, []);
  return parts;
}

/**
 * Symmetry reduction over one scalar set, after Hendriks, Behrmann, Larsen, Niebert and Vaandrager: each state is
 * replaced by the permutation of it in which the members are sorted. Any permutation would be sound.
 */
class ScalarSymmetry {
  private readonly parts: readonly Part[];
  /** By member: the discrete cells that belong to it alone, in the same order for all. */
  private readonly owned: readonly Part[][];
  /** The cells outside all members that name one. */
  private readonly pointers: readonly Part[];
  /** By process: its place among the instances of its template, and the address of its first variable. */
  private readonly ofProcess: readonly (readonly Coordinate[])[];
  private readonly firstAddress: Int32Array;
  private readonly memberOfProcess: Int32Array;
  private readonly order: number[];
  private readonly renamed: Int32Array;
  private readonly keys: Int32Array[];
  private readonly held: Int32Array;
  private readonly layout: Layout;
  private readonly machine: Machine;

  /** The set must be one of `interchangeableSets`, so that the members have variables of the same types. */
  constructor(model: CheckedModel, layout: Layout, machine: Machine, set: ScalarSet, pace: Pace) {
    this.layout = layout;
    this.machine = machine;
    this.ofProcess = model.processes.map((process) => coordinatesOf(process, set));
    this.firstAddress = new Int32Array(model.processes.length);
    for (const variable of model.variables) {
      if (variable.process !== undefined) this.firstAddress[variable.process] ||= layout.addressOf(variable) as number;
    }
    this.parts = partsOf(model, layout, set, pace);
    this.order = Array.from({ length: set.size }, (_, member) => member);
    this.owned = this.order.map(() => []);
    const pointers: Part[] = [];
    for (const part of this.parts) {
      pace();
      if (layout.cells[part.address].bits === 0) continue;
      const coordinates = [...(this.ofProcess[part.process] ?? []), ...part.coordinates];
      if (coordinates.length === 1) this.owned[coordinates[0].index].push(part);
      if (coordinates.length === 0) pointers.push(part);
    }
    this.pointers = pointers.slice(0, MOST_POINTER_KEYS / set.size);
    this.memberOfProcess = Int32Array.from(this.ofProcess, (coordinates) => coordinates[0]?.index ?? -1);
    this.renamed = new Int32Array(set.size);
    this.keys = this.owned.map((owned) => new Int32Array(this.pointers.length + owned.length + 1));
    this.held = new Int32Array(2 * this.parts.length);
  }

  /** Whether all permutations leave the cells that never change as they are, and fit the others. */
  fitsLayout(pace: Pace): boolean {
    const { order, renamed, layout } = this;
    return generatorsOf(order.length).every((generator) => {
      renamed.set(generator);
      return this.parts.every((part) => {
        pace();
        const [from, to] = [layout.cells[part.address], layout.cells[this.destination(part)]];
        if (from.bits !== to.bits) return false;
        if (from.bits === 0) return Object.is(to.initial, part.holdsScalar ? renamed[from.initial] : from.initial);
        return from.min === to.min && (!part.holdsScalar || (from.min === 0 && 2 ** from.bits >= order.length));
      });
    });
  }

  /** Permutes the machine's state and its pending resets. False if they were already in order. */
  canonicalise(mover: number): boolean {
    const { order, renamed, keys, machine, pointers } = this;
    for (let member = 0; member < order.length; member++) {
      const key = keys[member];
      let at = 0;
      for (const { address } of pointers) key[at++] = machine.load(address) === member ? 1 : 0;
      for (const { address, holdsScalar } of this.owned[member]) {
        const value = machine.load(address);
        key[at++] = holdsScalar ? Number(value === member) : value;
      }
      // Among equals the one that just moved goes last, which keeps their clocks in the order of their resets.
      key[at] = member === this.memberOfProcess[mover] ? 1 : 0;
      let place = member;
      for (; place > 0 && precedes(key, keys[order[place - 1]]); place--) order[place] = order[place - 1];
      order[place] = member;
    }
    if (order.every((member, place) => member === place)) return false;
    for (let place = 0; place < order.length; place++) renamed[order[place]] = place;
    this.permute();
    return true;
  }

  /** The last permutation, or one that is given, as a map on addresses. */
  addressMap(permutation: Int32Array = this.renamed): Int32Array {
    this.renamed.set(permutation);
    const images = Int32Array.from({ length: this.layout.stateCells }, (_, address) => address);
    for (const part of this.parts) images[part.address] = this.destination(part);
    return images;
  }

  private destination({ address, process, coordinates }: Part): number {
    const { renamed, firstAddress } = this;
    if (process < 0) return moved(address, coordinates, renamed);
    const partner = moved(process, this.ofProcess[process], renamed);
    if (address === process) return partner;
    return moved(address - firstAddress[process] + firstAddress[partner], coordinates, renamed);
  }

  private permute(): void {
    const { parts, held, machine, renamed } = this;
    const { resets } = machine;
    parts.forEach(({ address, clock }, at) => {
      held[2 * at] = clock > 0 ? resets.sources[clock] : machine.load(address);
      held[2 * at + 1] = resets.offsets[clock];
    });
    parts.forEach((part, at) => {
      const address = this.destination(part);
      if (part.clock > 0) resets.set(this.layout.cells[address].clock, held[2 * at], held[2 * at + 1]);
      else machine.put(address, part.holdsScalar ? renamed[held[2 * at]] : held[2 * at]);
    });
  }
}

function precedes(first: Int32Array, second: Int32Array): boolean {
  let at = 0;
  while (at < first.length && first[at] === second[at]) at++;
  return at < first.length && first[at] < second[at];
}

/** What the search for symmetries looks at. */
export interface Analyses {
  readonly model: CheckedModel;
  /** Every expression that the query will evaluate. */
  readonly observed: readonly Expression[];
  readonly layout: Layout;
  readonly ranges: Ranges;
  readonly effects: Effects;
  readonly pace: Pace;
}

/** Replaces states by representatives of their orbits. */
export class Symmetry {
  /** Each gives the image of every address of the state. A process has the address of its location. */
  readonly generators: readonly Int32Array[];
  /** Whether the last `canonicalise` moved nothing. */
  isIdentity = true;
  private readonly groups: readonly ScalarSymmetry[];
  private readonly applied: ScalarSymmetry[] = [];

  private constructor(groups: readonly ScalarSymmetry[], generators: readonly Int32Array[]) {
    this.groups = groups;
    this.generators = generators;
  }

  /** Undefined if no symmetry is found. */
  static of({ model, observed, layout, ranges, effects, pace }: Analyses, machine: Machine): Symmetry | undefined {
    const groups: ScalarSymmetry[] = [];
    const generators: Int32Array[] = [];
    for (const set of interchangeableSets(model, observed, ranges, effects, pace)) {
      const group = new ScalarSymmetry(model, layout, machine, set, pace);
      if (!group.fitsLayout(pace)) continue;
      groups.push(group);
      generators.push(...generatorsOf(set.size).map((generator) => group.addressMap(generator)));
    }
    return groups.length > 0 ? new Symmetry(groups, generators) : undefined;
  }

  /**
   * Permutes the machine's state and its pending resets, after a move that `mover` led. False if nothing moved. Cells
   * outside the `live` bits may be left with any value.
   */
  canonicalise(mover: number, _live: Int32Array | undefined): boolean {
    this.applied.length = 0;
    for (const group of this.groups) if (group.canonicalise(mover)) this.applied.push(group);
    this.isIdentity = this.applied.length === 0;
    return !this.isIdentity;
  }

  /** Where the last `canonicalise` took the cell at this address. */
  imageOf(address: number): number {
    return this.applied.reduce((image, group) => group.addressMap()[image], address);
  }
}
