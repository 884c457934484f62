// The block into which src/zones/cpu/arguments.ts copies a job's arguments, and through which matrices come back.
// It starts with these fields. Those that locate an array hold its address; a list also has an end.
import { word } from "./layout";
import { allocate, free } from "./memory";

export const NEW_DIMENSION: i32 = 0;
export const SOURCES: i32 = 1;
export const OFFSETS: i32 = 2;
export const EXTRAPOLATION: i32 = 3;
export const LOWER: i32 = 4;
export const UPPER: i32 = 5;
/** The lists lie end to end in this order, so each field is also the end of the list before it. */
export const GUARD: i32 = 6;
export const INVARIANT: i32 = 7;
export const DIAGONALS: i32 = 8;
export const STOPPED: i32 = 9;
export const END: i32 = 10;

const FIELDS: usize = memory.data(64, 16);
let block: usize = 0;
let blockBytes: usize = 0;

export function argumentFields(): usize {
  return FIELDS;
}

export function reserveArguments(bytes: usize): usize {
  const old = block;
  block = allocate(bytes);
  if (old) free(old, blockBytes);
  blockBytes = bytes;
  return block;
}

// @inline
export function argumentBlock(): usize {
  return block;
}

// @inline
export function argument(field: i32): usize {
  return <usize>word(FIELDS, field);
}
