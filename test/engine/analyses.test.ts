import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { Expression } from "../../src/language/checked.ts";
import {
  bitRange,
  difference,
  intersection,
  isSubset,
  NO_BITS,
  overlap,
  runsOf,
  union,
} from "../../src/network/analysis/bits.ts";
import { Ranges } from "../../src/network/analysis/ranges.ts";
import { RUNS } from "../properties/scale.ts";
import { loadModel, sized } from "../small.ts";

const verify = (xta: string, query: string, options = {}) => loadModel(xta).verify(query, { threads: 1, ...options });
const verdict = async (xta: string, query: string, options = {}) => (await verify(xta, query, options)).verdict;
const steps = (declarations: string, ...updates: string[]) =>
  `${declarations} process P() { state L0${updates.map((_, at) => `, L${at + 1}`).join("")}; init L0;
    trans ${updates.map((update, at) => `L${at} -> L${at + 1} { assign ${update}; }`).join()}; } system P;`;

describe("a variable has room for", () => {
  const PAIR = "typedef struct { int a; int b; } Pair;";
  it.each([
    [
      "a field of a call in one arm",
      `${PAIR} Pair p; bool c; int w = 41, r; Pair f() { Pair t = { 0, w }; return t; }`,
      "r = (c ? p : f()).b",
      41,
    ],
    ["a boolean element that was given -3", "bool a[1]; int c[1], r;", "a[0] = -3, c = a, r = c[0]", 1],
    ["a boolean array that was given integers", "bool a[1]; int n[1] = { -3 }, c[1], r;", "a = n, c = a, r = c[0]", 1],
    [
      "a boolean field of a local",
      "struct { int on; } s; int r, n = -2; void f() { struct { bool on; } t = { n }; s = t; }",
      "f(), r = s.on",
      1,
    ],
    [
      "a boolean field that is returned",
      "typedef struct { bool on; } B; struct { int on; } s, n = { -2 }; int r; B f() { return n; }",
      "s = f(), r = s.on",
      1,
    ],
    ["an integer beside a fraction", "struct { double d; int n; } s = { -0.5, 0 }; int r;", "s.n = 3, r = s.n", 3],
    ["a value behind a constant reference", "int w = 9, r; int f(const int[0,1] &v) { return v; }", "r = f(w)", 9],
    ["the least value of a local", "int r, z; int f(int k) { int[5,9] t[2]; return t[k]; }", "r = f(z)", 5],
    [
      "the end of a long chain of copies",
      `int r, ${Array.from({ length: 12 }, (_, at) => `v${at}`).join()}; void f() { r = v0; ${Array.from({ length: 11 }, (_, at) => `v${at} = v${at + 1};`).join("")} v11 = 77; }`,
      Array(13).fill("f()").join(),
      77,
    ],
  ])("%s", async (_, declarations, update, value) => {
    expect(await verdict(steps(declarations, update), `E<> P.L1 && r == ${value}`)).toBe("satisfied");
  });
});

describe("the range of an operation on bits", () => {
  it("has every value that it can give, and little more", () => {
    const spans = ["int[-9,-2]", "int[-3,5]", "int[0,0]", "int[2,9]", "int[6,6]", "int[28,31]"];
    const operations = {
      "&": (a, b) => a & b,
      "|": (a, b) => a | b,
      "^": (a, b) => a ^ b,
      "<<": (a, b) => a << b,
      ">>": (a, b) => a >> b,
    };
    const cases = spans.flatMap((a) =>
      spans.flatMap((b) => Object.keys(operations).map((operator) => ({ a, b, operator }))),
    );
    const edges = cases.map(({ a, b, operator }) => `L -> L { select a : ${a}, b : ${b}; guard a ${operator} b; }`);
    const { checked } = new LoadedModel(`process P() { state L; init L; trans ${edges.join()}; } system P;`, {});
    const ranges = new Ranges(checked);
    const valuesOf = (type: string) => {
      const [min, max] = JSON.parse(type.slice(3));
      return Array.from({ length: max - min + 1 }, (_, at) => min + at);
    };
    const wrong = cases.filter(({ a, b, operator }, at) => {
      const { min, max } = ranges.of(checked.processes[0].edges[at].guard as Expression);
      const rights = valuesOf(b).filter((right) => operator.length === 1 || right >= 0);
      const values = valuesOf(a).flatMap((left) => rights.map((right) => operations[operator](left, right)));
      const isTooWide = a === "int[2,9]" && b === "int[6,6]" && max - min > 2 * Math.max(1, ...values);
      return isTooWide || values.some((value) => value < min || value > max);
    });
    expect(wrong).toEqual([]);
  });
});

