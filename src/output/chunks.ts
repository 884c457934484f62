/** Long outputs are made piece by piece, so that they need little memory and can be cut short. */

const CHUNK_LENGTH = 1 << 16;

/** Joins small pieces of text into chunks of a size that is cheap to write. */
export function* inChunks(pieces: Iterable<string>): Iterable<string> {
  let chunk = "";
  for (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  if (chunk !== "") yield chunk;
}

export function* mapPieces(pieces: Iterable<string>, change: (piece: string) => string): Iterable<string> {
  for (const piece of pieces) yield change(piece);
}

/** The text of `JSON.stringify` for plain data, in a piece for each element of an object's arrays. */
export function* jsonPieces(value: unknown): Iterable<string> {
  if (Array.isArray(value)) {
    yield "[";
    for (const [at, element] of value.entries()) yield `${at > 0 ? "," : ""}${JSON.stringify(element ?? null)}`;
    yield "]";
  } else if (typeof value === "object" && value !== null) {
    yield "{";
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    for (const [at, [name, field]] of fields.entries()) {
      yield `${at > 0 ? "," : ""}${JSON.stringify(name)}:`;
      yield* jsonPieces(field);
    }
    yield "}";
  } else yield JSON.stringify(value);
}

export function* jsonLine(value: object): Iterable<string> {
  yield* inChunks(jsonPieces(value));
  yield "\n";
}
