// The records that src/network/compiled/tables.ts writes. A list is a run of addresses that ends with 0.

/** The place of a routine in the function table, or 0 for none. */
export type Code = i32;

/** A leaf of a variable, or the location of a process. */
@unmanaged
export class Cell {
  word: i32;
  shift: i32;
  mask: i32;
  base: i32;
  min: i32;
  max: i32;
}

/** Three counts of ten bits, so that the traits of a state are the sum of those of its locations. */
export const COMMITTED: i32 = 1023;
export const STOPS_TIME: i32 = 1023 << 10;
export const VARYING_INVARIANT: i32 = 1023 << 20;

@unmanaged
export class Location {
  index: i32;
  traits: i32;
  invariant: Code;
  /** A list of the edges that start a transition, and one of those on urgent channels. */
  leading: usize;
  urgentLeading: usize;
  /** Pairs of a word and the bits that are live here, up to a word of -1. Equal pairs have one address. */
  live: usize;
}

@unmanaged
export class Process {
  current: Location;
  /** Its locations are in a row. */
  first: Location;
  cell: Cell;
  isLeader: i32;
}

@unmanaged
export class Edge {
  number: i32;
  process: Process;
  source: Location;
  target: Location;
  selections: i32;
  /** Each of these two counts unless it has code. */
  guard: i32;
  channel: i32;
  guardCode: Code;
  channelCode: Code;
  updateCode: Code;
  isChannelSafe: i32;
  isBroadcast: i32;
  /** Equal for edges that change the active clocks and the invariant in the same way; 0 if it leaves them alone. */
  timing: i32;
}

/** An edge of a vector. */
@unmanaged
export class Part {
  edge: Edge;
  selection: i32;
}

/** At the start of the memory. */
@unmanaged
export class Network {
  /** The turns of a short loop that are left until the next `refuel`. */
  fuel: i32;
  words: usize;
  cells: usize;
  width: i32;
  source: usize;
  processes: usize;
  processesEnd: usize;
  /** By the address of a channel: a list of the edges that may receive on it, in the order of their processes. */
  receivers: usize;
  hasUrgentChannels: i32;
  beforeUpdate: Code;
  afterUpdate: Code;
  /** A list of the processes whose location decides which variables are live, or 0 if none is ever dead. */
  dependents: usize;
  /** Each as wide as a state. */
  alwaysLive: usize;
  live: usize;
  initial: usize;
  vector: usize;
  sequences: usize;
  output: usize;
  outputEnd: usize;
}

// @inline
export function network(): Network {
  return changetype<Network>(0);
}

// @inline
export function get(cell: Cell): i32 {
  return ((load<i32>(network().words + 4 * cell.word) >> cell.shift) & cell.mask) + cell.base;
}

// @inline
export function put(cell: Cell, value: i32): void {
  const at = network().words + 4 * cell.word;
  store<i32>(at, (load<i32>(at) & ~(cell.mask << cell.shift)) | ((value - cell.base) << cell.shift));
}

/** Leaves the current state to the general successor function. */
// @inline
export function giveUp(): void {
  unreachable();
}
