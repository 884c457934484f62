/** Facts about the types of the checked tree. */

import type { IntType, Type } from "./checked.ts";
import { LIMITS } from "./limits.ts";

/** The type of arithmetic, and of a plain `const int`. */
export const INTEGER: IntType = { kind: "int", min: -(2 ** 31), max: 2 ** 31 - 1 };
/** A plain `int`. */
export const DEFAULT_INT: IntType = { kind: "int", min: -32768, max: 32767 };
/** Strings can only be passed on and compared, so each is a number in a scalar set of their own. */
export const STRING: IntType = { kind: "int", min: 0, max: 2 ** 24 - 1, scalar: { name: "string", size: 2 ** 24 } };
export const BOOL: Type = { kind: "bool" };
export const DOUBLE: Type = { kind: "double" };
export const VOID: Type = { kind: "void" };
export const CONSTRAINT: Type = { kind: "constraint" };

export function lengthOf({ min, max }: IntType): number {
  return max - min + 1;
}

export function isCompound(type: Type): boolean {
  return type.kind === "array" || type.kind === "struct";
}

/** Integers and booleans convert into each other. */
export function isIntegral(type: Type): boolean {
  return type.kind === "bool" || (type.kind === "int" && !type.scalar);
}

export function isNumeric(type: Type): boolean {
  return isIntegral(type) || type.kind === "double" || type.kind === "clock";
}

/** Typedefs share their parts, so a small text can describe a huge tree: measure each type once. */
const measures = new WeakMap<Type, Measure>();

interface Measure {
  readonly size: number;
  readonly clocks: number;
  readonly channels: number;
  /** Doubles and hybrid clocks. */
  readonly continuous: number;
  readonly depth: number;
}

const LEAF: Measure = { size: 1, clocks: 0, channels: 0, continuous: 0, depth: 0 };
const CLOCK_LEAF: Measure = { ...LEAF, clocks: 1 };
const HYBRID_LEAF: Measure = { ...CLOCK_LEAF, continuous: 1 };
const DOUBLE_LEAF: Measure = { ...LEAF, continuous: 1 };
const CHANNEL_LEAF: Measure = { ...LEAF, channels: 1 };

export function measure(type: Type): Measure {
  if (type.kind !== "array" && type.kind !== "struct") {
    if (type.kind === "clock") return type.hybrid ? HYBRID_LEAF : CLOCK_LEAF;
    return type.kind === "double" ? DOUBLE_LEAF : type.kind === "channel" ? CHANNEL_LEAF : LEAF;
  }
  const known = measures.get(type);
  if (known) return known;
  const parts = type.kind === "array" ? [measure(type.element)] : type.fields.map((field) => measure(field.type));
  const copies = type.kind === "array" ? lengthOf(type.index) : 1;
  const total = (key: keyof Measure): number => copies * parts.reduce((sum, part) => sum + part[key], 0);
  const depth = 1 + parts.reduce((deepest, part) => Math.max(deepest, part.depth), 0);
  const result = {
    size: total("size"),
    clocks: total("clocks"),
    channels: total("channels"),
    continuous: total("continuous"),
    depth,
  };
  measures.set(type, result);
  return result;
}

const offsets = new WeakMap<Type, readonly number[]>();

/** How many leaves of a struct come before one of its fields. */
export function fieldOffset(struct: Type, field: number): number {
  if (struct.kind !== "struct") return 0;
  const known = offsets.get(struct);
  if (known) return known[field];
  const found = [0];
  for (const { type } of struct.fields) found.push(found[found.length - 1] + measure(type).size);
  offsets.set(struct, found);
  return found[field];
}

const fieldNumbers = new WeakMap<Type, ReadonlyMap<string, number>>();

export function fieldNamed(struct: Type & { kind: "struct" }, name: string): number | undefined {
  const known = fieldNumbers.get(struct) ?? new Map(struct.fields.map((field, at) => [field.name, at]));
  fieldNumbers.set(struct, known);
  return known.get(name);
}

/** Free of clocks and channels. */
export function isData(type: Type): boolean {
  const { clocks, channels } = measure(type);
  return clocks + channels === 0;
}

/** Nothing but doubles and hybrid clocks, which a symbolic state does not hold. */
export function isContinuous(type: Type): boolean {
  const { size, continuous } = measure(type);
  return continuous === size;
}

