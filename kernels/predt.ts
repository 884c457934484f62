// Pred_t as one subtraction: from the past of a good zone, take the points at which each bad zone bars the way.
import { negated } from "./bound";
import { constrain, copyOf, intersect, isApart, loadPivot, mirror, past, relax } from "./dbm";
import { spendOnEach } from "./fuel";
import { dimension, memberOf, release, rowOf, scratchMatrix, setWord, sizeOf, word, zoneBytes } from "./layout";
import { compact, height, push, reduce, setSlot, slot } from "./stack";
import { makeSubtrahends, OVERLAPPING, pushDifference, zoneOfSubtrahend } from "./subtract";

/** A copy with the points from which the zone is entered by any delay, however short. */
function withThreshold(zone: usize): usize {
  const result = copyOf(zone);
  for (let j = 1; j < dimension; j++) setWord(result, j, word(result, j) | 1);
  for (let k = 1; k < dimension; k++) {
    loadPivot(rowOf(result, k));
    relax(result, word(result, k));
  }
  return result;
}

/**
 * Consumes `bad`, which lies in the past of `good`, and pushes the points that it keeps from `good`: itself, and the
 * past of each part that comes no later than some clock reaches its lower bound in `good`.
 */
function pushShadow(bad: usize, good: usize): void {
  const first = height;
  for (let clock = 1; clock < dimension; clock++) {
    const entry = word(good, clock);
    const notAfterEntry = 2 - (entry | 1);
    if (entry === 1 || (word(bad, clock) | 1) < (entry | 1)) continue;
    // At a strict bound `good` has no first point, and a bad zone that starts at the same threshold bars it too.
    const early = constrain(entry & 1 ? copyOf(bad) : withThreshold(bad), clock, 0, notAfterEntry);
    if (!early) continue;
    past(early);
    push(early);
  }
  push(bad);
  reduce(first);
}

/** Pushes the past of the points of `good` that come before `bad`: those in its past and below a lower bound of it. */
function pushEscapes(good: usize, bad: usize, pastOfBad: usize): void {
  const ahead = intersect(copyOf(pastOfBad), good);
  if (!ahead) return;
  for (let clock = 1; clock < dimension; clock++) {
    const entry = word(bad, clock);
    if (word(ahead, clock) <= entry) continue;
    const before = constrain(copyOf(ahead), clock, 0, negated(entry));
    past(before);
    push(before);
  }
  release(ahead);
}

/** Consumes `zone`, and replaces the zones from `first` up by what they leave of it. */
function subtractFrom(zone: usize, first: i32): void {
  const end = height;
  makeSubtrahends(first);
  pushDifference(zone, first, end, OVERLAPPING);
  for (let index = first; index < end; index++) {
    release(zoneOfSubtrahend(slot(index)));
    setSlot(index, 0);
  }
}

/** Pushes the points that can delay into the zone `good` without touching the set `bad`. */
export function pushPredT(good: usize, bad: usize): void {
  const reach = copyOf(good);
  past(reach);
  const first = height;
  spendOnEach(sizeOf(bad), zoneBytes);
  mirror(scratchMatrix, reach);
  for (let index = 0, size = sizeOf(bad); index < size; index++) {
    const zone = memberOf(bad, index);
    if (!isApart(zone, scratchMatrix, zoneBytes)) push(intersect(zone, reach));
  }
  const end = height;
  if (end === first + 1) {
    // Against one zone the textbook formula gives fewer pieces; against more, its intersections multiply them.
    const obstacle = slot(first);
    const pastOfObstacle = copyOf(obstacle);
    past(pastOfObstacle);
    setSlot(first, copyOf(pastOfObstacle));
    subtractFrom(reach, first);
    pushEscapes(good, obstacle, pastOfObstacle);
    release(obstacle);
    release(pastOfObstacle);
    reduce(first + 1);
  } else {
    for (let index = first; index < end; index++) {
      pushShadow(slot(index), good);
      setSlot(index, 0);
    }
    compact(first);
    subtractFrom(reach, first);
  }
  compact(first);
}
