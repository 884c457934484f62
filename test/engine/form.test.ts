import { describe, expect, it } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { UNLIMITED } from "../../src/base/pace.ts";
import { Layout } from "../../src/network/analysis/layout.ts";
import { Ranges } from "../../src/network/analysis/ranges.ts";
import type { Block, Routine, Step } from "../../src/network/codegen/form.ts";
import { Lowering } from "../../src/network/codegen/lowering.ts";
import { printJavaScript } from "../../src/network/codegen/print-javascript.ts";
import { oneEdge, verdictOf } from "../language/fixture.ts";

function lowered(declarations: string, update: string): Routine {
  const model = new LoadedModel(oneEdge(declarations, `assign ${update};`), { file: "m.xta" }).checked;
  const [edge] = model.processes[0].edges;
  return new Lowering(new Layout(model, new Ranges(model), [])).effect(edge.updates, edge.select);
}

function outlineOfStep(step: Step): string {
  switch (step.kind) {
    case "fault":
      return `${step.reason.kind}?`;
    case "primitive":
      return step.name;
    case "call":
      return `call(${outline(step.callee.body)})`;
    case "if":
      return `if(${outline(step.whenTrue)})`;
    case "loop":
    case "range":
      return `${step.kind}(${outline(step.body)})`;
    default:
      return step.kind;
  }
}

/** The steps that do more than set a register. */
function outline(block: Block): string {
  return block
    .filter(({ kind }) => kind !== "set")
    .map(outlineOfStep)
    .join(" ");
}

describe("the intermediate form", () => {
  it.each([
    ["checks from left to right", "a[n] = 1 / n << n", "index? division? shift? store"],
    ["checks a value before it is stored", "n = n + 1", "cellRange? storeField"],
    ["needs no check for a constant that fits", "n = 3", "storeField"],
    ["checks the right side of && only if the left holds", "b = b && a[n] > 0", "if(index?) storeField"],
    ["has no poll in a short loop", "b = exists (i : int[0,2]) a[i] > 0", "range(if(break)) storeField"],
    ["has a poll in a long loop", "b = exists (i : int[0,9999]) n > i", "range(poll if(break)) storeField"],
    ["has a poll in a loop without a bound", "spin()", "call(loop(if(break) poll))"],
  ])("%s", (_, update, expected) => {
    const { body } = lowered("int a[3]; int n = 1; bool b; void spin() { while (b) {} }", `${update}, n++, b = !b`);
    const end = " cellRange? storeField storeField";
    expect(outline(body)).toBe(expected + end);
  });

  it("reuses temporaries", () => {
    const { locals } = lowered("int a[3]; int n;", Array(200).fill("n = a[n] + a[n + 1] * a[n + 2]").join());
    expect(locals.length).toBeLessThan(8);
  });

  it("is printed without any text of the model", () => {
    const { body } = lowered("int marker; int markerOf() { if (marker > 0) return 1; }", "marker = markerOf()");
    const [callee] = body.flatMap((step) => (step.kind === "call" ? [step.callee] : []));
    const { code, constants } = printJavaScript(callee, [], UNLIMITED);
    expect(code).not.toContain("marker");
    expect(constants).toEqual(["function markerOf ends without returning a value"]);
  });
});

describe("an operand keeps its value while a later one writes, in", () => {
  it.each([
    ["a sum", "return i + (i = 2) + i;", 5],
    ["a comparison", "return i < ++i;", 1],
    ["the target of an assignment", "a[i] = ++i; return a[1];", 2],
    ["a compound assignment", "i += i++ + i; return i;", 4],
    ["a target that moves itself", "return (a[a[0]] = 2) + (++a[a[1]] += 1);", 6],
    ["an outer index", "m[1][2] = 7; return m[i][++i];", 7],
    ["arguments", "return digits(i, i++, i);", 112],
    ["a reference argument", "a[1] = 4; return first(a[i], i++);", 4],
    ["a built-in function", "return fint(fmin(i, i = 3));", 1],
    ["a conditional", "return (i > 0 ? i : 0) * 10 + (i > 0 && (i = 0) == 0);", 11],
  ])("%s", async (_, body, expected) => {
    const declarations = `int a[3], m[3][3], result;
      int digits(int x, int y, int z) { return 100 * x + 10 * y + z; }
      int first(int &x, int y) { return x; }
      int f(int[0,9] i) { ${body} }`;
    const model = oneEdge(declarations, "assign result = f(result + 1);");
    expect(await verdictOf(model, `E<> P.B && result == ${expected}`)).toBe("satisfied");
  });
});
