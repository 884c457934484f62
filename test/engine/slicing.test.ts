import { describe, expect, it } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { type Pace, UNLIMITED } from "../../src/base/pace.ts";
import type { Result } from "../../src/index.ts";
import type { Expression } from "../../src/language/checked.ts";
import { type Slice, sliceOf } from "../../src/network/analysis/slice.ts";
import { loadModel } from "../small.ts";

/** P is what the query asks about. It needs two time units to get to C. */
function withBystander(declarations: string, body: string): string {
  return `int[0,3] n, m; int[0,1] pit[3]; clock x, y; broadcast chan b; chan c; urgent chan u; ${declarations}
    process P() { state A, B, C; init A; trans A -> B { guard y > 1; sync b!; }, B -> C { guard y > 2; }; }
    process Q() { ${body}; } system P, Q;`;
}

function sliceFor(text: string, predicate: string, pace: Pace = UNLIMITED): Slice {
  const model = new LoadedModel(text, { file: "model.xta" });
  const { property } = model.prepare(`E<> ${predicate}`).query as { property: { predicate: Expression } };
  return sliceOf(model.checked, [property.predicate], "values", pace);
}

describe("a process is dropped only if its code is proved valid", () => {
  it.each([
    [true, "", "guard n < 3; assign n++;"],
    [true, "", "guard n != 0; assign n -= 1;"],
    [true, "", "guard n < 3 && pit[n] == 0; assign pit[n] = 1, n = n + 1;"],
    [true, "", "assign n = n == 3 ? 0 : n + 1, m = (m + 1) % 4;"],
    [true, "", "select i : int[0,3]; guard i > 0; assign n = 3 / i, x = i;"],
    [true, "void f() { if (n >= 3) return; n++; }", "assign f();"],
    [true, "void f(int k) { int i; for (i = 0; i < k; i++) pit[i] = 1; }", "assign n = 3, f(n);"],
    [false, "", "guard n <= 3; assign n++;"],
    [false, "", "guard n < 3; assign n++, n++;"],
    [false, "", "guard n < 3 || m == 0; assign n++;"],
    [false, "", "guard pit[n] == 0 && n < 3; assign n++;"],
    [false, "", "guard pit[0] == 0; assign pit[m] = 1, pit[0]++;"],
    [false, "", "assign n = 1 / m;"],
    [false, "void f() { n = 3; }", "guard n < 3; assign f(), n++;"],
    [false, "void f(int[0,3] &k) { k++; }", "assign f(n);"],
    [false, "void f() { if (m == 0) n = 3; n++; }", "guard n < 3; assign f();"],
    [false, "void f() { for (i : int[0,1]) n++; }", "guard n < 3; assign f();"],
    [false, "void f() { int i; for (i = 0; i <= 3; i++) pit[i] = 1; }", "assign f();"],
    [false, "void f() { int i; for (i = 0; i < 3; i++) i = 0; }", "assign f();"],
    [false, "void f() { while (n == 0) m = 0; }", "assign f();"],
  ])("%s: %s %s", (isDropped, declarations, labels) => {
    const text = withBystander(declarations, `state A; init A; trans A -> A { ${labels} }`);
    expect(sliceFor(text, "P.C").processes).toBe(isDropped ? 1 : 2);
  });

  it("which a receiver's guard does not show if the sender comes between", async () => {
    const text = `int[0,3] n; chan c; process P() { state A, B; init A; }
      process Q() { state A; init A; trans A -> A { sync c!; assign n = 3; }; }
      process R() { state A; init A; trans A -> A { guard n < 3; sync c?; assign n++; }; } system P, Q, R;`;
    const { verdict, reason } = await loadModel(text).verify("E<> P.B");
    expect([verdict, reason]).toEqual(["error", expect.stringContaining("R.A -> R.A")]);
  });

  it.each([
    ["A -> X { sync c!; }, X -> B { assign n = 3; }", "A -> B { guard n < 3; sync c?; assign k = n; }, X -> B { }"],
    ["A -> B { sync c!; assign n = 3; }, X -> B { }", "A -> X { guard n < 3; assign k = n; }, X -> B { sync c?; }"],
  ])("nor if a branch point lies between: %s", async (sender, receiver) => {
    const text = `int[0,3] n; int[0,2] k; chan c; process P() { state A, B; init A; }
      process Q() { state A, B; branchpoint X; init A; trans ${sender}; }
      process R() { state A, B; branchpoint X; init A; trans ${receiver}; } system P, Q, R;`;
    const { verdict, reason } = await loadModel(text).verify("E<> P.B");
    expect([verdict, reason]).toEqual(["error", expect.stringContaining("of k")]);
  });

  it("and the proof is given up where calls multiply", () => {
    const calls = Array.from({ length: 40 }, (_, at) => `void f${at + 1}() { f${at}(); f${at}(); }`).join(" ");
    const text = withBystander(`void f0() { } ${calls}`, "state A, B; init A; trans B -> B { assign f40(); }");
    expect(sliceFor(text, "P.C").processes).toBe(2);
  });

  it("and the work on a long function grows with its length alone", () => {
    const workFor = (length: number): number => {
      const body = Array.from({ length }, (_, at) => `all[${at}] = 1;`).join(" ");
      const text = withBystander(
        `int all[${length}]; void f() { ${body} }`,
        "state A; init A; trans A -> A { assign f(); }",
      );
      let work = 0;
      const pace = (amount = 1): void => {
        work += amount;
      };
      expect(sliceFor(text, "P.C", pace).processes).toBe(1);
      return work;
    };
    expect(workFor(800)).toBeLessThan(5 * workFor(200));
  });

  it("and no meta counter is left looking like statistics", async () => {
    const body = "state A; init A; trans A -> A { assign count++; }, A -> A { guard count > 3; }";
    const { verdict, reason } = await loadModel(withBystander("meta int count = 32760;", body)).verify("A[] n == 0");
    expect([verdict, reason]).toEqual(["error", expect.stringContaining("32768")]);
  });
});

