// How many permutations are proved to be symmetries, for four like processes and one piece of code.
import { expect, it } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { Network } from "../../src/network/semantics/network.ts";

function permutationsOf(declarations: string, labels: string, query = "true"): number {
  const model = new LoadedModel(
    `typedef int[1,4] id_t; int[0,4] owner; int[0,9] n; bool mark[id_t]; broadcast chan all; ${declarations}
    process P(const id_t me) { state A, B; init A;
      trans A -> B { assign owner = me, mark[me] = true; }, B -> A { ${labels} }; }
    process Q() { state A; init A; trans A -> A { sync all!; }; } system P, Q;`,
    {},
  );
  const { property } = model.prepare(`E<> ${query}`).query ?? {};
  if (property?.kind !== "E<>") throw new Error(`${query} is no predicate`);
  const visible = [{ predicate: property.predicate, polarity: "holds" }] as const;
  return Math.round(Math.exp(new Network(model.checked, { visible, usesSymmetry: true }).symmetry?.logOfOrder ?? 0));
}

const running = (body: string): [string, string] => [`int f() { int i; ${body} return 0; }`, "assign n = f();"];

it.each<[number, string, string, string?]>([
  [24, "", "guard owner > 0 && !!owner;"],
  [4, "", "guard owner > 2;"],
  [1, "", "guard owner + n == 3;"],
  [1, "", "assign owner++;"],
  [6, "", "guard owner - 1;"],
  [6, "", "assign owner = 1;"],
  [24, "chan c[4];", "guard owner != 0; sync c[owner - 1]!;"],
  [24, "", "select i : int[0,3]; assign owner = i + 1;"],
  [6, "", "select i : int[1,3]; assign owner = i;"],
  [6, "int[0,3] few;", "assign few = owner;"],
  [1, "bool any;", "assign any = owner;"],
  [24, "struct { int[0,4] from; bool b; } a, b;", "guard a != b; assign a.from = me, b = a;"],
  [6, "void reset() { id_t i; owner = i; }", "assign reset();"],
  [24, "", "assign mark[1] = 0, mark[2] = 0, mark[3] = 0, mark[4] = 0;"],
  [2, "", "assign mark[1] = 0, mark[2] = 0, n++, mark[3] = 0, n++, mark[4] = 0;"],
  [1, "", "assign owner = 1, owner = 2, owner = 3, owner = 4;"],
  [24, "", "sync all?; assign mark[me] = n;"],
  [1, "", "sync all?; assign owner = me;"],
  [24, ...running("for (i = 1; i <= 4; i++) if (i != owner) mark[i] = !mark[i];")],
  [6, ...running("for (i = 1; i < 4; i++) mark[i] = 0;")],
  [1, ...running("for (i = 1; i <= 4; i++) { mark[i] = 0; i++; }")],
  [24, ...running("for (k : id_t) if (mark[k]) i++;")],
  [24, ...running("for (k : id_t) if (mark[k]) return 1;")],
  [1, ...running("for (k : id_t) { if (mark[k]) return 1; if (k == owner) return 2; }")],
  [1, ...running("for (k : id_t) if (mark[k]) owner = k;")],
  [1, ...running("for (k : id_t) mark[k] = !mark[owner];")],
  [1, ...running("for (k : id_t) { if (mark[k]) n = 1; else n = 0; }")],
  [4, "", "", "P(1).B && P(2).B"],
  [2, "", "", "P(1).B && P(2).A"],
  [24, "", "", "exists (i : id_t) exists (j : id_t) i != j && P(i).B && P(j).B"],
])("%i with %s %s", (permutations, declarations, labels, query) => {
  expect(permutationsOf(declarations, labels, query)).toBe(permutations);
});
