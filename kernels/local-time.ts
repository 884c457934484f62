// Local zones, laid out as src/zones/immediate.ts says: an ordinary zone's clocks, and then more reference clocks.
import { argument, DIAGONALS, END, INVARIANT, STOPPED } from "./arguments";
import { AT_MOST_ZERO, add, checkBound, UNBOUNDED } from "./bound";
import { copyVectors, loadPivot, relax, TRIPLE } from "./dbm";
import {
  dimension,
  HEADER,
  MARKED,
  newZone,
  OWNER,
  rowBytes,
  rowOf,
  scratchRow,
  setBound,
  setDimension,
  setWord,
  shapeOf,
  word,
  zoneBytesOf,
} from "./layout";
import { allocate, free } from "./memory";

/** The reference clock after this one. */
// @inline
function nextReference(reference: i32, clocks: i32): i32 {
  return reference === 0 ? clocks : reference + 1;
}

function isStopped(reference: i32): bool {
  for (let at = argument(STOPPED); at < argument(END); at += 4) {
    if (word(at, 0) === reference) return true;
  }
  return false;
}

/**
 * Lets the time of each reference clock pass, unless it is stopped, in a zone that satisfies the invariant. As for
 * clock 0 in an ordinary zone, only its column changes, and the matrix stays closed.
 */
export function delay(zone: usize, clocks: i32): void {
  const size = dimension;
  for (let reference = 0; reference < size; reference = nextReference(reference, clocks)) {
    if (isStopped(reference)) continue;
    for (let i = 0; i < size; i++) setBound(zone, i, reference, UNBOUNDED);
    setBound(zone, reference, reference, AT_MOST_ZERO);
  }
  for (let at = argument(INVARIANT); at < argument(DIAGONALS); at += TRIPLE) {
    const bounded = word(at, 0);
    const reference = word(at, 1);
    const bound = word(at, 2);
    if (reference !== 0 && reference < clocks) continue;
    for (let i = 0; i < size; i++) {
      const row = rowOf(zone, i);
      const toBounded = word(row, bounded);
      if (toBounded === UNBOUNDED) continue;
      const ceiling = add(toBounded, bound);
      checkBound(ceiling);
      setWord(row, reference, min(word(row, reference), ceiling));
    }
  }
}

/** Copies the start of a longer row to one of the working dimension. */
// @inline
function copyRow(target: usize, source: usize): void {
  copyVectors(target, source, rowBytes);
  for (let j = dimension; (j & 3) !== 0; j++) setWord(target, j, UNBOUNDED);
}

/**
 * The ordinary zone in which all reference clocks agree, or 0. They become one node of the graph, and a shortest path
 * passes that at most once. Leaves the working dimension at `clocks`.
 */
export function synchronise(local: usize, clocks: i32): usize {
  const size = shapeOf(local);
  setDimension(size);
  const localRowBytes = rowBytes;
  const fromReferences = scratchRow;
  copyVectors(fromReferences, local, localRowBytes);
  for (let reference = clocks; reference < size; reference++) {
    const row = rowOf(local, reference);
    for (let at: usize = 0; at < localRowBytes; at += 16) {
      v128.store(fromReferences + at, i32x4.min_s(v128.load(fromReferences + at), v128.load(row + at)));
    }
  }
  for (let reference = 0; reference < size; reference = nextReference(reference, clocks)) {
    if (word(fromReferences, reference) < AT_MOST_ZERO) return 0;
  }

  setDimension(clocks);
  const zone = newZone();
  copyRow(zone, fromReferences);
  loadPivot(zone);
  for (let i = 1; i < clocks; i++) {
    const row = local + <usize>i * localRowBytes;
    let toReferences = word(row, 0);
    for (let reference = clocks; reference < size; reference++) toReferences = min(toReferences, word(row, reference));
    copyRow(rowOf(zone, i), row);
    if (toReferences !== UNBOUNDED) relax(rowOf(zone, i), toReferences);
  }
  return zone;
}

/** A copy that lasts until `letGo`. It is neither stored nor any job's, so nothing else frees or changes it. */
export function hold(zone: usize): usize {
  const bytes = HEADER + zoneBytesOf(shapeOf(zone));
  const block = allocate(bytes);
  copyVectors(block, zone - HEADER, bytes);
  store<u32>(block + HEADER - OWNER, MARKED);
  return block + HEADER;
}

export function letGo(zone: usize): void {
  free(zone - HEADER, HEADER + zoneBytesOf(shapeOf(zone)));
}
