/** As much of WebAssembly's binary format as the generated code needs. */

export const I32 = 0x7f;
export const F64 = 0x7c;
export const EXTERNREF = 0x6f;
/** The type of a block without a result. */
export const NOTHING = 0x40;

export const OP = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  return: 0x0f,
  call: 0x10,
  drop: 0x1a,
  select: 0x1b,
  get: 0x20,
  set: 0x21,
  tee: 0x22,
  load: 0x28,
  store: 0x36,
  i32: 0x41,
  f64: 0x44,
  eqz: 0x45,
  negate: 0x9a,
  toDouble: 0xb7,
} as const;

/** Saturating. */
export const TO_INT = [0xfc, 0x02];

export const INT_OP = {
  ...{ "==": 0x46, "!=": 0x47, "<": 0x48, ">": 0x4a, "<=": 0x4c, ">=": 0x4e },
  ...{ "+": 0x6a, "-": 0x6b, "*": 0x6c, "/": 0x6d, "%": 0x6f, "&": 0x71, "|": 0x72, "^": 0x73, "<<": 0x74, ">>": 0x75 },
} as const;

export const DOUBLE_OP: Readonly<Record<string, number | undefined>> = {
  ...{ "==": 0x61, "!=": 0x62, "<": 0x63, ">": 0x64, "<=": 0x65, ">=": 0x66 },
  ...{ "+": 0xa0, "-": 0xa1, "*": 0xa2, "/": 0xa3, "<?": 0xa4, ">?": 0xa5 },
};

export interface Signature {
  readonly parameters: readonly number[];
  readonly results: readonly number[];
}

export interface WasmFunction extends Signature {
  readonly locals: readonly number[];
  readonly code: Bytes;
}

export class Bytes {
  readonly all: number[] = [];

  put(...bytes: number[]): this {
    for (const byte of bytes) this.all.push(byte);
    return this;
  }

  unsigned(value: number): this {
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) this.all.push((rest & 0x7f) | 0x80);
    this.all.push(rest);
    return this;
  }

  signed(value: number): this {
    let rest = value | 0;
    for (; rest < -0x40 || rest > 0x3f; rest >>= 7) this.all.push((rest & 0x7f) | 0x80);
    this.all.push(rest & 0x7f);
    return this;
  }

  double(value: number): this {
    const bytes = new DataView(new ArrayBuffer(8));
    bytes.setFloat64(0, value, true);
    return this.put(...new Uint8Array(bytes.buffer));
  }

  append({ all }: Bytes): this {
    for (const byte of all) this.all.push(byte);
    return this;
  }

  /** After its length. */
  sized(content: Bytes): this {
    return this.unsigned(content.all.length).append(content);
  }

  vector<Item>(items: readonly Item[], write: (item: Item, index: number) => void): this {
    this.unsigned(items.length);
    items.forEach(write);
    return this;
  }

  name(text: string): this {
    return this.vector([...text], (letter) => this.put(letter.charCodeAt(0)));
  }
}

/**
 * A module that imports `env.memory`, `env.table`, and functions named `env.0`, `env.1`, …, and puts its own functions
 * in the table from place 1 on.
 */
export function assemble(imports: readonly Signature[], functions: readonly WasmFunction[]): Uint8Array<ArrayBuffer> {
  const module = new Bytes().put(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
  const section = (id: number, write: (bytes: Bytes) => Bytes): Bytes => module.put(id).sized(write(new Bytes()));
  const keyOf = ({ parameters, results }: Signature): string => `${parameters}>${results}`;
  const types = [...new Map([...imports, ...functions].map((each) => [keyOf(each), each])).values()];
  const typeNumbers = new Map(types.map((type, number) => [keyOf(type), number]));
  const typeOf = (signature: Signature): number => typeNumbers.get(keyOf(signature)) as number;
  section(1, (bytes) =>
    bytes.vector(types, ({ parameters, results }) => {
      bytes.put(0x60);
      for (const list of [parameters, results]) bytes.vector(list, (type) => bytes.put(type));
    }),
  );
  section(2, (bytes) => {
    bytes.unsigned(imports.length + 2);
    bytes.name("env").name("memory").put(2, 0, 1);
    bytes.name("env").name("table").put(1, 0x70, 0, 1);
    for (const [index, each] of imports.entries()) bytes.name("env").name(`${index}`).put(0).unsigned(typeOf(each));
    return bytes;
  });
  section(3, (bytes) => bytes.vector(functions, (each) => bytes.unsigned(typeOf(each))));
  section(9, (bytes) =>
    bytes.put(1, 0, OP.i32, 1, OP.end).vector(functions, (_, index) => bytes.unsigned(imports.length + index)),
  );
  section(10, (bytes) =>
    bytes.vector(functions, ({ locals, code }) => {
      const body = new Bytes();
      bytes.sized(body.vector(locals, (type) => body.put(1, type)).append(code));
    }),
  );
  return Uint8Array.from(module.all);
}
