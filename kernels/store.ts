// Interned sets, in a chained hash table that the sweep also walks.
import { copyVectors } from "./dbm";
import {
  HASH,
  HEADER,
  MARKED,
  memberOf,
  NEXT,
  newArray,
  OWNER,
  SHAPE,
  STORED,
  setWord,
  shapeOf,
  sizeOf,
  zoneBytesOf,
} from "./layout";
import { allocate, free } from "./memory";

let chains: usize = 0;
let chainCount: u32 = 0;
let storedCount: u32 = 0;
export let storedBytes: usize = 0;

/** An array is padded with zeros to whole vectors. */
function contentBytes(shape: i32): usize {
  return shape > 0 ? zoneBytesOf(shape) : (<usize>(3 - shape) & ~3) << 2;
}

function hashOf(set: usize, bytes: usize): u32 {
  // Multiplying by 33 and folding the high bits down is a bijection on each lane, and quicker than a multiplication.
  let lanes = i32x4.splat(<i32>bytes);
  for (let at: usize = 0; at < bytes; at += 16) {
    lanes = i32x4.add(i32x4.add(lanes, v128.load(set + at)), i32x4.shl(lanes, 5));
    lanes = v128.xor(lanes, i32x4.shr_u(lanes, 11));
  }
  const golden = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
  let mixed = <u64>i64x2.extract_lane(lanes, 0) * golden;
  mixed = (rotl(mixed, 29) ^ <u64>i64x2.extract_lane(lanes, 1)) * golden;
  return <u32>(((mixed ^ (mixed >> 32)) * golden) >> 32);
}

function isEqual(first: usize, second: usize, bytes: usize): bool {
  for (let at: usize = 0; at < bytes; at += 16) {
    if (v128.any_true(v128.xor(v128.load(first + at), v128.load(second + at)))) return false;
  }
  return true;
}

// @inline
function chainOf(hash: u32): usize {
  return chains + ((<usize>(hash & (chainCount - 1))) << 2);
}

function link(set: usize): void {
  const chain = chainOf(load<u32>(set - HASH));
  store<usize>(set - NEXT, load<usize>(chain));
  store<usize>(chain, set);
}

function growChains(): void {
  const old = chains;
  const oldBytes: usize = 4 * <usize>chainCount;
  const bytes = max<usize>(4096, 4 * oldBytes);
  chains = allocate(bytes);
  chainCount = <u32>(bytes >> 2);
  memory.fill(chains, 0, bytes);
  for (let chain = old; chain < old + oldBytes; chain += 4) {
    for (let set = load<usize>(chain); set; ) {
      const next = load<usize>(set - NEXT);
      link(set);
      set = next;
    }
  }
  if (old) free(old, oldBytes);
}

function internContent(set: usize): usize {
  if (storedCount >= chainCount) growChains();
  const shape = shapeOf(set);
  const bytes = contentBytes(shape);
  const hash = hashOf(set, bytes);
  for (let other = load<usize>(chainOf(hash)); other; other = load<usize>(other - NEXT)) {
    if (load<u32>(other - HASH) === hash && shapeOf(other) === shape && isEqual(set, other, bytes)) return other;
  }
  const copy = allocate(HEADER + bytes) + HEADER;
  copyVectors(copy, set, bytes);
  store<i32>(copy - SHAPE, shape);
  store<u32>(copy - HASH, hash);
  store<u32>(copy - OWNER, STORED);
  link(copy);
  storedCount++;
  storedBytes += HEADER + bytes;
  return copy;
}

export function intern(set: usize): usize {
  if (load<u32>(set - OWNER) === STORED) return set;
  if (shapeOf(set) > 0) return internContent(set);
  const size = sizeOf(set);
  const array = newArray(size);
  v128.store(array + contentBytes(-size) - 16, i32x4.splat(0));
  for (let index = 0; index < size; index++) setWord(array, index, <i32>intern(memberOf(set, index)));
  return internContent(array);
}

export function mark(set: usize): void {
  if (load<u32>(set - OWNER) !== STORED) return;
  store<u32>(set - OWNER, MARKED);
  for (let index = 0, size = sizeOf(set); index < size; index++) store<u32>(memberOf(set, index) - OWNER, MARKED);
}

/** Frees each stored set that is not marked, and unmarks the others. */
export function sweep(): void {
  const end = chains + 4 * <usize>chainCount;
  for (let chain = chains; chain < end; chain += 4) {
    let from = chain;
    for (let set = load<usize>(from); set; set = load<usize>(from)) {
      if (load<u32>(set - OWNER) === MARKED) {
        store<u32>(set - OWNER, STORED);
        from = set - NEXT;
      } else {
        const bytes = HEADER + contentBytes(shapeOf(set));
        store<usize>(from, load<usize>(set - NEXT));
        free(set - HEADER, bytes);
        storedCount--;
        storedBytes -= bytes;
      }
    }
  }
}
