// What the model's code calls. A formula is a number, which is negative if it is not convex.
import { comparison, conjunction, disjunction } from "./host";
import { extended, root, type Sequence } from "./sequences";
import { type Cell, giveUp, network, put } from "./tables";

export const NEVER: i32 = 0;
export const ALWAYS: i32 = 1;

const MAX_CONSTANT: i32 = 100_000_000;

// The kinds of sequence.
const LABEL: usize = 1;
const CONJUNCTION: usize = 2;
const DISJUNCTION: usize = 3;
const COMPARISON: usize = 4;

// The kinds of element in a label.
export const EDGE: i32 = 0;
export const INVARIANT: i32 = 1;
const RESET: i32 = 2;
const RESET_VALUE: i32 = 3;
const RATE: i32 = 4;
export const DELAY: i32 = 5;

/** All that the current move does to the clocks. */
export let label: Sequence = root(LABEL);

// @inline
export function startLabel(guard: i32): void {
  label = extended(root(LABEL), guard);
}

/** The value is from 0 to 2 ** 28. */
// @inline
export function note(kind: i32, value: i32): void {
  label = extended(label, (value << 3) | kind);
}

// @inline
function clockConstant(value: f64): i32 {
  const whole = <i32>value;
  if (<f64>whole !== value || whole > MAX_CONSTANT || whole < -MAX_CONSTANT) giveUp();
  return whole;
}

export function storeCell(address: i32, value: i32): void {
  const cell = changetype<Cell>(network().cells + address * offsetof<Cell>());
  if (value < cell.min || value > cell.max) giveUp();
  put(cell, value);
}

export function reset(address: i32, from: i32, value: f64): void {
  const whole = clockConstant(value);
  if (from >= 0 || whole < 0) giveUp();
  note(RESET, address);
  if (whole > 0) note(RESET_VALUE, whole);
}

/** Which rate it is does not matter, as the step of such a move is never remembered. */
export function setRate(address: i32, rate: f64): void {
  if (rate !== 1) note(RATE, address);
}

export function compare(address: i32, minus: i32, bound: f64, operator: i32): i32 {
  const whole = clockConstant(bound);
  const known = extended(extended(extended(root(COMPARISON + operator), address), minus), whole);
  if (known.value === 0) known.value = 2 * comparison(address, minus, operator, whole) + 1;
  return known.value >> 1;
}

export function and(first: i32, second: i32): i32 {
  if (first === ALWAYS || second === NEVER) return second;
  if (second === ALWAYS || first === NEVER) return first;
  const known = extended(extended(root(CONJUNCTION), first), second);
  if (known.value === 0) known.value = 2 * conjunction(first, second) + 1;
  return known.value >> 1;
}

export function or(first: i32, second: i32): i32 {
  if (first === NEVER || second === ALWAYS) return second;
  if (second === NEVER || first === ALWAYS) return first;
  const known = extended(extended(root(DISJUNCTION), first), second);
  if (known.value === 0) known.value = 2 * disjunction(first, second) + 1;
  return known.value >> 1;
}
