import type { Type } from "../language/checked.ts";

export function isAggregate(type: Type): boolean {
  return type.kind === "array" || type.kind === "struct";
}

export function holdsClock(type: Type): boolean {
  if (type.kind === "array") return holdsClock(type.element);
  return type.kind === "struct" ? type.fields.some((field) => holdsClock(field.type)) : type.kind === "clock";
}

export function leafCount(type: Type): number {
  if (type.kind === "array") return (type.index.max - type.index.min + 1) * leafCount(type.element);
  return type.kind === "struct" ? fieldOffset(type, type.fields.length) : 1;
}

export function fieldOffset(struct: Type, field: number): number {
  const before = struct.kind === "struct" ? struct.fields.slice(0, field) : [];
  return before.reduce((sum, { type }) => sum + leafCount(type), 0);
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
