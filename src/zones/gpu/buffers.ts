import { USAGE } from "./device.ts";
import { DeviceFailure } from "./failure.ts";

const STORAGE = USAGE.storage | USAGE.copyFrom | USAGE.copyTo;
const MIN_WORDS = 16;

/** A device buffer that is replaced by a larger one when needed. */
export class GrowingBuffer {
  buffer: GPUBuffer;
  words: number;

  constructor(
    private readonly gpu: GPUDevice,
    words: number,
    private readonly usage: number = STORAGE,
  ) {
    this.words = Math.max(words, MIN_WORDS);
    this.buffer = gpu.createBuffer({ size: 4 * this.words, usage });
  }

  /** Starts afresh, with zeros. Returns the old buffer, to be destroyed once the commands that use it are submitted. */
  replace(words: number): GPUBuffer {
    const old = this.buffer;
    this.words = words;
    this.buffer = this.gpu.createBuffer({ size: 4 * words, usage: this.usage });
    return old;
  }

  /** Makes room for contents that are about to be overwritten. */
  reserve(words: number): void {
    if (words > this.words) this.replace(powerOfTwoFrom(words)).destroy();
  }
}

/** How many words each part of the device's memory should hold. */
export interface Capacities {
  scratch: number;
  pool: number;
  index: number;
  tail: number;
}

export const PAGES = 3;

const PART_NAMES: Record<keyof Capacities, string> = {
  scratch: "the temporary zones of one batch",
  pool: "the stored zones",
  index: "the hash table of zones",
  tail: "the answers of one batch",
};

/** Makes a part that proved too small larger, or fails if it is at the device's limit. */
export function enlarge(capacities: Capacities, part: keyof Capacities, limit: number): void {
  if (capacities[part] >= limit) {
    throw new DeviceFailure(`the device has no room for ${PART_NAMES[part]} (${(4 * limit) / 2 ** 20} MiB)`);
  }
  capacities[part] = Math.min(4 * capacities[part], limit);
}

export function powerOfTwoFrom(words: number): number {
  return 2 ** Math.ceil(Math.log2(words));
}
