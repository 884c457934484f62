/** Conditions on clocks, as trees. Clocks are numbered from 1, and clock 0 is always zero. */

/** `clock i - clock j` is within `bound`: `< c` is written `2c`, and `<= c` is `2c + 1`. */
export interface Atom {
  readonly kind: "atom";
  readonly i: number;
  readonly j: number;
  readonly bound: number;
}

export type Formula = boolean | Atom | { readonly kind: "and" | "or"; readonly parts: readonly Formula[] };

/** A simultaneous assignment: each clock in it becomes the old value of `source`, plus `offset`. */
export type Resets = ReadonlyMap<number, { readonly source: number; readonly offset: number }>;

export const AT_MOST_ZERO = 1;

export function boundOf(constant: number, isStrict: boolean): number {
  return 2 * constant + (isStrict ? 0 : 1);
}

export function constantOf(bound: number): number {
  return Math.floor(bound / 2);
}

export function isStrict(bound: number): boolean {
  return bound % 2 === 0;
}

/** A truth value if the answer follows from no clock being negative. */
export function atom(i: number, j: number, bound: number): Formula {
  if (i === j) return bound >= AT_MOST_ZERO;
  if (i === 0 && bound >= AT_MOST_ZERO) return true;
  return j === 0 && bound < AT_MOST_ZERO ? false : { kind: "atom", i, j, bound };
}

function junction(kind: "and" | "or", formulas: readonly Formula[]): Formula {
  const deciding = kind === "or";
  const parts: Formula[] = [];
  for (const formula of formulas) {
    if (formula === deciding) return deciding;
    if (typeof formula === "boolean") continue;
    if (formula.kind !== kind) parts.push(formula);
    else for (const part of formula.parts) parts.push(part);
  }
  return parts.length > 1 ? { kind, parts } : (parts[0] ?? !deciding);
}

export function all(formulas: readonly Formula[]): Formula {
  return junction("and", formulas);
}

export function any(formulas: readonly Formula[]): Formula {
  return junction("or", formulas);
}

export function not(formula: Formula): Formula {
  if (typeof formula === "boolean") return !formula;
  if (formula.kind === "atom") return atom(formula.j, formula.i, 1 - formula.bound);
  return junction(formula.kind === "and" ? "or" : "and", formula.parts.map(not));
}

/** What must hold before the resets for the formula to hold after them. */
export function precondition(formula: Formula, resets: Resets): Formula {
  if (typeof formula === "boolean" || resets.size === 0) return formula;
  if (formula.kind !== "atom") {
    return junction(
      formula.kind,
      formula.parts.map((part) => precondition(part, resets)),
    );
  }
  const [left, right] = [formula.i, formula.j].map((clock) => resets.get(clock) ?? { source: clock, offset: 0 });
  return atom(left.source, right.source, formula.bound + 2 * (right.offset - left.offset));
}

export function forEachAtom(formula: Formula, visit: (atom: Atom) => void): void {
  if (typeof formula === "boolean") return;
  if (formula.kind === "atom") visit(formula);
  else for (const part of formula.parts) forEachAtom(part, visit);
}

export function atomsOf(formula: Formula): Atom[] {
  const atoms: Atom[] = [];
  forEachAtom(formula, (atom) => atoms.push(atom));
  return atoms;
}

export function holdsIf(formula: Formula, holds: (atom: Atom) => boolean): boolean {
  if (typeof formula === "boolean") return formula;
  if (formula.kind === "atom") return holds(formula);
  return formula.parts[formula.kind === "and" ? "every" : "some"]((part) => holdsIf(part, holds));
}

/** Reads a union of zones, each as triples (i, j, bound), which is how strategies and symbolic paths hold them. */
export function fromTriples(zones: readonly (readonly number[])[]): Formula {
  const atomsIn = (triples: readonly number[]): Formula[] =>
    triples.flatMap((i, at) => (at % 3 === 0 ? [atom(i, triples[at + 1], triples[at + 2])] : []));
  return any(zones.map((triples) => all(atomsIn(triples))));
}
