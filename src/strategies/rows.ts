import type { Table } from "./table.ts";

const MOST_REMEMBERED = 1 << 14;
const CHUNK_LENGTH = 1 << 16;

/**
 * Gives the text of a state: that of each location, then of each of the variables. States share most of their packed
 * words, so the text of a word is remembered.
 */
export function rowWriter(
  { model, layout, states }: Table,
  variables: readonly number[],
  textOf: (address: number, value: number | null) => string,
): (row: number) => string {
  const byWord: number[][] = Array.from({ length: states.width }, () => []);
  for (const address of [...model.processes.keys(), ...variables]) byWord[layout.cells[address].word].push(address);
  const byMask = byWord.map(() => new Map<number, Map<number, string>>());
  const memos = states.masks.map((mask) =>
    byMask.map(
      (known, word) =>
        known.get(mask[word]) ?? (known.set(mask[word], new Map()).get(mask[word]) as Map<number, string>),
    ),
  );
  return (row) => {
    const memo = memos[states.maskIdOf(row)];
    let text = "";
    for (let word = 0; word < states.width; word++) {
      const bits = states.rows[row * states.stride + word];
      let part = memo[word].get(bits);
      if (part === undefined) {
        part = byWord[word].map((address) => textOf(address, states.valueOf(row, layout.cells[address]))).join("");
        if (memo[word].size < MOST_REMEMBERED) memo[word].set(bits, part);
      }
      text += part;
    }
    return text;
  };
}

/** Joins `count` pieces of text into chunks of a size that is cheap to write. */
export function* chunksOf(count: number, pieceAt: (position: number) => string): Iterable<string> {
  let chunk = "";
  for (let position = 0; position < count; position++) {
    chunk += pieceAt(position);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}
