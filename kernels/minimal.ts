// Shortest-path reduction, after Larsen, Larsson, Pettersson and Yi.
import { AT_MOST_ZERO, add, TERM_LIMIT, UNBOUNDED } from "./bound";
import { fillVectors, loadPivot, relax, TRIPLE } from "./dbm";
import {
  boundAt,
  dimension,
  pivotRow,
  rowOf,
  scratchList,
  scratchMatrix,
  scratchRow,
  setWord,
  word,
  zoneBytes,
} from "./layout";

// @inline
function append(end: usize, zone: usize, i: i32, j: i32): usize {
  setWord(end, 0, i);
  setWord(end, 1, j);
  setWord(end, 2, boundAt(zone, i, j));
  return end + TRIPLE;
}

/** Writes the fewest constraints that describe `zone` at `list`, which has room for all, and returns their end. */
export function minimalConstraints(zone: usize, list: usize): usize {
  const clocks = dimension;
  let end = list;

  // Clocks at fixed distances form a class, which one cycle describes and its first clock leads.
  const leaders = scratchList;
  const isFollower = scratchRow;
  let classes = 0;
  for (let i = 0; i < clocks; i++) setWord(isFollower, i, 0);
  for (let leader = 0; leader < clocks; leader++) {
    if (word(isFollower, leader)) continue;
    setWord(leaders, classes++, leader);
    let last = leader;
    for (let j = leader + 1; j < clocks; j++) {
      if (add(boundAt(zone, leader, j), boundAt(zone, j, leader)) !== AT_MOST_ZERO) continue;
      setWord(isFollower, j, 1);
      end = append(end, zone, last, j);
      last = j;
    }
    if (last !== leader) end = append(end, zone, last, leader);
  }

  // Between leaders, a bound is needed if every detour through a third is longer.
  const detours = scratchMatrix;
  fillVectors(detours, UNBOUNDED, zoneBytes);
  for (let third = 0; third < classes; third++) {
    const k = word(leaders, third);
    loadPivot(rowOf(zone, k));
    setWord(pivotRow, k, UNBOUNDED + TERM_LIMIT);
    for (let first = 0; first < classes; first++) {
      const i = word(leaders, first);
      const toPivot = boundAt(zone, i, k);
      if (i !== k && toPivot !== UNBOUNDED) relax(rowOf(detours, i), toPivot, true);
    }
  }
  for (let first = 0; first < classes; first++) {
    const i = word(leaders, first);
    for (let second = 0; second < classes; second++) {
      const j = word(leaders, second);
      if (i !== j && boundAt(zone, i, j) < boundAt(detours, i, j)) end = append(end, zone, i, j);
    }
  }
  return end;
}
