// The fields of a run of bits.
const WORD = 0;
const SHIFT = 1;
const MASK = 2;
const PACKED_WORD = 3;
const PACKED_SHIFT = 4;
const FIELDS = 5;

/**
 * Writes a state as those of its bits that may differ from a reference state. More bits can be added, and what has been
 * packed before keeps its meaning.
 */
export class BitPacking {
  /** How many bits of a packed state are in use. */
  bits = 0;
  /** By word: the bits that are packed. */
  readonly varying: Int32Array;
  readonly reference: Int32Array;
  private runs = new Int32Array(0);

  constructor(reference: Int32Array) {
    this.reference = reference;
    this.varying = new Int32Array(reference.length);
  }

  /** The bits in which a state differs from the reference, among those that are not packed. Undefined if none does. */
  missing(words: Int32Array, offset: number): Int32Array | undefined {
    const { reference, varying } = this;
    let any = 0;
    for (let word = 0; word < reference.length; word++)
      any |= (words[offset + word] ^ reference[word]) & ~varying[word];
    return any === 0 ? undefined : reference.map((bits, word) => (words[offset + word] ^ bits) & ~varying[word]);
  }

  /** The bits must be new. */
  add(masks: Int32Array): void {
    const runs = [...this.runs];
    masks.forEach((bits, word) => {
      this.varying[word] |= bits;
      for (let rest = bits; rest !== 0; ) {
        const shift = lowestBit(rest);
        const ones = rest >>> shift === 2 ** 32 - 1 ? 32 : lowestBit(~(rest >>> shift));
        const length = Math.min(ones, 32 - (this.bits & 31));
        const mask = -1 >>> (32 - length);
        runs.push(word, shift, mask, this.bits >> 5, this.bits & 31);
        this.bits += length;
        rest &= ~(mask << shift);
      }
    });
    this.runs = Int32Array.from(runs);
  }

  /** No bit of the state may be missing. */
  pack(words: Int32Array, offset: number, packed: Int32Array, start: number, width: number): void {
    const { runs, reference } = this;
    for (let word = 0; word < width; word++) packed[start + word] = 0;
    for (let at = 0; at < runs.length; at += FIELDS) {
      const word = runs[at + WORD];
      const field = ((words[offset + word] ^ reference[word]) >> runs[at + SHIFT]) & runs[at + MASK];
      packed[start + runs[at + PACKED_WORD]] |= field << runs[at + PACKED_SHIFT];
    }
  }

  unpack(packed: Int32Array, start: number, words: Int32Array): void {
    const { runs, reference } = this;
    for (let word = 0; word < reference.length; word++) words[word] = reference[word];
    for (let at = 0; at < runs.length; at += FIELDS) {
      const field = (packed[start + runs[at + PACKED_WORD]] >> runs[at + PACKED_SHIFT]) & runs[at + MASK];
      words[runs[at + WORD]] ^= field << runs[at + SHIFT];
    }
  }
}

export function bitCount(masks: Int32Array): number {
  let count = 0;
  for (const bits of masks) for (let rest = bits; rest !== 0; rest &= rest - 1) count++;
  return count;
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
