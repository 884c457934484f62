import { describe, expect, it } from "vitest";
import { loadModel } from "../small.ts";

const network = (declarations, update = "") =>
  `${declarations} process P() { state A, B; init A; trans A -> B { ${update && `assign ${update};`} }; } system P;`;

/** The value of `body`, a function of `k = 0`: as the checker folds it, and as generated code computes it. */
async function bothWays(body, declarations = "") {
  const source = `${declarations} int32_t f(int k) { ${body} } int32_t r; int zero;`;
  const outcomes: unknown[] = [];
  for (const argument of ["0", "zero"]) {
    const { verdict, values } = await loadModel(network(source, `r = f(${argument})`)).verify("sup{P.B}: r");
    outcomes.push(values?.[0].value ?? verdict);
  }
  return outcomes;
}

describe("folding and generated code agree", () => {
  it.each([
    ["(k + 7) ** 33", Number(BigInt.asIntN(32, 7n ** 33n))],
    ["(k - 3) ** 2147483647 * (k - 3)", 1],
    ["(k + 2) ** 32", 0],
    ["(k + 2) ** -1 + (k - 1) ** -3", -1],
    ["k ** -1", "error"],
    ["1 << k + 31", -(2 ** 31)],
    ["1 << k + 32", "error"],
    ["8 >> k + 32", "error"],
    ["8 >> k - 1", "error"],
    ["(k + INT32_MIN) / -1", -(2 ** 31)],
    ["abs(k + INT32_MIN)", "error"],
    ["fint(k + 3e9)", "error"],
    ["fint(1.0 / k)", "error"],
    ["fint(0.0 / k)", "unsupported"],
    ["ilogb(k)", "error"],
    ["ilogb(nextafter(k + 1024.0, 0))", 9],
    ["fint(log(k + 100000)) * 10 + fint(ln(k + 100))", 54],
    ["signbit(k * -0.0) + 2 * signbit(k + 0.0)", 1],
    ["fpclassify(k) * 10 + fpclassify(k + 1)", 24],
    ["isfinite(k) + isinf(1.0 / k) + isnormal(k + 1) + isnan(k) + isunordered(k)", 3],
    ["fint(tgamma(k + 11))", 3628800],
    ["fint(ldexp(ldexp(k + 3, -1060), 1062))", 12],
    ["sum (i : int[1, 5]) k + INT32_MAX", 2147483643],
  ])("on %s", async (expression, value) => {
    expect(await bothWays(`return ${expression};`)).toEqual([value, value]);
  });

  it.each([
    ["erf(k + 0.5)", 0.5204998778130465],
    ["erf(k - 1.5)", -0.9661051464753108],
    ["erfc(k + 1)", 0.15729920705028513],
    ["erfc(k + 5)", 1.5374597944280351e-12],
    ["tgamma(k + 0.5)", Math.sqrt(Math.PI)],
    ["tgamma(k - 1.5)", (4 * Math.sqrt(Math.PI)) / 3],
    ["tgamma(k + 170.5)", 5.56209241456e305],
    ["lgamma(k + 100)", 359.1342053695754],
    ["lgamma(k - 0.5)", Math.log(2 * Math.sqrt(Math.PI))],
    ["fma(k + 0.1, 10, -1)", 2 ** -54],
  ])("on %s, to 13 digits", async (expression, value) => {
    expect(await bothWays(`return fabs(${expression} / ${value} - 1) < 1e-13;`)).toEqual([1, 1]);
  });

  const helpers = `typedef struct { int a; bool b; } S; typedef struct { int a; int b; } T;
    int bump(S &s) { return ++s.a; } S bumped(S &s) { s.a++; return s; } int first(S s, int n) { return s.a; }
    void twice(int &v) { v *= 2; } int seen(const bool &b) { return b; } S narrowed(T t) { return t; }`;
  it.each([
    ["S s; return first(s, bump(s));", 0],
    ["S s, t = {5, true}; return first(t, first(s, 0));", 5],
    ["S s; return s == bumped(s);", 0],
    ["T t = {1, 7}; S s = t; return s.b + narrowed(t).b;", 2],
    ["int a[12]; bool b[12]; a[11] = -4; b = a; a = b; return a[11];", 1],
    ["int n = 6; return seen(n);", 1],
    ["int n = 1; n += (n = 5); return n;", 6],
    ["int a[3], i; a[i] = ++i; return a[0] * 10 + a[1];", 10],
    ["int n = 2; twice(++n); twice(n += 1); return n;", 14],
    ["int n; ++(++n); (n = 10) += n; return n;", 20],
    ["int a[2], i; (a[i++] = 3) *= 2; return a[0] * 10 + i;", 61],
    ["S s, t = {4, true}; (s = t).a++; return s.a * 10 + t.a;", 54],
    ["int a, b; (k ? a : b) = 4; return a * 10 + b;", 4],
    ["int[2, 5] n, a[2]; return n + a[1];", 4],
    ["int n, s; while (n++, n < 4) s += n; do s++; while (n--, n > 2); return s;", 8],
    ["int i, s; for (i = 0; s += 10, i < 2; i++) s++; if (i = 0, i) s = 0; return s;", 32],
    ["double d = 1; d /= 4; d += k + 0.25; return fint(d * 10);", 5],
    ["double a[1] = {1.0 / k}, b[1] = a; return a == b;", 1],
  ])("on %s", async (body, value) => {
    expect(await bothWays(body, helpers)).toEqual([value, value]);
  });
});

describe("a value that zones do not track", () => {
  it.each(["fmax(d, 1.0) > 0", "copysign(1.0, d) > 0", "isnan(d)", "signbit(d)", "normal(0, 1) > 0"])(
    "decides nothing through %s",
    async (test) => {
      const model = loadModel(network("double d; bool b;", `d = -5.0, b = ${test}`));
      expect((await model.verify("E<> b")).verdict).toBe("unsupported");
    },
  );

  it("keeps the effects of a random function's operands", async () => {
    const model = loadModel(network("double d; int n;", "d = random(n++)"));
    expect((await model.verify("E<> n == 1")).verdict).toBe("satisfied");
  });
});

describe("the time limit ends", () => {
  const doubling = Array.from({ length: 60 }, (_, n) => `int f${n + 1}() { return f${n}() & f${n}(); }`).join(" ");
  it.each([
    ["calls that double at each level", `int n; int f0() { return n; } ${doubling}`, "n = f60()"],
    ["a loop of large copies", "int n; void f() { int a[99999], b[99999]; while (n == 0) a = b; }", "f()"],
  ])("%s", async (_, declarations, update) => {
    const result = await loadModel(network(declarations, update)).verify("E<> P.B", { timeLimit: 0.3 });
    expect(result).toMatchObject({ verdict: "unknown", reason: expect.stringMatching(/time limit/) });
  });
});

it("refuses a formula with exponentially many convex parts", async () => {
  const model = loadModel(
    "clock x[40]; process P() { state A { forall (i : int[0, 39]) x[i] != i + 1 }; init A; } system P;",
  );
  expect(await model.verify("E<> true")).toMatchObject({
    verdict: "unsupported",
    reason: expect.stringMatching(/convex parts/),
  });
});
