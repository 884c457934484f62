import type { ModelFunction, Variable } from "../../language/checked.ts";
import type { Span } from "../../language/source.ts";
import type { Layout } from "../analysis/layout.ts";
import type { Localisation } from "../analysis/localisation.ts";

/** What an emitter needs from the compiler. Each of the last three returns a number or a name, never a model's text. */
export interface Linker {
  readonly layout: Layout;
  readonly localisation: Localisation | undefined;
  /** Called for each expression, so that writing a huge function obeys the limits. */
  tick(): void;
  site(span: Span): number;
  constant(value: unknown): string;
  callee(callee: ModelFunction): string;
}

const MOST_NESTED = 100;
/** Code of this length counts as one more turn of a loop. */
export const CHARACTERS_IN_AN_ITERATION = 4096;

/** Puts a statement before the code that counts its work, so that the machine polls now and then. */
export function metered(code: string, moreCharacters = 0): string {
  const iterations = 1 + Math.floor((code.length + moreCharacters) / CHARACTERS_IN_AN_ITERATION);
  return `if((m.fuel-=${iterations})<0)m.refuel();${code}`;
}

/** Keeps the names that one generated function declares. */
export class Emitter {
  protected readonly linker: Linker;
  private readonly locals = new Map<Variable, string>();
  private readonly names = new Set<string>();
  private readonly closures: string[] = [];
  private depth = 0;
  protected temporariesInUse = 0;

  constructor(linker: Linker) {
    this.linker = linker;
  }

  /** Declares every name used so far. */
  declarations(): string {
    const names = [...this.names].map((name) => `${name}=0`).join();
    return `${names && `let ${names};`}${this.closures.join("")}`;
  }

  protected site(span: Span): number {
    return this.linker.site(span);
  }

  /** Other code may use it once the expression that is being written is finished. */
  protected temporary(): string {
    const name = `t${this.temporariesInUse++}`;
    this.names.add(name);
    return name;
  }

  protected local(variable: Variable): string {
    const name = this.locals.get(variable) ?? `v${this.locals.size}`;
    this.names.add(name);
    this.locals.set(variable, name);
    return name;
  }

  /** Starts on an expression. `leave` takes the result, and the expression's code. */
  protected enter(): number {
    this.linker.tick();
    this.depth++;
    return this.temporariesInUse;
  }

  /** JavaScript's parser cannot nest as deeply as a model may, so deep code moves into a closure beside the rest. */
  protected leave(inUse: number, code: string): string {
    this.temporariesInUse = inUse;
    if (this.depth-- % MOST_NESTED !== 0) return code;
    const name = `d${this.closures.length}`;
    this.closures.push(`const ${name}=()=>${code};`);
    return `${name}()`;
  }

  /** Frees the temporaries of finished code for reuse, so that a long function has a small stack frame. */
  protected releasing(inUse: number, code: string): string {
    this.temporariesInUse = inUse;
    return code;
  }
}
