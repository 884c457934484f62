import { type ClockFormula, NEVER, without } from "./clock-formula.ts";

/** Says how long ago the clocks were reset, as far as a zone tells. Only the order of the ages matters. */
export interface ClockAges {
  of(clock: number): number;
}

/**
 * The valuations of a discrete state that the caller cares about, such as the zone being expanded. Formulas need to be
 * right only there, so the choices that it rules out are never listed.
 */
export interface Scope {
  /** With these, symmetry orders equal members by their clocks, so the target of a move depends on the scope. */
  readonly ages?: ClockAges;
  /** Whether it has changed a formula. */
  readonly hasPruned?: boolean;
  /** A formula that is the same within the scope. Call it only with the network in the scope's state. */
  prune(formula: ClockFormula): ClockFormula;
  /**
   * Says that an invalid evaluation depends on a clock constraint being false. Lower and upper bounds keep only where a
   * constraint is true, so a search that relies on them throws here.
   */
  noteNegatedFault(): void;
}

export const EVERYWHERE: Scope = { prune: (formula) => formula, noteNegatedFault: () => {} };

/** `without`, pruned at each step, since the pieces multiply. */
export function withoutIn(scope: Scope, formula: ClockFormula, removed: ClockFormula): ClockFormula {
  let rest = formula;
  for (let at = 0; at < removed.length && rest !== NEVER; at++) rest = scope.prune(without(rest, [removed[at]]));
  return rest;
}
