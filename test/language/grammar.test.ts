import { describe, expect, it } from "vitest";
import { loadModel } from "../../src/index.ts";
import { oneEdge, problemsOf, verdictOf } from "./fixture.ts";

const problem = (severity, message) => ({ severity, message: expect.stringMatching(message) });

describe("words among symbols", () => {
  const warningsOf = (update) => problemsOf(oneEdge("bool a, b, c, r;", `assign ${update};`));
  it.each([
    "r = (not a && b)",
    "r = (not a || b)",
    "r = (not a == b)",
    "r = (not a ? b : c)",
    "r = (a || b and c)",
    "r = (a and b && a || c)",
    "r = (a imply b || c)",
    "r = a and b",
    "r |= a or b",
    "r = (a or b ? b : c)",
    "r = (a ? b : c and a)",
  ])("get a warning in %s", (update) => {
    expect(warningsOf(update)).toMatchObject([problem("warning", /reads as/)]);
  });

  it.each(["not a and b", "a && b or c", "a || b or c and a", "a || (b and c)", "a ? b or c : a", "(not a) && b"])(
    "get none in %s",
    (expression) => expect(warningsOf(`r = (${expression})`)).toEqual([]),
  );
});

describe("a warning marks", () => {
  it.each([
    [oneEdge("clock x;", "assign x == 0;"), /no effect; to assign/],
    [oneEdge("int n; void f() { n + 1; }"), /no effect/],
    [oneEdge("chan a, b; chan priority a < b < a;"), /listed twice/],
    [oneEdge("struct { const int n; } s;"), /'const' on a field/],
    ["int n; process T(bool &b) { state A; init A; } P = T(n); system P;", /keeps its own type/],
  ])("what is not acted on (%#)", async (model, message) => {
    expect(problemsOf(model)).toMatchObject([problem("warning", message)]);
    expect(await verdictOf(model, "A[] true")).toBe("satisfied");
  });

  it("an update block that a later one replaces", async () => {
    const model = oneEdge("int a, b; before_update { a = 1 } before_update { b = 1 }");
    expect(problemsOf(model)).toMatchObject([problem("warning", /replaces/)]);
    expect(await verdictOf(model, "E<> P.B && a == 0 && b == 1")).toBe("satisfied");
  });
});

describe("an empty range", () => {
  const empty = `const int N = 0; typedef int[1, N] E; int votes[E], spare[N]; int all() { return sum (i : E) votes[i]; }
    process Unused(const E id) { state A; init A; trans A -> A { guard all() > spare[0]; }; }`;
  it("does no harm outside the system", async () => {
    expect(await verdictOf(oneEdge(empty), "E<> P.B")).toBe("satisfied");
  });

  it.each([oneEdge(empty, "guard all() > 0;"), oneEdge(empty, "select i : E;"), oneEdge(empty, "", "E e;")])(
    "is an error where the system uses it (%#)",
    (model) => expect(problemsOf(model)).toContainEqual(expect.objectContaining(problem("error", /1\.\.0 is empty/))),
  );
});

describe("a clock test in a condition", () => {
  const declarations = "clock x; double d; int n; void f() { d = x > 1 ? 1.0 : 2.0; if (2 * x > 1) d = 0; n++; }";
  it.each([
    ["d = x > 1 ? 1.0 : 2.0", "satisfied"],
    ["f()", "satisfied"],
    ["n = x > 1 ? 1 : 2", "unsupported"],
    ["d = x > n++ ? 1.0 : 2.0", "unsupported"],
  ])("leaves %s %s", async (update, verdict) => {
    expect(await verdictOf(oneEdge(declarations, `assign ${update};`), "E<> P.B")).toBe(verdict);
  });
});

