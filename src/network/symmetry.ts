import type { CheckedModel, Process, ScalarSet, Type } from "../language/checked.ts";
import type { Layout } from "./layout.ts";
import { leafCount } from "./leaves.ts";
import type { Machine } from "./machine.ts";
import { isOf } from "./symmetry-check.ts";

/** A cell's place along one dimension that the scalar set indexes. */
interface Coordinate {
  readonly stride: number;
  readonly index: number;
}

/** A cell that a permutation moves, or whose value it renames. */
interface Part {
  readonly address: number;
  readonly coordinates: readonly Coordinate[];
  readonly holdsScalar: boolean;
  readonly clock: number;
}

function partsOf(model: CheckedModel, layout: Layout, set: ScalarSet): Part[] {
  const parts: Part[] = [];
  const add = (address: number, type: Type, coordinates: readonly Coordinate[]): void => {
    if (type.kind === "array") {
      const stride = leafCount(type.element);
      for (let index = 0; index <= type.index.max - type.index.min; index++) {
        add(
          address + index * stride,
          type.element,
          isOf(type.index, set) ? [...coordinates, { stride, index }] : coordinates,
        );
      }
    } else if (type.kind === "struct") {
      let offset = 0;
      for (const field of type.fields) {
        add(address + offset, field.type, coordinates);
        offset += leafCount(field.type);
      }
    } else if (type.kind !== "channel" && (coordinates.length > 0 || isOf(type, set))) {
      parts.push({ address, coordinates, holdsScalar: isOf(type, set), clock: layout.cells[address].clock });
    }
  };
  // The instances of a template are adjacent, and the last index varies fastest.
  const coordinatesOf = ({ indices }: Process, cells: number): Coordinate[] =>
    indices.flatMap(({ type, value }, at) => {
      const stride = indices.slice(at + 1).reduce((size, later) => size * (later.type.max - later.type.min + 1), cells);
      return isOf(type, set) ? [{ stride, index: value }] : [];
    });
  const sizes = model.processes.map(() => 0);
  for (const { process, type } of model.variables) if (process !== undefined) sizes[process] += leafCount(type);
  model.processes.forEach((process, at) => {
    add(at, layout.cells[at].type, coordinatesOf(process, 1));
  });
  for (const variable of model.variables) {
    const { process, type } = variable;
    const coordinates = process === undefined ? [] : coordinatesOf(model.processes[process], sizes[process]);
    add(layout.addressOf(variable) as number, type, coordinates);
  }
  return parts;
}

/**
 * Symmetry reduction over one scalar set, after Hendriks, Behrmann, Larsen, Niebert and Vaandrager: each state is
 * replaced by the permutation of it in which the members are sorted. Any permutation would be sound.
 */
export class Symmetry {
  private readonly parts: readonly Part[];
  /** By member: the discrete cells that belong to it alone, in the same order for all. */
  private readonly owned: readonly Part[][];
  /** The cells outside all members that name one. */
  private readonly pointers: readonly Part[];
  private readonly memberOfProcess: Int32Array;
  private readonly order: number[];
  private readonly renamed: Int32Array;
  private readonly keys: Int32Array[];
  private readonly held: Int32Array;
  private readonly layout: Layout;
  private readonly machine: Machine;

  constructor(model: CheckedModel, layout: Layout, machine: Machine, set: ScalarSet) {
    this.layout = layout;
    this.machine = machine;
    this.parts = partsOf(model, layout, set);
    const varying = this.parts.filter(({ address }) => layout.cells[address].bits > 0);
    this.order = Array.from({ length: set.size }, (_, member) => member);
    this.owned = this.order.map(() => []);
    for (const part of varying) if (part.coordinates.length === 1) this.owned[part.coordinates[0].index].push(part);
    this.pointers = varying.filter(({ coordinates }) => coordinates.length === 0);
    this.memberOfProcess = Int32Array.from(
      model.processes,
      ({ indices }) => indices.find(({ type }) => isOf(type, set))?.value ?? -1,
    );
    this.renamed = new Int32Array(set.size);
    this.keys = this.owned.map((owned) => new Int32Array(this.pointers.length + owned.length + 1));
    this.held = new Int32Array(2 * this.parts.length);
  }

  /** Whether a swap and a rotation, and so all permutations, leave the constants as they are and fit the variables. */
  fitsLayout(): boolean {
    const { order, renamed, layout } = this;
    const generators = [
      (member: number) => (member + 1) % order.length,
      (member: number) => (member < 2 ? 1 - member : member),
    ];
    return generators.every((permute) => {
      renamed.set(order.map((_, member) => permute(member)));
      return this.parts.every((part) => {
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

  private destination({ address, coordinates }: Part): number {
    let moved = address;
    for (const { stride, index } of coordinates) moved += stride * (this.renamed[index] - index);
    return moved;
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
