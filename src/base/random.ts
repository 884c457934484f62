/** Gives repeatable whole numbers from 0 up to a limit, by xorshift. */
export function randomSource(seed: number): (below: number) => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (below) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 1) % below;
  };
}
