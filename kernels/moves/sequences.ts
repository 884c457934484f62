// Numbers sequences of integers, one element at a time, as the nodes of a trie in a hash table.
import { giveUp, network } from "./tables";

@unmanaged
export class Sequence {
  prefix: Sequence;
  last: i32;
  /** What is known of it, or 0. */
  value: i32;
}

const SLOT_BITS: u32 = 16;
const SLOT_BYTES: u32 = 16;

let size: u32 = 0;

/** The start of one kind of sequence. It is no address of a slot. */
// @inline
export function root(kind: usize): Sequence {
  return changetype<Sequence>(kind);
}

export function extended(prefix: Sequence, last: i32): Sequence {
  const hash = (changetype<u32>(prefix) * 0x85ebca6b + last) * 0x9e3779b1;
  for (let slot = hash >>> (32 - SLOT_BITS); ; slot = (slot + 1) & ((1 << SLOT_BITS) - 1)) {
    const sequence = changetype<Sequence>(network().sequences + slot * SLOT_BYTES);
    if (sequence.prefix === prefix && sequence.last === last) return sequence;
    if (sequence.prefix !== root(0)) continue;
    if (size === 3 << (SLOT_BITS - 2)) giveUp();
    size++;
    sequence.prefix = prefix;
    sequence.last = last;
    return sequence;
  }
}