describe("a wide state", () => {
  const model = (padding: number) => `int a[${padding}], b[${padding}]; int[0,3] n;
    process P() { state L; init L; trans L -> L { select i : int[0,3]; guard a[i * ${Math.floor(padding / 4)}] < 1;
      assign a[i * ${Math.floor(padding / 4)}]++, b[${padding - 1} - n] = i, n = (n + 1) % 4; }; } system P;`;

  it("is stored in blocks, and told from the others like a narrow one", async () => {
    const ask = (padding: number) =>
      verify(model(padding), `A[] a[0] + b[${padding - 1}] + b[${padding - 2}] < 9`, {
        certify: true,
        reductions: { slicing: false },
      });
    const [narrow, wide] = [await ask(4), await ask(131)];
    expect([wide.verdict, wide.certified, wide.stats.stored]).toEqual(["satisfied", true, narrow.stats.stored]);
  });
});

describe("a meta variable", () => {
  it.each([
    ["meta int[0,3] m;", ["m = 3", "m -= 2"], "satisfied"],
    ["meta int[0,3] m;", ["m += 2", "m += 2"], "error"],
    ["meta int m = 1;", ["m = 0", "m *= 40000"], "satisfied"],
    ["meta int m = 32767;", ["m = 0", "m++"], "satisfied"],
    ["meta int m; int k = 20000;", ["m += k", "m += k"], "error"],
    ["meta int m;", ["m += -20000", "m += -20000"], "error"],
    ["meta int m; bool a[1];", ["m++", "a[m++] = true"], "error"],
    ["meta int m; void add(int &v) { v += 20000; }", ["add(m)", "add(m)"], "error"],
  ])("is ordinary in %s with %s", async (declarations, updates, expected) => {
    expect(await verdict(steps(declarations, ...updates), "E<> P.L2")).toBe(expected);
  });

  const counting = `meta int turns, by[2]; void count(int i) { by[i] += 2; }
    process P() { state A; init A; trans A -> A { select i : int[0,1]; assign turns++, count(i); }; } system P;`;

  it("adds no states if it only keeps statistics", async () => {
    expect(await verify(counting, "A[] P.A")).toMatchObject({ verdict: "satisfied", stats: { stored: 1 } });
  });

  it("is counted for a query that reads it", async () => {
    expect(await verdict(counting, "E<> turns == 5 && by[1] == 4")).toBe("satisfied");
  });
});