describe("arms of different kinds", () => {
  it.each([
    oneEdge("bool v; chan a; broadcast chan b;", "sync (v ? a : b)!;"),
    oneEdge("bool v; chan a[2]; urgent chan b[2];", "sync (v ? a : b)[0]?;"),
    `bool v; chan a; broadcast chan b;
      process T(broadcast chan &p, broadcast chan &q) { state A; init A; trans A -> A { sync (v ? p : q)!; }; }
      P = T(a, b); system P;`,
  ])("are unsupported for channels (%#)", async (model) => {
    expect(await verdictOf(model, "A[] true")).toBe("unsupported");
    expect(problemsOf(model)).toMatchObject([problem("unsupported", /arms/)]);
  });

  it("are unsupported for clocks where a run gets to them", async () => {
    const model = oneEdge("bool v; hybrid clock h; clock x;", "assign (v ? h : x) = 0;");
    expect(await verdictOf(model, "E<> P.B")).toBe("unsupported");
  });

  it("are an error as a target, however deep", () => {
    const model = oneEdge("bool v, b[2]; int a[2];", "assign (v ? a : b)[0] = 5;");
    expect(problemsOf(model)).toMatchObject([{ severity: "error" }]);
  });
});

it.each([
  ["!(x' == 0)", "unsupported"],
  ["x < 1 || x' == 0", "unsupported"],
  ["v imply x' == 0", "satisfied"],
])("the invariant %s makes a query %s", async (invariant, verdict) => {
  const model = `clock x; bool v; process P() { state A { ${invariant} }; init A; } system P;`;
  expect(await verdictOf(model, "E<> x > 2")).toBe(verdict);
});

it.each([
  ["x[0] = x[1] = n++", "satisfied"],
  ["x[n] = x[1 - n] = 0, n++", "satisfied"],
  ["x[0] = x[n++] = n", "unsupported"],
])("the chain %s is %s", async (update, verdict) => {
  expect(await verdictOf(oneEdge("clock x[2]; int n;", `assign ${update};`), "E<> P.B && n == 1")).toBe(verdict);
});

it("measures a clock plus a constant", async () => {
  const model = loadModel("clock x; process P() { state A { x < 4 }; init A; } system P;");
  expect((await model.verify("sup: x + 1, x, x - 6")).values).toEqual([
    { expression: "x + 1", value: 5, strict: true },
    { expression: "x", value: 4, strict: true },
    { expression: "x - 6", value: -2, strict: true },
  ]);
  expect((await model.verify("inf: 2 + x")).values).toMatchObject([{ value: 2, strict: false }]);
  expect((await model.verify("sup: 2 * x")).verdict).toBe("unsupported");
});

it("takes a process without a body, unless the system uses it", () => {
  expect(problemsOf(oneEdge("process Later(int n) {}"))).toEqual([]);
  expect(problemsOf("process Later() {} system Later;")).toMatchObject([problem("error", /no locations/)]);
});

it("calls a synchronisation without a direction unsupported", async () => {
  expect(await verdictOf(oneEdge("chan a;", "sync a;"), "E<> P.B")).toBe("unsupported");
  expect(problemsOf(oneEdge("chan a;", "sync a;"))).toMatchObject([problem("unsupported", /CSP/)]);
});

describe("one run reports", () => {
  it("errors in the structure of XTA with those in its labels", () => {
    const model = `chan c; int n
      process P() { state A, B;
        init a;
        trans A -> B { sync c!; guard n > 0; },
          B -> A { sync c; },
          B -> B { assign m++; }; }
      process Q() { state A init A; }
      system P, Q, R;`;
    const lines = problemsOf(model).map(({ line }) => line);
    expect(lines).toEqual([1, 3, 4, 5, 6, 7, 8]);
  });

  it.each([
    ["{", "}"],
    ["if (true) {", "}"],
    ["do {", "} while (true);"],
  ])("only the limit for 501 times %s", (open, close) => {
    const model = oneEdge(`void f() { ${open.repeat(501)} ${close.repeat(501)} } int n;`, "assign f(), n++;");
    expect(problemsOf(model)).toMatchObject([problem("error", /limit of 500/)]);
  });
});
