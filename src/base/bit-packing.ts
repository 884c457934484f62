/** Consecutive bits of a word, and where they go in a packed state. */
interface Run {
  readonly word: number;
  readonly shift: number;
  readonly mask: number;
  readonly packedWord: number;
  readonly packedShift: number;
}

type Transfer = (from: Int32Array, offset: number, to: Int32Array, start: number) => void;

/** Sets each word to its expression over `from`, whose words count from `at`. */
function compile(expressions: readonly string[]): Transfer {
  const body = expressions.map((expression, word) => `to[start+${word}]=${expression}`).join(";");
  return new Function("from", "at", "to", "start", body) as Transfer;
}

/**
 * Writes a state as those of its bits that may differ from a reference state. More bits can be added, and what has been
 * packed before keeps its meaning. Each state passes through here, so the code is generated for the bits.
 */
export class BitPacking {
  /** How many bits of a packed state are in use. */
  bits = 0;
  /** By word: the bits that are packed. */
  readonly varying: Int32Array;
  /** No bit of the state may be missing. */
  pack: Transfer = () => {};
  unpack: Transfer = () => {};
  private readonly runs: Run[] = [];

  /** A packed state has `width` words. */
  constructor(
    readonly reference: Int32Array,
    readonly width: number,
    varying: Int32Array,
  ) {
    this.varying = new Int32Array(reference.length);
    this.add(varying);
  }

  /** The bits in which a state differs from the reference, among those that are not packed. Undefined if none does. */
  missing(words: Int32Array, offset: number): Int32Array | undefined {
    const { reference, varying } = this;
    let any = 0;
    for (let word = 0; word < reference.length; word++)
      any |= (words[offset + word] ^ reference[word]) & ~varying[word];
    return any === 0 ? undefined : reference.map((bits, word) => (words[offset + word] ^ bits) & ~varying[word]);
  }

  /** The bits must be new, and fit. */
  add(masks: Int32Array): void {
    masks.forEach((bits, word) => {
      this.varying[word] |= bits;
      for (let rest = bits; rest !== 0; ) {
        const shift = lowestBit(rest);
        const ones = rest >>> shift === 2 ** 32 - 1 ? 32 : lowestBit(~(rest >>> shift));
        const length = Math.min(ones, 32 - (this.bits & 31));
        const mask = -1 >>> (32 - length);
        this.runs.push({ word, shift, mask, packedWord: this.bits >> 5, packedShift: this.bits & 31 });
        this.bits += length;
        rest &= ~(mask << shift);
      }
    });
    this.generate();
  }

  private generate(): void {
    const { reference } = this;
    const packed = new Array<string>(this.width).fill("0");
    const whole = Array.from(reference, String);
    for (const { word, shift, mask, packedWord, packedShift } of this.runs) {
      packed[packedWord] += `|((from[at+${word}]^${reference[word]})>>${shift}&${mask})<<${packedShift}`;
      whole[word] += `^(from[at+${packedWord}]>>${packedShift}&${mask})<<${shift}`;
    }
    [this.pack, this.unpack] = [compile(packed), compile(whole)];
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
