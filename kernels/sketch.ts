// A sketch has one bit for each of up to 128 bounds of a zone, set if the bound is above some fixed threshold.
// A zone inside another has no bit that the other lacks, so most pairs are told apart without reading them.
import { AT_MOST_ZERO, UNBOUNDED } from "./bound";

/** A sketch reads this many vectors of a matrix, so that is how many its thresholds have. */
export const SKETCH_VECTORS: i32 = 32;

/** The stride is prime, so that a large matrix is sampled in all its columns. */
// @inline
function strideOf(bytes: usize): usize {
  return bytes <= 16 * <usize>SKETCH_VECTORS ? 16 : (16 * 1021) % bytes;
}

/**
 * Takes one vector of thresholds from a typical zone. Many bounds equal those of such a zone, so they count as above it
 * in every other round through a small matrix.
 */
export function setThresholds(thresholds: usize, index: i32, typical: usize, bytes: usize): void {
  const distance = strideOf(bytes) * <usize>index;
  const bounds = i32x4.sub(v128.load(typical + (distance % bytes)), i32x4.splat(<i32>(distance / bytes) & 1));
  v128.store(thresholds + 16 * <usize>index, i32x4.min_s(bounds, i32x4.splat(UNBOUNDED - 1)));
}

/** If `thresholds` is 0 they are zero, and the bits give the clocks' order. */
export function sketchOf(zone: usize, bytes: usize, thresholds: usize): v128 {
  const stride = strideOf(bytes);
  const most: usize = 16 * SKETCH_VECTORS;
  const end = thresholds ? most : min(bytes, most);
  let bits = i32x4.splat(0);
  let at: usize = 0;
  for (let read: usize = 0; read < end; read += 16) {
    const limits = thresholds ? v128.load(thresholds + read) : i32x4.splat(AT_MOST_ZERO);
    bits = i32x4.sub(i32x4.shl(bits, 1), i32x4.gt_s(v128.load(zone + at), limits));
    at += stride;
    if (at >= bytes) at -= bytes;
  }
  return bits;
}

// @inline
export function mayBeInside(inner: v128, outer: v128): bool {
  return !v128.any_true(v128.andnot(inner, outer));
}
