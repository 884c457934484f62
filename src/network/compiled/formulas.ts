import { ALWAYS, type ClockFormula, NEVER } from "../clock-formula.ts";

/** Numbers formulas for WebAssembly: NEVER is 0, ALWAYS is 1, and one that is not convex is negative. */
export class Formulas {
  private readonly all: ClockFormula[] = [NEVER, ALWAYS];
  private readonly numbers = new Map<string, number>();

  numberOf(formula: ClockFormula): number {
    if (formula === NEVER || formula === ALWAYS) return this.all.indexOf(formula);
    const key = formula.join(";");
    const number = this.numbers.get(key) ?? (formula.length > 1 ? -1 : 1) * (this.all.push(formula) - 1);
    this.numbers.set(key, number);
    return number;
  }

  at(number: number): ClockFormula {
    return this.all[Math.abs(number)];
  }
}
