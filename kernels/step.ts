// The symbolic successor of one zone, under the Step in the argument block.
import {
  argument,
  DIAGONALS,
  END,
  EXTRAPOLATION,
  GUARD,
  INVARIANT,
  LOWER,
  NEW_DIMENSION,
  OFFSETS,
  SOURCES,
  STOPPED,
  UPPER,
} from "./arguments";
import { image } from "./assign";
import { add, checkBound, negated, UNBOUNDED } from "./bound";
import {
  constrain,
  constrainAll,
  copyOf,
  copyVectors,
  fillVectors,
  loadPivot,
  relax,
  TRIPLE,
  tighten,
  violates,
} from "./dbm";
import { extrapolate } from "./extrapolate";
import {
  boundAt,
  dimension,
  release,
  reserveDimension,
  rowBytes,
  rowOf,
  scratchMatrix,
  scratchRow,
  setDimension,
  setWord,
  shapeOf,
  word,
  zoneBytes,
} from "./layout";
import { push } from "./stack";

const TOO_LARGE: i32 = UNBOUNDED - 1;

/** Returns `zone` itself if it satisfies the guard, else its part that does in the scratch matrix, or 0. */
function applyGuard(zone: usize): usize {
  const end = argument(INVARIANT);
  for (let at = argument(GUARD); at < end; at += TRIPLE) {
    if (violates(zone, word(at, 0), word(at, 1), word(at, 2))) return 0;
  }
  let result = zone;
  for (let at = argument(GUARD); at < end; at += TRIPLE) {
    const i = word(at, 0);
    const j = word(at, 1);
    const bound = word(at, 2);
    if (boundAt(result, i, j) <= bound) continue;
    if (violates(result, i, j, bound)) return 0;
    if (result === zone) {
      result = scratchMatrix;
      copyVectors(result, zone, zoneBytes);
    }
    tighten(result, i, j, bound);
  }
  return result;
}

/**
 * For each clock, the least upper bound that those of the invariant imply, in `scratchRow`. False if one of them
 * contradicts the zone.
 */
// @inline
function findCeilings(zone: usize): bool {
  const ceilings = scratchRow;
  const clocks = dimension;
  const bytes = rowBytes;
  fillVectors(ceilings, UNBOUNDED, bytes);
  for (let at = argument(INVARIANT), end = argument(DIAGONALS); at < end; at += TRIPLE) {
    const bounded = word(at, 0);
    const bound = word(at, 2);
    if (word(at, 1) !== 0) continue;
    if (violates(zone, bounded, 0, bound)) return false;
    if (bounded === 0 || bound === UNBOUNDED) continue;
    let column = zone + ((<usize>bounded) << 2);
    for (let i = 1; i < clocks; i++) {
      column += bytes;
      const toBounded = word(column, 0);
      // A sum too large to represent stays finite, for `checkBound` to reject.
      if (toBounded !== UNBOUNDED) setWord(ceilings, i, min(word(ceilings, i), min(add(toBounded, bound), TOO_LARGE)));
    }
  }
  return true;
}

/**
 * Delay keeps every constraint but an upper bound, and an upper bound that holds after a delay held before it.
 * So the others are applied first, and all upper bounds together with the delay, in one pass.
 */
function delayWithinInvariant(zone: usize, delays: bool): bool {
  for (let at = argument(INVARIANT), end = argument(DIAGONALS); at < end; at += TRIPLE) {
    if (word(at, 1) !== 0 && !constrain(zone, word(at, 0), word(at, 1), word(at, 2))) return false;
  }
  if (!findCeilings(zone)) {
    release(zone);
    return false;
  }
  const ceilings = scratchRow;
  const clocks = dimension;
  const bytes = rowBytes;
  let loaded = false;
  let row = zone;
  for (let i = 1; i < clocks; i++) {
    row += bytes;
    const ceiling = word(ceilings, i);
    if (ceiling < word(row, 0)) {
      if (!loaded) loadPivot(zone);
      loaded = true;
      relax(row, ceiling);
    } else if (delays) {
      // The differences already respect the old, lower, bound.
      if (ceiling !== UNBOUNDED) checkBound(ceiling);
      setWord(row, 0, ceiling);
    }
  }
  return true;
}

/** A running clock loses its upper bounds against those that stand still, clock 0 among them. That keeps a matrix closed. */
function delayWithStopwatches(zone: usize): bool {
  if (!constrainAll(zone, argument(INVARIANT), argument(DIAGONALS))) return false;
  const bytes = rowBytes;
  // UNBOUNDED for a clock that stands still, and below any bound for one that runs.
  const floors = scratchRow;
  fillVectors(floors, i32.MIN_VALUE, bytes);
  setWord(floors, 0, UNBOUNDED);
  for (let at = argument(STOPPED); at < argument(END); at += 4) setWord(floors, word(at, 0), UNBOUNDED);
  for (let i = 1; i < dimension; i++) {
    if (word(floors, i) === UNBOUNDED) continue;
    const row = rowOf(zone, i);
    for (let at: usize = 0; at < bytes; at += 16) {
      v128.store(row + at, i32x4.max_s(v128.load(row + at), v128.load(floors + at)));
    }
  }
  return delayWithinInvariant(zone, false);
}

/** The successor before extrapolation, or 0. Leaves the working dimension at the step's new one. */
export function advance(source: usize, delays: bool): usize {
  const clocks = <i32>argument(NEW_DIMENSION);
  reserveDimension(clocks);
  setDimension(shapeOf(source));
  const guarded = applyGuard(source);
  const sourceRowBytes = rowBytes;
  setDimension(clocks);
  if (!guarded) return 0;
  const zone = image(guarded, sourceRowBytes, argument(SOURCES), argument(OFFSETS));
  if (delays && argument(STOPPED) < argument(END)) return delayWithStopwatches(zone) ? zone : 0;
  return delayWithinInvariant(zone, delays) ? zone : 0;
}

// @inline
export function extrapolateByArguments(zone: usize): void {
  extrapolate(zone, <i32>argument(EXTRAPOLATION), argument(LOWER), argument(UPPER));
}

/** Consumes `zone`, splits it along the diagonals from `next` on, and pushes the extrapolated pieces. */
export function pushExtrapolated(zone: usize, next: usize): void {
  const end = argument(STOPPED);
  for (let at = next; at < end; at += TRIPLE) {
    const i = word(at, 0);
    const j = word(at, 1);
    const bound = word(at, 2);
    if (boundAt(zone, i, j) <= bound || violates(zone, i, j, bound)) continue;
    pushExtrapolated(constrain(copyOf(zone), j, i, negated(bound)), at + TRIPLE);
    tighten(zone, i, j, bound);
  }
  const piece = copyOf(zone);
  extrapolateByArguments(piece);
  for (let at = argument(DIAGONALS); at < end; at += TRIPLE) {
    const i = word(at, 0);
    const j = word(at, 1);
    const bound = word(at, 2);
    if (boundAt(zone, i, j) <= bound) constrain(piece, i, j, bound);
    else constrain(piece, j, i, negated(bound));
  }
  release(zone);
  push(piece);
}
