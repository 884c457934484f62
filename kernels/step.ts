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
import { add, negated, UNBOUNDED } from "./bound";
import { constrain, constrainAll, copyOf, copyVectors, loadPivot, relax, TRIPLE, tighten, violates } from "./dbm";
import { extrapolate } from "./extrapolate";
import {
  boundAt,
  dimension,
  release,
  reserveDimension,
  rowBytes,
  scratchMatrix,
  setBound,
  setDimension,
  setWord,
  shapeOf,
  word,
  zoneBytes,
} from "./layout";
import { push } from "./stack";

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
 * Delay keeps every constraint but an upper bound, and an upper bound that holds after a delay held before it.
 * So the others are applied first, and all upper bounds together with the delay, in one pass.
 */
function delayWithinInvariant(zone: usize, delays: bool): bool {
  // The upper bounds are gathered at the start of the list.
  const list = argument(INVARIANT);
  const listEnd = argument(DIAGONALS);
  let end = list;
  for (let at = list; at < listEnd; at += TRIPLE) {
    const i = word(at, 0);
    const j = word(at, 1);
    const bound = word(at, 2);
    if (j !== 0 && !constrain(zone, i, j, bound)) return false;
  }
  for (let at = list; at < listEnd; at += TRIPLE) {
    if (word(at, 1) !== 0 || word(at, 2) === UNBOUNDED) continue;
    if (violates(zone, word(at, 0), 0, word(at, 2))) {
      release(zone);
      return false;
    }
    end = at + TRIPLE;
  }

  const bytes = rowBytes;
  const zoneEnd = zone + zoneBytes;
  if (end > list) loadPivot(zone);
  for (let row = zone + bytes; row < zoneEnd; row += bytes) {
    const before = word(row, 0);
    let after = delays ? UNBOUNDED : before;
    for (let at = list; at < end; at += TRIPLE) {
      const i = word(at, 0);
      const toClock = word(row, i);
      const bound = word(at, 2);
      if (toClock === UNBOUNDED || bound === UNBOUNDED || i === 0 || word(at, 1) !== 0) continue;
      after = min(after, add(toClock, bound));
    }
    setWord(row, 0, after);
    // The differences already respect the old upper bound.
    if (after < before) relax(row, after);
  }
  return true;
}

function isStopped(clock: i32): bool {
  for (let at = argument(STOPPED); at < argument(END); at += 4) {
    if (word(at, 0) === clock) return true;
  }
  return clock === 0;
}

function delayWithStopwatches(zone: usize): bool {
  if (!constrainAll(zone, argument(INVARIANT), argument(DIAGONALS))) return false;
  for (let i = 1; i < dimension; i++) {
    if (isStopped(i)) continue;
    setBound(zone, i, 0, UNBOUNDED);
    for (let at = argument(STOPPED); at < argument(END); at += 4) setBound(zone, i, word(at, 0), UNBOUNDED);
  }
  return constrainAll(zone, argument(INVARIANT), argument(DIAGONALS)) !== 0;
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