describe("a process is dropped only if it cannot hold up the others", () => {
  it.each([
    [true, "state A { x <= 1 }; init A; trans A -> A { guard x == 1; assign x = 0; }"],
    [true, "state A { x < 1 }, B; commit B; init A; trans A -> B { guard x > 0; }, B -> A { assign x = 0; }"],
    [true, "state A { x <= 1 }, B { x <= 2 }, C; init A; trans A -> B { }, B -> C { guard x >= 2; }"],
    [true, "state A, B { x <= 1 }; init A; trans A -> B { sync b?; assign x = 0; }, B -> A { }"],
    [false, "state A { x <= 1 }; init A; trans A -> A { guard x == 1; }"],
    [false, "state A { x <= 0 }; init A; trans A -> A { assign x = 0; }"],
    [false, "state A { x < 1 }, B; init A; trans A -> B { guard x >= 1; }"],
    [false, "state A { x <= 1 }, B; init A; trans A -> B { guard n == 1; }"],
    [false, "state A { x <= 1 }, B; init A; trans A -> B { sync c!; }"],
    [false, "state A { x <= 1 }, B; urgent A; init A; trans A -> B { guard x == 1; }"],
    [false, "state A { x <= 1 }, B { x <= 1 }; urgent B; init A; trans A -> B { }, B -> B { assign x = 0; }"],
    [false, "state A, B { x <= 1 }; init A; trans A -> B { sync b?; }, B -> A { }"],
    [false, "state A, B; commit B; init A; trans A -> B { sync b?; }"],
  ])("%s: %s", async (isDropped, body) => {
    const text = withBystander("", body);
    expect(sliceFor(text, "P.C").processes).toBe(isDropped ? 1 : 2);
    for (const trace of isDropped ? ([undefined, "some"] as const) : [undefined]) {
      const result = await loadModel(text).verify("E<> P.C", { trace });
      expect(result.verdict, result.reason).toBe(isDropped ? "satisfied" : "not-satisfied");
    }
  });

  it("as it can by an urgent channel, or for liveness and deadlocks by moving at all", async () => {
    const hurried = withBystander("urgent broadcast chan now;", "state A; init A; trans A -> A { sync now!; }");
    expect((await loadModel(hurried).verify("E<> P.C")).verdict).toBe("not-satisfied");
    const text = `process P() { state A, B; urgent A; init A; trans A -> B { }; }
      process Q() { state A; init A; trans A -> A { }; } system P, Q;`;
    expect((await loadModel(text).verify("A<> P.B")).verdict).toBe("not-satisfied");
    expect((await loadModel(text).verify("A<> P.B", { ignoreZeno: true })).verdict).toBe("satisfied");
    expect((await loadModel(text).verify("E<> P.B && deadlock")).verdict).toBe("not-satisfied");
  });
});

