import fc from "fast-check";
import { expect, it } from "vitest";
import { spell } from "../../src/output/verifyta/labels.ts";
import { constantOf, isStrict, matrixOf, minimalEntries } from "../../src/output/verifyta/matrix.ts";
import { RUNS } from "../properties/scale.ts";

it.each([
  ["a[i+1].f:=-g(x,!b)", "a[i + 1].f = -g(x, !b)"],
  ["x-y>=2 and not done // why", "x - y >= 2 && not done"],
  ["i ++ ,--j,k+=b?1:0", "i++, --j, k += b ? 1 : 0"],
  ["x'==0&&forall(i:id_t)ok[i]", "x' == 0 && forall(i : id_t) ok[i]"],
])("spells %s", (written, spelt) => {
  expect(spell(written)).toBe(spelt);
});

it("keeps a zone's meaning in its minimal entries", () => {
  const clocks = ["0", "a", "b", "c"];
  const index = fc.nat(3);
  const constraints = fc.array(fc.tuple(index, index, fc.nat(2), fc.boolean()), { maxLength: 12 });
  const named = (i, j, bound, strict) => ({ clock: clocks[i], minus: clocks[j], bound, strict });
  fc.assert(
    fc.property(fc.tuple(fc.constant(0), index, index, index), constraints, (point, slacks) => {
      const zone = slacks
        .filter(([i, j, slack]) => i !== j && (i > 0 || slack < point[j]))
        .map(([i, j, slack, strict]) => named(i, j, point[i] - point[j] + slack, strict && slack > 0));
      const matrix = matrixOf(zone, clocks);
      const minimal = minimalEntries(matrix).map(([i, j]) =>
        named(i, j, constantOf(matrix[i][j]), isStrict(matrix[i][j])),
      );
      expect(matrixOf(minimal, clocks)).toEqual(matrix);
    }),
    { seed: 1, numRuns: 100 * RUNS },
  );
});
