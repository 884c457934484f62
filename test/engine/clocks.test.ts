import { describe, expect, it } from "vitest";
import { loadModel } from "../small.ts";

const verify = (xta, query, options = {}) =>
  loadModel(xta, { file: "m.xta" }).verify(query, { threads: 1, ...options });
const verdict = async (xta, query, options = {}) => (await verify(xta, query, options)).verdict;
const valuesOf = async (xta, query) => (await verify(xta, query)).values.map(({ value }) => value);

describe("a clock with an initial value", () => {
  const model = `clock x = 40, y; process P() { state A { x >= 40 && x <= 45 }, Early, Late; init A;
    trans A -u-> Early { guard x < 40; }, A -> Late { guard x >= 43; }; } system P;`;

  it.each([
    ["A[] x - y == 40", "satisfied"],
    ["E<> x < 40", "not-satisfied"],
    ["E[] x >= 40", "satisfied"],
    ["A<> P.Late && y <= 5", "satisfied"],
    ["control: A[] x >= 40", "satisfied"],
    ["control: A<> P.Late && y == 3", "satisfied"],
    ["control: A[] (x >= 40 && A<> P.Late)", "satisfied"],
    ["E<> control: A<> x == 39", "not-satisfied"],
  ])("%s is %s", async (query, expected) => {
    expect(await verdict(model, query)).toBe(expected);
  });

  it("starts bounds, optima, approximations and traces", async () => {
    expect(await valuesOf(model, "bounds: x")).toEqual([40, "inf"]);
    expect(await valuesOf(model, "inf{P.Late}: x, y")).toEqual([43, 3]);
    expect(await valuesOf(model, "control_t*: A<> P.Late")).toEqual([3]);
    expect(await verdict(model, "E<> x < 40", { approximation: "hull" })).toBe("not-satisfied");
    expect((await verify(model, "E<> P.Late", { trace: "fastest" })).trace.steps[0].delay).toBe("3");
  });

  it.each(["x <= 1", "n == 1"])("that violates the invariant %s is reported with its place", async (invariant) => {
    const broken = `clock x = 2; int n; process Q() { state A; init A; }\nprocess P() { state A { ${invariant} }; init A; } system Q, P;`;
    for (const query of ["E<> true", "E[] true", "sup: x", "control: A[] true"]) {
      expect(await verify(broken, query)).toMatchObject({
        verdict: "error",
        reason: expect.stringContaining("invariant of P.A"),
        problems: [{ line: 2 }],
      });
    }
  });
});

describe("the largest constants", () => {
  /** Each stage may last K, so the first clock gets up to `count` times that. */
  const stages = (count) => {
    const all = [...Array(count).keys()];
    return `const int K = 100000000; clock x[${count}];
      process P() { state ${all.map((at) => `S${at} { x[${at}] <= K }`)}, End; init S0;
        trans ${all.slice(1).map((at) => `S${at - 1} -> S${at} { assign x[${at}] = 0; }`)},
          S${count - 1} -> End { guard forall (i : int[0,${count - 1}]) x[i] >= K; }; } system P;`;
  };

  it.each(["A<> P.End", "E<> P.End", "A[] P.End || !deadlock", "control: A<> P.End"])(
    "%s holds over five stages",
    async (query) => {
      expect(await verdict(stages(5), query)).toBe("satisfied");
    },
  );

  it("give a trace that is longer than any bound", async () => {
    const model = `clock x, age; int n; process P() { state A { x <= 99999999 }; init A;
      trans A -> A { guard x == 99999999 && age > 1 && n < 20; assign x = 0, n++; }; } system P;`;
    expect((await verify(model, "E<> n == 20", { trace: "some" })).trace.steps).toHaveLength(40);
  });

  it("give no verdict where a zone outgrows 32 bits", async () => {
    expect(await verify(stages(7), "A<> P.End")).toMatchObject({
      verdict: "unknown",
      reason: expect.stringContaining("32 bits"),
    });
  });
});

describe("a game", () => {
  // The hull of the first two zones of Hub lacks the late valuations of the third, although its start is inside.
  const detour = `clock a, b, age; process P() { state Start, D1, D2, D3, D4, Hub { a <= 3 && b <= 3 }, Sink, W1, W2, W3, W4, W5, Won; init Start;
    trans Start -> Hub { guard age <= 3; assign a = 0; }, Start -> Hub { guard age <= 3; assign b = 0; },
      Start -> D1 {}, D1 -> D2 {}, D2 -> D3 {}, D3 -> D4 {}, D4 -> Hub { guard age <= 3; assign a = 0, b = 0; },
      Hub -> Sink {}, Hub -> W1 { guard age > 4; }, W1 -> W2 {}, W2 -> W3 {}, W3 -> W4 {}, W4 -> W5 {}, W5 -> Won {}; } system P;`;

  it.each(["bfs", "dfs", "random"])("is won through valuations that the %s search reaches late", async (search) => {
    expect(await verdict(detour, "control: A<> P.Won", { search })).toBe("satisfied");
  });

  it.each([
    ["A { x' == 0 }; init A;", "unsupported"],
    ["A { x' == 2 }; init A;", "unsupported"],
    ["A, B { x' == 0 }; init A; trans A -u-> B {};", "unsupported"],
    ["A { y <= 1 }, B { x' == 0 }; init A; trans A -u-> B { guard y > 1; };", "satisfied"],
    ["A { unread' == 0 }; init A;", "satisfied"],
  ])("with the locations %s is %s", async (body, expected) => {
    const model = `clock x, y, unread; process P() { state ${body} } system P;`;
    for (const query of ["control: A[] y < 2 || x > 1", "E<> control: A[] y < 2 || x > 1", "control_t*: A<> x >= 1"])
      expect(await verdict(model, query)).toBe(expected);
  });
});
