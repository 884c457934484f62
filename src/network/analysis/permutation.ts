import type { Process, ScalarSet, Type } from "../../language/checked.ts";
import { lengthOf } from "../../language/types.ts";

/** The new name of each member of a scalar set. */
export type Permutation = Int32Array;

/** A place along one dimension that the scalar set indexes. */
export interface Coordinate {
  readonly stride: number;
  readonly index: number;
}

export function isOf(type: Type, set: ScalarSet): boolean {
  return type.kind === "int" && type.scalar === set;
}

/** A rotation and a swap, of which every permutation is a product. */
export function generatorsOf(size: number): Permutation[] {
  return [
    Int32Array.from({ length: size }, (_, member) => (member + 1) % size),
    Int32Array.from({ length: size }, (_, member) => (member < 2 ? 1 - member : member)),
  ];
}

/** Among the processes: the instances of a template are adjacent, and the last index varies fastest. */
export function coordinatesOf({ indices }: Process, set: ScalarSet): Coordinate[] {
  return indices.flatMap(({ type, value }, at) => {
    const stride = indices.slice(at + 1).reduce((size, later) => size * lengthOf(later.type), 1);
    return isOf(type, set) ? [{ stride, index: value }] : [];
  });
}

/** Where a permutation takes the position that has these coordinates. */
export function moved(position: number, coordinates: readonly Coordinate[], permutation: Permutation): number {
  let result = position;
  for (const { stride, index } of coordinates) result += stride * (permutation[index] - index);
  return result;
}