it("a committed receiver is kept, as it lets the sender of a broadcast through", async () => {
  const text = `broadcast chan b; process P() { state A; commit A; init A; }
    process Q() { state A, B; init A; trans A -> B { sync b!; }; }
    process R() { state A, B; commit A; init A; trans A -> B { sync b?; }, A -> B { }; } system P, Q, R;`;
  expect((await loadModel(text).verify("E<> Q.B")).verdict).toBe("satisfied");
});

describe("a query that shares a search", () => {
  async function inTurn(text: string, formulas: string[]): Promise<Result[]> {
    const model = loadModel(text);
    const results: Result[] = [];
    for (const [at, formula] of formulas.entries())
      results.push(await model.verify(formula, { upcoming: formulas.slice(at + 1), threads: 1 }));
    return results;
  }

  it.each([
    ["an unsupported rate", "w' == 2", "w >= 3"],
    ["an unsupported clock difference", "true", "w - x <= far"],
  ])("is spared %s that only another one needs", async (_, rate, guard) => {
    const text = `clock x, w; int n, far; process P() { state A { x <= 4 }, B { x <= 6 && ${rate} }; init A;
      trans A -> B { assign far = 5000; }, B -> B { guard ${guard}; assign n = 1; }; } system P;`;
    const verdicts = async (...formulas: string[]) => (await inTurn(text, formulas)).map(({ verdict }) => verdict);
    expect(await verdicts("A[] P.A || P.B", "E<> n == 1")).toEqual(["satisfied", "unsupported"]);
    expect(await verdicts("E<> P.A", "E<> P.B", "E<> n == 1")).toEqual(["satisfied", "satisfied", "unsupported"]);
  });

  const counting = `int[0,999999999] n; process P() { state A, B; init A;
    trans A -> A { assign n = (n + 1) % 1000000000; }; } system P;`;

  it("does not wait for a variable that multiplies the states, and leaves the search to the next", async () => {
    const [first, second] = await inTurn(counting, ["A[] P.A", "E<> P.A && n == 20000"]);
    expect([first.verdict, second.verdict]).toEqual(["satisfied", "satisfied"]);
    expect(first.stats.explored).toBeLessThan(20_000);
    expect(second.stats.stored).toBe(20_001);
  });

  it("is not ended by the memory that another one needs", async () => {
    const text = counting.replace("n;", "n, all[400];").replace("% 1000000000", "% 1000000000, all[n % 400] = n");
    const options = { upcoming: ["E<> P.B && all[0] < 0"], threads: 1, memoryLimit: 8 * 2 ** 20 };
    expect((await loadModel(text).verify("A[] P.A", options)).verdict).toBe("satisfied");
  });
});

describe("of many independent counters", () => {
  const text = `int[0,9] n[12];
    process P(const int[0,11] i) { state A; init A; trans A -> A { guard n[i] < 9; assign n[i]++; }; } system P;`;

  it("each query searches its own, and a shared search has all that its queries need", async () => {
    const model = loadModel(text);
    const formulas = [
      "A[] n[0] < 10",
      "E<> n[1] + n[2] == 18",
      "E<> n[1] + n[2] + n[3] == 27",
      "A[] n[1] < 10",
      "sup: n[4]",
      "sup: n[5]",
    ];
    const results = [];
    for (const [at, formula] of formulas.entries())
      results.push(await model.verify(formula, { upcoming: formulas.slice(at + 1), reductions: { symmetry: false } }));
    expect(results.map(({ verdict }) => verdict)).toEqual(formulas.map(() => "satisfied"));
    expect(results[0].stats.stored).toBe(10);
    expect(results[5].values?.[0].value).toBe(9);
  });

  it("a trace is one of the whole model", async () => {
    const { trace } = await loadModel(text.replace("n[i]++;", "n[i]++, n[11] = 3;")).verify("E<> n[3] == 2", {
      trace: "some",
    });
    expect(trace?.steps.at(-1)?.state.variables).toEqual([0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 3]);
  });
});
