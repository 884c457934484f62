// A sketch has one bit for each of up to 128 bounds of a zone, set if the bound is above some fixed threshold.
// A zone inside another has no bit that the other lacks, so most pairs are told apart without reading them.
import { AT_MOST_ZERO, UNBOUNDED } from "./bound";

/** The thresholds are the bounds of `reference`. If that is 0 they are zero, and the bits give the clocks' order. */
export function sketchOf(zone: usize, bytes: usize, reference: usize): v128 {
  const vectors = bytes >> 4;
  // The stride is prime, so that a large matrix is sampled in all its columns.
  const stride: usize = vectors <= 32 ? 1 : 1021 % vectors;
  const finite = i32x4.splat(UNBOUNDED - 1);
  let bits = i32x4.splat(0);
  let vector: usize = 0;
  for (let left = min<usize>(vectors, 32); left > 0; left--) {
    const at = vector << 4;
    const thresholds = reference ? i32x4.min_s(v128.load(reference + at), finite) : i32x4.splat(AT_MOST_ZERO);
    bits = i32x4.sub(i32x4.shl(bits, 1), i32x4.gt_s(v128.load(zone + at), thresholds));
    vector += stride;
    if (vector >= vectors) vector -= vectors;
  }
  return bits;
}

// @inline
export function mayBeInside(inner: v128, outer: v128): bool {
  return !v128.any_true(v128.andnot(inner, outer));
}
