import { describe, expect, it } from "vitest";
import { loadModel } from "../small.ts";

const PLAIN = { inactiveClocks: false, deadVariables: false, lowerUpperBounds: false };

function automaton(states, edges, declarations = "") {
  const trans = edges ? `trans ${edges};` : "";
  return loadModel(`clock x, y; ${declarations} process P() { state ${states}; init A; ${trans} } system P;`);
}

/** The values, with a tilde before each strict one. */
async function valuesOf(model, formula, verdict = "satisfied") {
  const result = await model.verify(formula);
  expect(result.verdict, result.reason).toBe(verdict);
  expect((await model.verify(formula, { reductions: PLAIN })).values).toEqual(result.values);
  return result.values.map(({ value, strict }) => `${strict ? "~" : ""}${value}`).join(" ");
}

describe("integers", () => {
  const model = automaton("A, B", "A -> B { select i : int[0,4]; guard i != 2; assign n = i - 1; }", "int n = 9;");

  it("have extrema and intervals", async () => {
    expect(await valuesOf(model, "sup: n, -n")).toBe("9 1");
    expect(await valuesOf(model, "inf{P.A}: n")).toBe("9");
    expect(await valuesOf(model, "bounds: n")).toBe("-1 0 2 3 9 9");
  });

  it("are named as in the query", async () => {
    expect((await model.verify("sup{P.B}: n + 1")).values).toEqual([{ expression: "n + 1", value: 4, strict: false }]);
  });

  it("have no values where no state matches", async () => {
    expect(await valuesOf(model, "sup{n == 1}: n, x")).toBe("");
  });

  it("report an invalid evaluation", async () => {
    expect((await model.verify("sup: 1 / n")).verdict).toBe("error");
    expect(await valuesOf(model, "sup{n != 0}: 6 / n")).toBe("3");
  });
});

describe("clocks", () => {
  const counting = automaton(
    "A {x <= 3}, B {x < 2}",
    "A -> A { guard x == 3 && n < 100; assign x = 0, n++; }, A -> B { guard n == 100 && x > 1; assign x = 0; }",
    "int[0,100] n;",
  );

  it("are exact far above every constant", async () => {
    expect(await valuesOf(counting, "sup: y, x")).toBe("~305 3");
    expect(await valuesOf(counting, "inf{P.B}: y, x")).toBe("~301 0");
    expect(await valuesOf(counting, "bounds{n % 50 == 0 and P.A}: y")).toBe("0 3 150 153 300 303");
  });

  it("are unbounded through an endless delay or a cycle that takes time", async () => {
    expect(await valuesOf(automaton("A, B {y <= 0}", "A -> B { assign y = 0; }"), "sup{P.B}: x, y")).toBe("~inf 0");
    expect(await valuesOf(automaton("A {x <= 1}", "A -> A { assign x = 0; }"), "sup: x, y")).toBe("1 ~inf");
  });

  it("stay bounded if the cycle takes no time, or lies after the predicate", async () => {
    expect(await valuesOf(automaton("A {x <= 99}", "A -> A {}"), "sup: y")).toBe("99");
    expect(await valuesOf(automaton("A {x <= 99}, B", "A -> B {}"), "sup{P.A}: y")).toBe("99");
  });

  it("are unbounded through copies and offsets", async () => {
    const edges = "A -> B { assign y = x, x = 0, z = 0; }, B -> A { assign x = y, y = 0, z = 0; }";
    expect(await valuesOf(automaton("A {z <= 1}, B {z <= 1}", edges, "clock z;"), "sup: x")).toBe("~inf");
    expect(await valuesOf(automaton("A {y <= 0}", "A -> A { assign x = x + 1; }"), "sup: x")).toBe("~inf");
  });

  it("may be chosen by the state", async () => {
    const model = automaton(
      "A {x <= 2}, B {x <= 7}",
      "A -> B { guard x == 2; assign c[1] = 0, i = 1; }",
      "clock c[2]; int i;",
    );
    expect(await valuesOf(model, "sup: c[i]")).toBe("5");
  });

  it("have a last interval without end, which is in doubt if it may have gaps", async () => {
    const periodic = automaton("A {x <= 2}", "A -> A { guard x == 2; assign x = 0; }");
    expect(await valuesOf(automaton("A"), "bounds{x < 1 or x > 50}: x")).toBe("0 ~1 ~50 ~inf");
    expect(await valuesOf(periodic, "bounds: y")).toBe("0 ~inf");
    expect(await valuesOf(periodic, "bounds{x == 0}: y", "maybe-satisfied")).toMatch(/^0 0 2 2 .* 16 ~inf$/);
  });

  it("are found along a single path, of which little is stored", async () => {
    const edges = "A -> A { guard x == 1 && n < 5000; assign x = 0, n++; }";
    const { values, stats } = await automaton("A {x <= 1}", edges, "int n;").verify("sup: n");
    expect(values?.[0].value).toBe(5000);
    expect(stats.stored).toBeLessThan(1500);
  });

  it("are over-approximated with a stopwatch", async () => {
    const edges = "A -> B { assign x = 0; }, B -> B { assign x = 0; }";
    const model = automaton("A {x <= 40}, B {x <= 1 && y' == 0}", edges);
    expect(await valuesOf(model, "sup: y", "maybe-satisfied")).toBe("40");
  });
});