describe("the guard of a branch", () => {
  const network = ({ globals = "", sender = "", other = "", chain = "", guard = "v == 0", order = "S, O, R" }) =>
    `int v, w; clock x; broadcast chan c; void set(int &r) { r = 1; } ${globals}
    process S() { state A, B; branchpoint K; init A; trans A -> K { sync c!; }, K -> B { ${sender} }; }
    process O() { state A, B; init A; trans A -> B { sync c?; ${other} }; }
    process R() { state A, B; branchpoint K, L; init A; trans A -> K { sync c?; ${chain} }, K -> L {}, L -> B { guard ${guard}; }; }
    system ${order};`;

  it.each([
    ["the sender's branch", { sender: "assign v = 1;" }],
    ["a sender later in the system", { sender: "assign v = 1;", order: "R, O, S" }],
    ["a reference", { sender: "assign set(v);" }],
    ["a reset", { sender: "assign x = 0;", guard: "x > 1" }],
    ["an earlier receiver", { other: "assign v++;" }],
    ["before_update", { globals: "before_update { v = 1 }" }],
    ["an edge two branch points back", { chain: "assign v = 1;" }],
  ])("is unsupported if %s may change what it reads", async (_, parts) => {
    expect(await verdict(network(parts), "E<> R.B")).toBe("unsupported");
  });

  it.each([
    ["another variable", { sender: "assign set(w);", chain: "assign w++;" }],
    ["a later receiver", { other: "assign v++;", order: "S, R, O" }],
    ["after_update", { globals: "after_update { v = 1 }" }],
  ])("is evaluated in spite of %s", async (_, parts) => {
    expect(await verdict(network(parts), "E<> R.B")).toBe("satisfied");
  });

  it("may read what its own process changes when that sends", async () => {
    const model = `chan c; process P(const int[0,1] id) { bool sent; state A, B; branchpoint K; init A;
      trans A -> A { sync c!; assign sent = true; }, A -> A { sync c?; }, A -> K { sync c?; }, K -> B { guard sent; }; } system P;`;
    expect(await verdict(model, "E<> P(0).B")).toBe("satisfied");
  });
});

describe("clock bounds", () => {
  it.each([
    ["a guard", "guard x < 9 || a[i] == 0;", "A[] true"],
    ["a query", "", "E<> P.B && (x < 9 || a[i] == 0) && i == 0"],
  ])("keep %s from an invalid evaluation that only larger values get to", async (_, guard, query) => {
    const model = `clock x; int a[1], i = 1;
      process P() { state A { x <= 4 }, B { x <= 4 }, C; init A; trans A -> B {}, B -> C { ${guard} }; } system P;`;
    expect(await verdict(model, query)).toBe(guard ? "satisfied" : "not-satisfied");
  });

  it("cover the difference to a clock that starts above 0", async () => {
    const model = `clock x = 7, y; process P() { state A, B, C; init A;
      trans A -> B { guard y >= 20; }, B -> C { guard x - y < 7; }; } system P;`;
    expect(await verdict(model, "E<> P.C")).toBe("not-satisfied");
  });

  it.each(["x < 9", "x >= 1"])("let a receiver behind a branch point stay out only where %s fails", async (guard) => {
    const model = `clock x; broadcast chan c;
      process S() { state A { x <= 4 }, B { x <= 4 }, C; init A; trans A -> B { guard x >= 2; }, B -> C { sync c!; }; }
      process R() { state A, B; branchpoint K; init A; trans A -> K { guard ${guard}; }, K -> B { sync c?; }; } system S, R;`;
    expect(await verdict(model, "E<> S.C && R.A")).toBe("not-satisfied");
  });

  it.each([
    ["a reference", "void copy(clock &to, clock &from) { to = from; }", "copy(x[0], y[0])"],
    ["a whole array", "", "x = y"],
    ["a third clock", "clock z;", "z = y[0], x[0] = z"],
    ["a hook", "bool now; void copy() { if (now) x[0] = y[0]; now = false; } after_update { copy() }", "now = true"],
  ])("pass through a copy by %s to another process", async (_, declarations, update) => {
    const model = `clock x[1], y[1], t; bool done; ${declarations}
      process P() { state A { t <= 2 }, B; urgent B; init A; trans A -> B { assign ${update}, done = true; }; }
      process Q() { state A, Two, More; init A;
        trans A -> Two { guard done && x[0] >= 2; }, A -> More { guard done && x[0] > 2; }; } system P, Q;`;
    expect([await verdict(model, "E<> Q.Two"), await verdict(model, "E<> Q.More")]).toEqual([
      "satisfied",
      "not-satisfied",
    ]);
  });
});

