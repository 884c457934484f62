import { describe, expect, it } from "vitest";
import { sized } from "../small.ts";
import { oneEdge, problemsOf, verdictOf } from "./fixture.ts";

const repeated = (count: number, text: (at: number) => string, separator = "") =>
  Array.from({ length: count }, (_, at) => text(at)).join(separator);
const indexed = (depth: number, inner: string) => `${"a[".repeat(depth)}${inner}${"]".repeat(depth)}`;
const callers = (count: number, depth: number) =>
  `int a[1]; int f0() { return a[0]; } ${repeated(count, (at) => `int f${at + 1}() { return ${indexed(depth, `f${at}()`)}; }`)}`;
const guardedCallers = (count: number, depth: number) =>
  `int n; void f0() { n = 1; } ${repeated(count, (at) => `void f${at + 1}() { ${"if (n == 0) ".repeat(depth)} f${at}(); }`)}`;
const depth = sized(24, 240);

describe("a model within the limits runs, with", () => {
  it.each([
    ["deeply nested indices", oneEdge("int a[1];", `assign a[0] = ${indexed(490, "0")};`)],
    [
      "deeply nested quantifiers",
      oneEdge("int n;", `guard ${repeated(400, (at) => `forall (i${at} : int[0, 0]) `)} n == 0;`),
    ],
    ["deep nesting across calls", oneEdge(callers(4, 390), "assign a[0] = f4();")],
    ["many nested calls, each inside nested ifs", oneEdge(guardedCallers(190, 5), "assign f190();")],
    [
      "deeply nested conditions that may fail",
      oneEdge("int a[1], n; clock x;", `guard ${"a[n] == 0 && (a[n] == 1 || (".repeat(120)}x >= n${"))".repeat(120)};`),
    ],
    [
      "long runs of conditions in deep nesting",
      oneEdge(
        "int a[1], n;",
        `guard ${repeated(depth, (at) => (at % 2 ? "n < 0 || " : "n < 1 && ").repeat(511), "(")} a[n] == 0${")".repeat(depth - 1)};`,
      ),
    ],
    ["a very long update", oneEdge("int n;", `assign ${repeated(sized(13_000, 130_000), () => "n = 0", ",")};`)],
  ])("%s", { timeout: 60_000 }, async (_, model) => {
    expect(await verdictOf(model, "E<> P.B")).toBe("satisfied");
  });
});

describe("a model is refused for", () => {
  it.each([
    ["deeper nesting across calls", oneEdge(callers(5, 390)), /limit of 1600/],
    ["more ifs around nested calls", oneEdge(guardedCallers(190, 6)), /limit of 1600/],
    ["too many parameters", oneEdge(`void f(${repeated(30_001, (at) => `int p${at}`, ",")}) {}`), /at most 30000/],
    [
      "the room that results of calls take",
      oneEdge("typedef int T[1000000]; T t; T f() { return t; }", `assign ${repeated(9, () => "t = f()", ",")};`),
      /limit of 8000000/,
    ],
  ])("%s", (_, model, message) => {
    expect(problemsOf(model)).toMatchObject([{ severity: "error", message: expect.stringMatching(message) }]);
  });
});
