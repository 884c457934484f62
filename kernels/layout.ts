// A set is 0 when empty, else the address of a zone or of an array of two or more zones; a header precedes both.
// A zone is a closed, non-empty, row-major matrix whose rows are padded to whole vectors with UNBOUNDED.
import { spend } from "./fuel";
import { poolExhausted } from "./host";
import { allocate, free, resetArena, temporary } from "./memory";

export const HEADER: usize = 16;
// The header's fields, as distances back from the address.
/** The dimension of a zone, or minus the length of an array. */
export const SHAPE: usize = 16;
export const HASH: usize = 12;
export const NEXT: usize = 8;
/** `STORED`, `MARKED`, or the number of the job that made this temporary. */
export const OWNER: usize = 4;

export const STORED: u32 = 0;
export const MARKED: u32 = 1;
const MAX_DIMENSION: i32 = 16000;
/** What even the smallest zone costs, with the host's work around it. */
const LEAST_WORK: usize = 1024;

// The dimension in which the kernels are working.
export let dimension: i32 = 0;
export let rowBytes: usize = 0;
export let zoneBytes: usize = 0;

// Scratch space: three rows and a matrix, of the largest dimension so far.
export let pivotRow: usize = 0;
export let scratchRow: usize = 0;
export let scratchList: usize = 0;
export let scratchMatrix: usize = 0;
let scratchDimension: i32 = 0;

let job: u32 = MARKED;
/** Released temporaries of the working dimension. */
let spareZones: usize = 0;

// @inline
export function rowBytesOf(clocks: i32): usize {
  return (<usize>((clocks + 3) & ~3)) << 2;
}

// @inline
export function zoneBytesOf(clocks: i32): usize {
  return rowBytesOf(clocks) * <usize>clocks;
}

function scratchBytes(clocks: i32): usize {
  return 3 * rowBytesOf(clocks) + HEADER + zoneBytesOf(clocks);
}

function growScratch(clocks: i32): void {
  if (clocks > MAX_DIMENSION) poolExhausted();
  const capacity = (clocks + 31) & ~31;
  const block = allocate(scratchBytes(capacity));
  if (pivotRow) free(pivotRow, scratchBytes(scratchDimension));
  scratchDimension = capacity;
  pivotRow = block;
  scratchRow = pivotRow + rowBytesOf(capacity);
  scratchList = scratchRow + rowBytesOf(capacity);
  scratchMatrix = scratchList + rowBytesOf(capacity) + HEADER;
}

/** Makes room for working in this dimension, which may move the scratch space. */
// @inline
export function reserveDimension(clocks: i32): void {
  if (clocks > scratchDimension) growScratch(clocks);
}

// @inline
export function setDimension(clocks: i32): void {
  if (clocks !== dimension) {
    reserveDimension(clocks);
    dimension = clocks;
    rowBytes = rowBytesOf(clocks);
    zoneBytes = zoneBytesOf(clocks);
    spareZones = 0;
  }
}

// @inline
export function shapeOf(set: usize): i32 {
  return load<i32>(set - SHAPE);
}

// @inline
export function sizeOf(set: usize): i32 {
  return set ? max(1, -shapeOf(set)) : 0;
}

// @inline
export function memberOf(set: usize, index: i32): usize {
  return shapeOf(set) > 0 ? set : load<usize>(set + ((<usize>index) << 2));
}

// @inline
export function dimensionOf(set: usize): i32 {
  return shapeOf(memberOf(set, 0));
}

/** From here on, every earlier temporary is read-only. */
// @inline
export function nextJob(): void {
  job = max(job + 1, MARKED + 1);
}

/** Whether the running job made this zone, and so may change or release it. */
// @inline
export function isOwned(zone: usize): bool {
  return load<u32>(zone - OWNER) === job;
}

// @inline
export function newZone(): usize {
  spend(zoneBytes + LEAST_WORK);
  let zone = spareZones;
  if (zone) spareZones = load<usize>(zone - NEXT);
  else zone = temporary(HEADER + zoneBytes) + HEADER;
  store<i32>(zone - SHAPE, dimension);
  store<u32>(zone - OWNER, job);
  return zone;
}

export function newArray(length: i32): usize {
  const array = temporary(HEADER + 4 * <usize>length) + HEADER;
  store<i32>(array - SHAPE, -length);
  store<u32>(array - OWNER, job);
  return array;
}

/** Recycles a zone of the working dimension, if it is the running job's. */
// @inline
export function release(zone: usize): void {
  if (isOwned(zone)) {
    store<usize>(zone - NEXT, spareZones);
    spareZones = zone;
  }
}

export function discard(): void {
  resetArena();
  spareZones = 0;
  job = MARKED;
}

/** Element `index` of an array of 32-bit integers. */
// @inline
export function word(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

// @inline
export function setWord(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

// @inline
export function rowOf(zone: usize, i: i32): usize {
  return zone + <usize>i * rowBytes;
}

// @inline
export function boundAt(zone: usize, i: i32, j: i32): i32 {
  return word(rowOf(zone, i), j);
}

// @inline
export function setBound(zone: usize, i: i32, j: i32, bound: i32): void {
  setWord(rowOf(zone, i), j, bound);
}