describe("a bound by the current value", () => {
  const waiting = (update: string, more = "", system = "P") => `int d = 2, n; clock x, y; chan go;
    process P() { state Count {y <= 0}, A {y <= 1}, B, Late; init Count;
      trans Count -> Count { guard n < 3000; assign n++; }, Count -> A { guard n == 3000; },
        A -> A { guard y == 1; assign y = 0, n = (n + 1) % 7; }, A -> B { guard x == d; assign ${update}; },
        B -> Late { guard x == d; }, B -> Late { sync go?; assign x = 0; }; }
    ${more} system ${system};`;
  const stored = async (xta: string, currentBounds = true) =>
    (await verify(xta, "A[] n >= 0", { reductions: { currentBounds, committedPassing: false } })).stats.stored - 3000;

  it("takes over from the step cache once it makes a difference", async () => {
    expect(await stored(waiting("x = 0, d = 2000"))).toBeLessThan(300);
    expect(await stored(waiting("x = 0, d = 2000"), false)).toBeGreaterThan(2000);
  });

  it("holds while another process writes only as the clock is set", async () => {
    const writer = "process Q() { state L; init L; trans L -> L { sync go!; assign d = 2000; }; }";
    expect(await stored(waiting("x = 0", writer, "P, Q"))).toBeLessThan(300);
  });

  it("counts for a sender's branch, whose guard comes before the receiver sets the clock", async () => {
    const model = `clock x, y; int d = 5; chan c;
      process P() { state A {y <= 3}, B, C; branchpoint K; init A;
        trans A -> K { sync c!; }, K -> B { guard x >= d; }, K -> C {}, C -> C { assign d = 9; }; }
      process Q() { state L, M; init L; trans L -> M { sync c?; assign x = 0; }; } system P, Q;`;
    expect((await verify(model, "E<> P.B", {})).verdict).toBe("not-satisfied");
  });
});

describe("a clock with a negative rate", () => {
  it.each([
    ["a guard", "guard x <= -1;", "", "E<> P.B"],
    ["a query", "", "", "A[] x >= -1"],
    ["a copy", "assign y = x;", "guard y < -2;", "E<> P.C"],
  ])("is read by %s with a negative bound", async (_, first, second, query) => {
    const model = `clock x, y; process P() { state A { x' == -1 }, B, C; init A;
      trans A -> B { ${first} }, B -> C { ${second} }; } system P;`;
    expect(await verdict(model, query)).toBe("unsupported");
  });
});

describe("folding keeps", () => {
  it.each([
    ["+n", 1],
    ["true && b", 1],
    ["true ? n : 3", 1],
    ["true ? n : r", 0],
    ["n", 0],
  ])("whether %s is a value or a place", async (operand, value) => {
    const declarations = "int n = 1, r; bool b = true; int f(const int &v) { n = 0; b = false; return v; }";
    expect(await verdict(steps(declarations, `r = f(${operand})`), `E<> P.L1 && r == ${value}`)).toBe("satisfied");
  });

  it.each([
    ["y[0] + clear()", "unsupported"],
    ["next() + y[i]", "unsupported"],
    ["i + y[i++]", "unsupported"],
    ["clear() + y[0]", "satisfied"],
    ["y[i] + next()", "satisfied"],
    ["1 + y[i++]", "satisfied"],
  ])("the order of evaluation in x = %s, or refuses", async (sum, expected) => {
    const declarations = "clock x, y[2]; int i; int clear() { y[0] = 0; return 1; } int next() { return ++i; }";
    expect(await verdict(steps(declarations, `x = ${sum}`), "E<> P.L1 && x == 1")).toBe(expected);
  });

  it("a constant reference through a partial instantiation", async () => {
    const model = `int n; process P(const int &r) { state A, B; init A; trans A -> A { guard n < 2; assign n++; },
      A -> B { guard r == 2; }; } Q(const int &s) = P(s); R = Q(n); system R;`;
    expect(await verdict(model, "E<> R.B")).toBe("satisfied");
  });
});

