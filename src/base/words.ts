/** Below this, a loop is faster than making a view. */
const FEW_WORDS = 48;

export function copyWords(to: Int32Array, at: number, from: Int32Array, offset: number, count: number): void {
  if (count < FEW_WORDS) for (let word = 0; word < count; word++) to[at + word] = from[offset + word];
  else to.set(count === from.length ? from : from.subarray(offset, offset + count), at);
}