describe("a shared search", () => {
  async function inTurn(model, ...formulas) {
    const results = [];
    for (const [at, formula] of formulas.entries())
      results.push(await model.verify(formula, { upcoming: formulas.slice(at + 1) }));
    return results;
  }

  it("keeps a fault, or a doubt, to the query that it belongs to", async () => {
    const model = automaton("A {x <= 4}, B {x <= 6 && y' == 0}", "A -> B { assign n = 0; }", "int n = 1;");
    const verdicts = async (...formulas) => (await inTurn(model, ...formulas)).map(({ verdict }) => verdict);
    expect(await verdicts("sup: x", "sup: 1 / n", "inf: n")).toEqual(["satisfied", "error", "satisfied"]);
    expect(await verdicts("inf: x", "sup: y", "sup: n")).toEqual(["satisfied", "maybe-satisfied", "satisfied"]);
  });

  it.each([
    ["a stopwatch", "w' == 0", "w >= 3", "maybe-satisfied"],
    ["an unsupported rate", "w' == 2", "w >= 3", "unsupported"],
    ["an unsupported clock difference", "true", "w - y >= far", "unsupported"],
  ])("keeps %s to the query whose slice has it", async (_, rate, guard, verdict) => {
    const edges = `A -> B { assign far = 5000; }, B -> B { guard ${guard}; assign n = 1; }`;
    const verdicts = async (...formulas) => {
      const model = automaton(`A {x <= 4}, B {x <= 6 && ${rate}}`, edges, "clock w; int n, far;");
      return (await inTurn(model, ...formulas)).map(({ verdict }) => verdict);
    };
    expect(await verdicts("sup: x", "sup: n")).toEqual(["satisfied", verdict]);
    expect(await verdicts("sup: n", "sup: x")).toEqual([verdict, "satisfied"]);
  });

  it("does not take a clock difference into the coarse graph of another query", async () => {
    const edges = "A -> B { guard x == 2; assign y = 0; }, B -> B { guard x - y >= 2; assign n = 1; }";
    const results = await inTurn(automaton("A, B", edges, "int n, k;"), "sup{P.B}: k", "sup: n");
    expect(results.map(({ values }) => values[0].value)).toEqual([0, 1]);
    expect(results[0].stats.explored).toBeLessThan(results[1].stats.explored);
  });

  it("gives up a variable that multiplies the states", async () => {
    const model = automaton(
      "A {x <= 4}",
      "A -> A { guard x == 4; assign x = 0, n = (n + 1) % 1000000; }",
      "int[0,999999] n;",
    );
    const { values, stats } = await model.verify("sup: x", { upcoming: ["sup: n"] });
    expect(values?.[0].value).toBe(4);
    expect(stats.explored).toBeLessThan(20_000);
  });

  it("gives up clocks that multiply the zones", async () => {
    const model = loadModel(`clock t, u, c[5];
      process P(const int[0,4] id) { state A; init A; trans A -> A { guard t == 1; assign c[id] = 0; }; }
      process T() { state A {t <= 1 && u <= 50}; init A; trans A -> A { guard t == 1; assign t = 0; }; }
      system P, T;`);
    const { values, stats } = await model.verify("sup: t", {
      upcoming: [0, 1, 2, 3, 4].map((id) => `bounds: c[${id}]`),
    });
    expect(values?.[0].value).toBe(1);
    expect(stats.explored).toBeLessThan(5000);
  });
});
