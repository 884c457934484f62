import type { Pace } from "../../base/pace.ts";
import { isDiscrete, type Layout } from "./layout.ts";
import type { NetworkTerms } from "./network-terms.ts";
import type { Sort } from "./sorts.ts";
import type { Group } from "./symmetry-check.ts";

/** The items that a transposition exchanges, two by two. */
export type Pairs = Int32Array;

/** The transpositions of a larger group would take too much memory. */
const MOST_PAIRS = 1 << 21;

/**
 * How the transposition of each member with the next acts on the state. Each is a conjugate of the group's swap by its
 * rotation, and so a symmetry.
 */
export interface Transpositions {
  /** By transposition. */
  readonly points: readonly Pairs[];
  /** By transposition, over addresses. */
  readonly cells: readonly Pairs[];
  /** The cells whose values get other numbers, as opposed to just moving, with their sorts. */
  readonly renamed: ReadonlyMap<number, Sort>;
  /** The swap and the rotation, on addresses. */
  readonly generators: readonly Int32Array[];
}

/** In each pair the item of the earlier member comes first, if there is such a thing. */
function pairsOf(swap: Int32Array, rotation: Int32Array): Pairs {
  const pairs: number[] = [];
  swap.forEach((image, item) => {
    if (image <= item) return;
    if (rotation[image] === item && rotation[item] !== image) pairs.push(image, item);
    else pairs.push(item, image);
  });
  return Int32Array.from(pairs);
}

function conjugates(first: Pairs, rotation: Int32Array, count: number, pace: Pace): Pairs[] {
  const all = [first];
  while (all.length < count) {
    pace(first.length);
    all.push(all[all.length - 1].map((item) => rotation[item]));
  }
  return all;
}

/** The orbits of the items that some pair has, with the smallest orbit first. Each is in the order of the members. */
export function orbitsOf(transpositions: readonly Pairs[], pace: Pace): number[][] {
  const orbitOf = new Map<number, number[]>();
  for (const pairs of transpositions) {
    pace(pairs.length);
    for (let at = 0; at < pairs.length; at += 2) {
      const [first, second] = [orbitOf.get(pairs[at]) ?? [pairs[at]], orbitOf.get(pairs[at + 1]) ?? [pairs[at + 1]]];
      if (first === second) continue;
      const [kept, joined] = first.length >= second.length ? [first, second] : [second, first];
      orbitOf.set(kept[0], kept);
      for (const item of joined) {
        kept.push(item);
        orbitOf.set(item, kept);
      }
    }
  }
  return [...new Set(orbitOf.values())].sort((first, second) => first.length - second.length);
}

/** Undefined if the bit fields of the layout are not symmetric, or the group is too large. */
export function transpositionsOf(
  { size, swap, rotation }: Group,
  terms: NetworkTerms,
  layout: Layout,
  pace: Pace,
): Transpositions | undefined {
  const symmetries = [swap, rotation];
  const generators = symmetries.map((symmetry) => terms.addressesUnder(symmetry));
  const [firstPoints, firstCells] = [pairsOf(swap, rotation), pairsOf(generators[0], generators[1])];
  if (size * (firstPoints.length + firstCells.length) > 2 * MOST_PAIRS) return undefined;
  const cells = conjugates(firstCells, generators[1], size - 1, pace);
  const sorts = terms.sortsOfCells();
  const renamed = new Map<number, Sort>();
  const { pointsOfSorts, valueOfPoint } = terms.drafts;
  for (const [at, symmetry] of symmetries.entries()) {
    /** By the root of a sort: what the symmetry adds to each of its values, or NaN if that varies. */
    const shifts = new Map<Sort, number>();
    for (const [root, points] of pointsOfSorts) {
      const all = new Set([...points].map(([value, point]) => valueOfPoint[symmetry[point]] - value));
      shifts.set(root, all.size === 1 ? [...all][0] : NaN);
    }
    for (const [address, image] of generators[at].entries()) {
      pace();
      const [from, to] = [layout.cells[address], layout.cells[image]];
      const [sort, imageSort] = [sorts[address], sorts[image]];
      if (!sort || !imageSort || !isDiscrete(from.type)) continue;
      const least = from.bits > 0 ? from.min : terms.valueUnder(symmetry, from.min, sort, imageSort);
      if (from.bits !== to.bits || least !== to.min) return undefined;
      const shift = shifts.get(sort.root);
      if (from.bits > 0 && shift !== undefined && shift + imageSort.offset !== sort.offset) renamed.set(address, sort);
    }
  }
  for (const orbit of orbitsOf(cells, pace)) {
    if (orbit.some((address) => renamed.has(address)))
      for (const address of orbit) renamed.set(address, sorts[address] as Sort);
  }
  return { points: conjugates(firstPoints, rotation, size - 1, pace), cells, renamed, generators };
}
