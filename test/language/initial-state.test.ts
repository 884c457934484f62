import { describe, expect, it } from "vitest";
import { loadModel } from "../small.ts";
import { oneEdge, problemsOf, verdictOf } from "./fixture.ts";

const initials = (xta) => Object.fromEntries(loadModel(xta).checked.variables.map((each) => [each.name, each.initial]));

describe("initialisers", () => {
  it("give clocks their start, in arrays, structs and templates too", () => {
    const model = oneEdge("clock a[2] = {1, 2}; struct { int n; clock c; } s = {3, 4};", "", "clock x = 5;");
    expect(initials(model)).toEqual({ a: [1, 2], s: [3, 4], "P.x": [5] });
  });

  it.each(["-1", "0.5", "200000000", "random(2)"])("report a clock that starts at %s", async (start) => {
    const model = oneEdge(`clock x = ${start};`);
    expect(problemsOf(model)).toMatchObject([{ severity: "warning", line: 1 }]);
    expect(await verdictOf(model, "A[] x >= 0")).toBe("unsupported");
    expect(await verdictOf(model, "E<> P.B")).toBe("satisfied");
  });

  it.each([
    ["int v = fint(random(9));", "v > 3"],
    ["const double c = normal(0, 1);", "c < 0.5"],
    ["const double c = random(1); int v = fint(2 * c);", "v == 0"],
    ["double d[2] = {1.5, random(1)};", "d[1] < 0.5"],
    ['import "lib.so" { int size(); }; const int N = size();', "N > 0"],
  ])("leave unknown what is random or external: %s", async (declarations, test) => {
    expect(await verdictOf(oneEdge(declarations), "E<> P.B")).toBe("satisfied");
    expect(await verdictOf(oneEdge(declarations, `guard ${test};`), "E<> P.B")).toBe("unsupported");
  });

  it("make a model unsupported whose types rest on an external function", () => {
    const model = oneEdge('import "lib.so" { int size(); }; int a[size()];');
    expect(problemsOf(model)).toMatchObject([{ severity: "unsupported" }]);
  });

  it("name fields in any order", () => {
    const type = "typedef struct { int a, b, c; } S;";
    expect(initials(oneEdge(`${type} S s = { b: 2, 3, a: 1 };`))).toEqual({ s: [1, 2, 3] });
    for (const list of ["a: 1, a: 2, 3", "c: 1, 2, 3", "a: 1, d: 2, c: 3"]) {
      expect(problemsOf(oneEdge(`${type} S s = { ${list} };`))[0]).toMatchObject({ severity: "error" });
    }
  });
});

describe("start hooks", () => {
  it("run construction before beginning, and the global one before those of the processes", () => {
    const model = `int32_t order; void note(int digit) { order = 10 * order + digit; }
      void __ON_BEGIN__() { note(4); } void __ON_CONSTRUCT__() { note(1); }
      process P(const int[2, 3] id) {
        clock x; meta int m;
        void __ON_CONSTRUCT__() { note(id); m = id; } void __ON_BEGIN__() { note(id + 3); x = m + 1; }
        state A; init A;
      } system P;`;
    expect(initials(model)).toEqual({ order: [123456], "P(2).x": [3], "P(2).m": [2], "P(3).x": [4], "P(3).m": [3] });
  });

  it("decide what is reachable", async () => {
    const model = oneEdge("int a[3]; void __ON_BEGIN__() { for (i : int[0, 2]) a[i] = i; }", "guard a[2] == 2;");
    expect(await verdictOf(model, "E<> P.B")).toBe("satisfied");
  });

  it("can tell the members of a scalar set apart", async () => {
    const model = `typedef scalar[3] S; int made, turn;
      process P(const S id) {
        int rank; void __ON_CONSTRUCT__() { rank = made++; }
        state A, B; init A; trans A -> B { guard rank == turn; assign turn++; };
      } system P;`;
    expect(await verdictOf(model, "E<> turn == 3")).toBe("satisfied");
  });

  it("may give a double a random value", async () => {
    const model = oneEdge("double d; void __ON_BEGIN__() { d = fmax(random(5), 1); }");
    expect(await verdictOf(model, "E<> P.B")).toBe("satisfied");
    expect(await verdictOf(model, "E<> d > 2")).toBe("unsupported");
  });

  it.each(["n = fint(random(5));", "n = size();", "x = 0.5;"])("make every query unsupported by %s", async (body) => {
    const model = oneEdge(`import "lib.so" { int size(); }; int n; clock x; void __ON_BEGIN__() { ${body} }`);
    expect(await verdictOf(model, "E<> n == 0")).toBe("unsupported");
  });

  it("report an invalid evaluation", () => {
    const problems = problemsOf(oneEdge("int[0, 1] n; void __ON_CONSTRUCT__() { n = 2; }"));
    expect(problems).toMatchObject([{ severity: "error", message: expect.stringMatching(/2.*__ON_CONSTRUCT__/) }]);
  });

  it.each(["__ON_END__()", "__ON_DESTRUCT__()", "__ON_BEGIN__(int k)"])("do not include %s, and say so", (head) => {
    const model = oneEdge(`int n; void ${head} { n = 1; }`);
    expect(problemsOf(model)).toMatchObject([{ severity: "warning", message: expect.stringMatching(/not called/) }]);
    expect(initials(model)).toEqual({ n: [0] });
  });
});
