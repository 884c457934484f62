// Types, values and arithmetic as docs/language.md defines them, in BigInt. It shares no code with `src/`.

export interface Leaf {
  readonly name: string;
  readonly min: bigint;
  readonly max: bigint;
}

/** An array, or a struct if it has fields. Those of one shape can be assigned to each other. */
export interface Compound {
  readonly name: string;
  readonly shape: string;
  readonly parts: readonly Type[];
  readonly fields?: readonly string[];
}

export type Type = Leaf | Compound;

export interface Cell {
  value: bigint;
}

/** Where a value is kept. */
export type Store = Cell | Store[];
/** By name, and no name is declared twice. */
export type Memory = Map<string, Store>;

/** An invalid evaluation. */
export class Invalid {}

export const BOOL: Leaf = { name: "bool", min: 0n, max: 1n };
export const INT: Leaf = { name: "int", min: -32768n, max: 32767n };
export const WIDE: Leaf = { name: "wide_t", min: -(2n ** 31n), max: 2n ** 31n - 1n };

export function ranged(min: number, max: number): Leaf {
  return { name: `int[${min},${max}]`, min: BigInt(min), max: BigInt(max) };
}

export function isLeaf(type: Type): type is Leaf {
  return !("parts" in type);
}

export function shapeOf(type: Type): string {
  return isLeaf(type) ? "leaf" : type.shape;
}

export function invalid(): never {
  throw new Invalid();
}

/** A new store with this value, as the type holds it. */
export function converted(store: Store, type: Type): Store {
  if (!isLeaf(type)) return type.parts.map((part, at) => converted((store as Store[])[at], part));
  const { value } = store as Cell;
  if (type === BOOL) return { value: BigInt(value !== 0n) };
  return value < type.min || value > type.max ? invalid() : { value };
}

export function blank(type: Type): Store {
  return isLeaf(type) ? { value: type.min > 0n || type.max < 0n ? type.min : 0n } : type.parts.map(blank);
}

export function cellsOf(store: Store): Cell[] {
  return Array.isArray(store) ? store.flatMap(cellsOf) : [store];
}

export function overwrite(target: Store, source: Store, type: Type): void {
  const values = cellsOf(converted(source, type));
  for (const [at, cell] of cellsOf(target).entries()) cell.value = values[at].value;
}

/** The text of each leaf of a variable. */
export function leafNames(name: string, type: Type): string[] {
  if (isLeaf(type)) return [name];
  return type.parts.flatMap((part, at) =>
    leafNames(type.fields ? `${name}.${type.fields[at]}` : `${name}[${at}]`, part),
  );
}

export function numeral(value: bigint): string {
  if (value === WIDE.min) return `(${value + 1n} - 1)`;
  return value < 0n ? `(${value})` : `${value}`;
}

export function wrap(value: bigint): bigint {
  return BigInt.asIntN(32, value);
}

function power(base: bigint, exponent: bigint): bigint {
  if (exponent < 0n) return base === 0n ? invalid() : base * base === 1n ? base ** -(exponent % 2n) : 0n;
  return exponent === 0n ? 1n : wrap(power(base, exponent / 2n) ** 2n * base ** (exponent % 2n));
}

const shift = (bits: bigint) => (bits < 0n || bits > 31n ? invalid() : 2n ** bits);

export const OPERATORS: Record<string, (a: bigint, b: bigint) => bigint> = {
  "+": (a, b) => wrap(a + b),
  "-": (a, b) => wrap(a - b),
  "*": (a, b) => wrap(a * b),
  "/": (a, b) => (b === 0n ? invalid() : wrap(a / b)),
  "%": (a, b) => (b === 0n ? invalid() : a % b),
  "**": power,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => wrap(a * shift(b)),
  ">>": (a, b) => (a - (a & (shift(b) - 1n))) / shift(b),
  "<?": (a, b) => (a + b - magnitude(a - b)) / 2n,
  ">?": (a, b) => (a + b + magnitude(a - b)) / 2n,
  "<": (a, b) => BigInt(a < b),
  "<=": (a, b) => BigInt(a <= b),
  "==": (a, b) => BigInt(a === b),
  "!=": (a, b) => BigInt(a !== b),
  ">=": (a, b) => BigInt(a >= b),
  ">": (a, b) => BigInt(a > b),
  xor: (a, b) => BigInt((a === 0n) !== (b === 0n)),
};

const magnitude = (a: bigint) => (a < 0n ? -a : a);

/** Expressions in one integer, `#`, that go through built-in functions and still have an exact value. */
export const BUILTIN_USES: Record<string, (a: bigint) => bigint> = {
  "abs(#)": (a) => (a === WIDE.min ? invalid() : magnitude(a)),
  "fint(# * 1.5)": (a) => (wrap((a * 3n) / 2n) === (a * 3n) / 2n ? (a * 3n) / 2n : invalid()),
  "fint(floor(# / 2.0))": (a) => a >> 1n,
  "fint(ceil(# / 2.0))": (a) => (a + 1n) >> 1n,
  "fint(round(# / 2.0))": (a) => a / 2n + (a % 2n),
  "fint(trunc(# / 4.0))": (a) => a / 4n,
  "fint(fmod(#, 3))": (a) => a % 3n,
  "fint(fmax(#, 1))": (a) => (a > 1n ? a : 1n),
  "fint(fmin(#, 1))": (a) => (a < 1n ? a : 1n),
  "fint(fdim(# & 7, 2))": (a) => ((a & 7n) > 2n ? (a & 7n) - 2n : 0n),
  "fint(copysign(2, #))": (a) => (a < 0n ? -2n : 2n),
  "fint(sqrt(pow(# % 100, 2)) + 0.5)": (a) => magnitude(a % 100n),
  "fint(ldexp(3, # & 7))": (a) => 3n << (a & 7n),
  "fint(round(log(10 << (# & 7))))": (a) => [1n, 1n, 2n, 2n, 2n, 3n, 3n, 3n][Number(a & 7n)],
  "fint(round(ln(exp(# & 7))))": (a) => a & 7n,
  "fint(round(log2(exp2(# & 7))))": (a) => a & 7n,
  "fint(round(tgamma((# & 3) + 2)))": (a) => [1n, 2n, 6n, 24n][Number(a & 3n)],
  "ilogb((# & 255) + 1)": (a) => BigInt(((a & 255n) + 1n).toString(2).length - 1),
  "signbit(#)": (a) => BigInt(a < 0n),
};
