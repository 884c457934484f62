import type { Expression } from "../../language/checked.ts";
import type { Layout } from "../analysis/layout.ts";

/**
 * Leaves out each conjunct that sets a clock's rate just as an earlier one does. A quantifier reaches as far right as it
 * can, so `forall (i : T) a[i]' == 0 && forall (i : T) b[i]' == 0` sets every rate of `b` once for each `i`.
 */
export function withoutRepeatedRates(formula: Expression, layout: Layout): Expression {
  const seen = new Set<string>();
  const keep = (part: Expression): Expression | undefined => {
    if (part.kind === "binary" && part.operator === "&&" && part.type.kind === "constraint") {
      const [left, right] = [keep(part.left), keep(part.right)];
      if (left === part.left && right === part.right) return part;
      return left && right ? { ...part, left, right } : (left ?? right);
    }
    if (part.kind !== "rate") return part;
    const clock = layout.fixedAddress(part.clock);
    const rate = part.rate.kind === "literal" ? `=${part.rate.value}` : layout.fixedAddress(part.rate);
    if (clock === undefined || rate === undefined) return part;
    const key = `${clock} ${rate}`;
    if (seen.has(key)) return undefined;
    seen.add(key);
    return part;
  };
  return keep(formula) ?? formula;
}