export function leavesOf(type: Type): Type[] {
  if (!isCompound(type)) return [type];
  const leaves: Type[] = [];
  const add = (part: Type): void => {
    if (part.kind === "array") for (let left = lengthOf(part.index); left > 0; left--) add(part.element);
    else if (part.kind === "struct") for (const field of part.fields) add(field.type);
    else leaves.push(part);
  };
  add(type);
  return leaves;
}

export function someLeaf(type: Type, test: (leaf: Type) => boolean): boolean {
  if (type.kind === "array") return someLeaf(type.element, test);
  return type.kind === "struct" ? type.fields.some((field) => someLeaf(field.type, test)) : test(type);
}

type Relation = (a: Type, b: Type) => boolean;

/** The last comparison of each struct type, which may be a huge tree that many expressions share. */
const compared = new WeakMap<Type, Map<Relation, { readonly other: Type; readonly result: boolean }>>();

function matches(a: Type, b: Type, leavesMatch: Relation): boolean {
  if (a === b) return true;
  if (a.kind === "array" && b.kind === "array") {
    return sameLeaf(a.index, b.index) && matches(a.element, b.element, leavesMatch);
  }
  if (a.kind !== "struct" || b.kind !== "struct") return leavesMatch(a, b);
  const known = compared.get(a) ?? new Map();
  const last = known.get(leavesMatch);
  if (last?.other === b) return last.result;
  const result =
    a.fields.length === b.fields.length &&
    a.fields.every(({ name, type }, at) => name === b.fields[at].name && matches(type, b.fields[at].type, leavesMatch));
  compared.set(a, known.set(leavesMatch, { other: b, result }));
  return result;
}

function similarLeaf(a: Type, b: Type): boolean {
  if (isIntegral(a) && isIntegral(b)) return true;
  if (a.kind === "int" && b.kind === "int") return a.scalar === b.scalar;
  return a.kind === b.kind;
}

function sameLeaf(a: Type, b: Type): boolean {
  if (a.kind === "int" && b.kind === "int") return a.min === b.min && a.max === b.max && a.scalar === b.scalar;
  return a.kind === b.kind;
}

/** The same layout, though the integers in it may have other ranges. */
export function sameShape(a: Type, b: Type): boolean {
  return matches(a, b, similarLeaf);
}

export function sameType(a: Type, b: Type): boolean {
  return matches(a, b, sameLeaf);
}

/** Whether a value of the same shape has an integer where the target has a boolean. */
export function turnsIntoBool(target: Type, value: Type): boolean {
  return isData(target) && !matches(target, value, keepsItsValue);
}

function keepsItsValue(target: Type, value: Type): boolean {
  return target.kind !== "bool" || value.kind === "bool";
}

/** Whether the channels and clocks of two types of the same shape are alike in being urgent, broadcast or hybrid. */
export function samePrefixes(a: Type, b: Type): boolean {
  return isData(a) || matches(a, b, sameLeafPrefixes);
}

function sameLeafPrefixes(a: Type, b: Type): boolean {
  if (a.kind === "channel" && b.kind === "channel") return a.urgent === b.urgent && a.broadcast === b.broadcast;
  return a.kind !== "clock" || b.kind !== "clock" || a.hybrid === b.hybrid;
}

/** Whether a zone can hold a clock at this value. */
export function isClockStart(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value <= LIMITS.clockConstant;
}

export function isAssignable(target: Type, value: Type): boolean {
  return target.kind === "double" || target.kind === "clock" ? isNumeric(value) : sameShape(target, value);
}

export function describeType(type: Type): string {
  switch (type.kind) {
    case "int":
      if (type.scalar) return type.scalar.name;
      return type === INTEGER || type === DEFAULT_INT ? "int" : `int[${type.min},${type.max}]`;
    case "array": {
      const { min, scalar } = type.index;
      const length = min === 0 && !scalar ? lengthOf(type.index) : describeType(type.index);
      return `array [${length}] of ${describeType(type.element)}`;
    }
    case "struct":
      return `struct { ${type.fields.map((field) => field.name).join(", ")} }`;
    case "channel":
      return `${type.urgent ? "urgent " : ""}${type.broadcast ? "broadcast " : ""}chan`;
    case "constraint":
      return "clock constraint";
    default:
      return type.kind;
  }
}
