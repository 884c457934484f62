// Arbitrary expressions over the names that are in scope at one place of a network or a query.
import fc from "fast-check";
import { binary, type Comparison, type Expression, type Name, not, type Operator } from "./network.ts";

/** Integer variables, and everything that is assigned to one, stay in `0..INTEGER_VALUES-1`. */
export const INTEGER_VALUES = 3;

export interface Vocabulary {
  clocks: Name[];
  /** What can be read as an integer. */
  integers: Expression[];
  /** Further clock-free conditions. */
  conditions: Expression[];
  largestConstant: number;
  differences: boolean;
}

/** `fc.oneof` by weight, without the choices of weight 0. It shrinks towards the first choice. */
export function weighted<T>(...choices: [weight: number | boolean, make: () => fc.Arbitrary<T>][]): fc.Arbitrary<T> {
  const possible = choices.filter(([weight]) => weight);
  return fc.oneof(
    { withCrossShrink: true },
    ...possible.map(([weight, make]) => ({ weight: Number(weight), arbitrary: make() })),
  );
}

export function anyOf<T>(items: readonly T[]): fc.Arbitrary<T> {
  return fc.constantFrom(...items);
}

export function sometimes<T, Otherwise>(percent: number, arbitrary: fc.Arbitrary<T>, otherwise: Otherwise) {
  return weighted<T | Otherwise>([100 - percent, () => fc.constant(otherwise)], [percent, () => arbitrary]);
}

export function chance(percent: number): fc.Arbitrary<boolean> {
  return sometimes(percent, fc.constant(true), false);
}

export function combined(left: fc.Arbitrary<Expression>, operators: Operator[], right: fc.Arbitrary<Expression>) {
  return fc.tuple(left, anyOf(operators), right).map((parts) => binary(...parts));
}

export function integerValue({ integers }: Vocabulary): fc.Arbitrary<Expression> {
  return weighted<Expression>(
    [3, () => fc.nat(INTEGER_VALUES - 1)],
    [2, () => anyOf(integers)],
    [3, () => anyOf(integers).map((integer) => binary(binary(integer, "+", 1), "%", INTEGER_VALUES))],
  );
}

export function integerCondition({ integers, conditions }: Vocabulary): fc.Arbitrary<Expression> {
  return weighted(
    [4, () => combined(anyOf(integers), ["==", "!=", "<=", ">="], fc.nat(INTEGER_VALUES - 1))],
    [integers.length > 1, () => combined(anyOf(integers), ["==", "!=", "<="], anyOf(integers))],
    [conditions.length > 0 ? 5 : 0, () => anyOf(conditions)],
  );
}

/** A bound that is never below `least`. */
function clockBound({ integers, largestConstant }: Vocabulary, least: number): fc.Arbitrary<Expression> {
  return weighted<Expression>(
    [10, () => fc.integer({ min: 1, max: largestConstant })],
    [least <= 0, () => fc.integer({ min: least, max: 0 })],
    [least <= 0, () => anyOf(integers)],
    [1, () => anyOf(integers).map((integer) => binary(integer, "+", 1))],
    [1, () => anyOf(integers).map((integer) => binary(INTEGER_VALUES, "-", integer))],
  );
}

/** With `<` and `<=` alone and a `least` bound of 1, the constraint holds when all clocks are zero. */
export function clockConstraint(vocabulary: Vocabulary, operators: Comparison[], least = 0): fc.Arbitrary<Expression> {
  const { clocks, integers, differences } = vocabulary;
  const common = { kind: fc.constant("clock" as const), op: anyOf(operators), mirrored: chance(15) };
  const pairs = clocks.flatMap((clock) => clocks.filter((minus) => minus !== clock).map((minus) => ({ clock, minus })));
  const differenceBound = weighted<Expression>(
    [6, () => fc.integer({ min: least > 0 ? least : -2, max: 2 })],
    [least <= 0, () => anyOf(integers).map((integer) => binary(integer, "-", 1))],
  );
  const difference = () =>
    fc
      .tuple(anyOf(pairs), fc.record({ ...common, bound: differenceBound }))
      .map(([pair, rest]) => ({ ...pair, ...rest }));
  return weighted<Expression>(
    [3, () => fc.record({ ...common, clock: anyOf(clocks), bound: clockBound(vocabulary, least) })],
    [differences && pairs.length > 0 ? 2 : 0, difference],
  );
}

/** Atoms under any connectives, nested up to `depth`. */
export function formula(atom: fc.Arbitrary<Expression>, depth: number): fc.Arbitrary<Expression> {
  if (depth === 0) return atom;
  const part = formula(atom, depth - 1);
  return weighted([3, () => atom], [4, () => combined(part, ["&&", "||", "imply"], part)], [1, () => part.map(not)]);
}