describe("the analyses are about linear", () => {
  it("in the elements of an array", async () => {
    const last = sized(49_999, 499_999);
    const model = steps(`int a[${last + 1}]; void f() { for (i : int[0,${last}]) a[i]++; }`, "f()", "f()");
    expect(await verdict(model, `E<> a[${last}] == 2`, { timeLimit: 20 })).toBe("satisfied");
  });

  it("in the receivers that pick among many channels", async () => {
    const model = `chan c[100000]; int k; process S() { state A, B; init A; trans A -> B { sync c[7]!; assign k++; }; }
      process R(const int[0,${sized(99, 999)}] id) { state A, B; init A; trans A -> B { guard id == 5; sync c[k + 7]?; }; } system S, R;`;
    expect(await verdict(model, "E<> R(5).B", { timeLimit: 10 })).toBe("satisfied");
  });

  it.each([
    [{ timeLimit: 0.01 }, "the time limit was reached"],
    [{ memoryLimit: 32 * 2 ** 20 }, "the memory limit was reached"],
  ])("and obey %o", async (limits, reason) => {
    const result = await verify(
      steps("int a[1000000], b[1000000], c[1000000], i;", "a[i] = b[i]++, c[i]++"),
      "E<> P.L1",
      limits,
    );
    expect(result).toMatchObject({ verdict: "unknown", reason, stats: { explored: 0 } });
  });

  it("in the locations of a process", async () => {
    const count = sized(1000, 6000);
    const each = (text: (at: number) => string) => Array.from({ length: count }, (_, at) => text(at)).join();
    const model = `clock x; int v[${count}]; process P() { state ${each((at) => `L${at}`)}, L${count}; init L0;
      trans ${each((at) => `L${at} -> L${at + 1} { guard x > ${at}; assign v[${at}]++; }`)}; } system P;`;
    expect(await verdict(model, "E<> P.L2", { timeLimit: 10 })).toBe("satisfied");
  });
});

it("refuses thousands of processes that may each copy any of thousands of clocks", async () => {
  const model = `typedef int[0,1999] I; clock x[I]; I k;
    process P(const I id) { state A; init A; trans A -> A { assign x[k] = x[1999 - k], k = id; }; } system P;`;
  expect(await verify(model, "A[] true")).toMatchObject({
    verdict: "unsupported",
    reason: expect.stringContaining("more than 5000000"),
  });
});

it("sets of bits behave like sets of numbers", () => {
  const words = 8;
  const position = fc.integer({ min: 0, max: 32 * words });
  const ranges = fc.array(fc.tuple(position, position), { maxLength: 4 });
  const treeOf = (list: number[][]) => list.map(([start, end]) => bitRange(start, end, words)).reduce(union, NO_BITS);
  const all = Array.from({ length: 32 * words }, (_, at) => at);
  const has = (list: number[][], at: number) => list.some(([start, end]) => start <= at && at < end);
  const listed = (bits) =>
    all.filter((at) =>
      runsOf(bits, words).some(({ first, end, mask }) => first <= at >> 5 && at >> 5 < end && (mask >> at) & 1),
    );
  const property = fc.property(ranges, ranges, (first, second) => {
    const [a, b] = [treeOf(first), treeOf(second)];
    const both = all.filter((at) => has(first, at) && has(second, at));
    const onlyFirst = all.filter((at) => has(first, at) && !has(second, at));
    expect(listed(union(a, b))).toEqual(all.filter((at) => has(first, at) || has(second, at)));
    expect([listed(intersection(a, b)), overlap(a, b)]).toEqual([both, both.length > 0]);
    expect([listed(difference(a, b)), isSubset(a, b)]).toEqual([onlyFirst, onlyFirst.length === 0]);
    expect(union(b, a) === b).toBe(onlyFirst.length === 0);
  });
  fc.assert(property, { seed: 1, numRuns: 40 * RUNS });
});
