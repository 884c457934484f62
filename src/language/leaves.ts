import type { Type } from "./checked.ts";
import { measure } from "./types.ts";

export { fieldOffset, isCompound as isAggregate } from "./types.ts";

export function holdsClock(type: Type): boolean {
  return measure(type).clocks > 0;
}

export function leafCount(type: Type): number {
  return measure(type).size;
}

/** Visits the leaves of a value called `name`, in layout order. */
export function forEachLeaf(type: Type, name: string, visit: (type: Type, name: string) => void): void {
  if (type.kind === "array") {
    for (let index = type.index.min; index <= type.index.max; index++) {
      forEachLeaf(type.element, `${name}[${index}]`, visit);
    }
  } else if (type.kind === "struct") {
    for (const field of type.fields) forEachLeaf(field.type, `${name}.${field.name}`, visit);
  } else {
    visit(type, name);
  }
}
