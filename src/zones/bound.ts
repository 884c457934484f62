/** `< c` is `2c` and `<= c` is `2c + 1`, so that a tighter bound is a smaller number. */
export type Bound = number & { readonly brand: "Bound" };

/** No bound. The sum of two bounds stays within 32 bits. */
export const UNBOUNDED = 0x3ffffffe as Bound;
export const AT_MOST_ZERO = 1 as Bound;

/** The largest magnitude of a constant in a constraint, an offset or an extrapolation bound. */
export const MAX_CONSTANT = 100_000_000;

export function atMost(constant: number): Bound {
  return ((constant << 1) | 1) as Bound;
}

export function below(constant: number): Bound {
  return (constant << 1) as Bound;
}

export function constantOf(bound: Bound): number {
  return bound >> 1;
}

export function isStrict(bound: Bound): boolean {
  return (bound & 1) === 0;
}

/** The bound on `y - x` that holds exactly when `bound` on `x - y` does not. */
export function negated(bound: Bound): Bound {
  return (1 - bound) as Bound;
}
