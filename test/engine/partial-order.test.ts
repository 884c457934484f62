import { describe, expect, it } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { Result, VerifyOptions } from "../../src/index.ts";
import { loadModel, SMALL_POOL } from "../small.ts";

function verify(text: string, formula: string, options: VerifyOptions = {}): Promise<Result> {
  const model = new LoadedModel(text, { file: "model.xta" });
  model.tuning = { ...SMALL_POOL, alwaysStubborn: true };
  return model.verify(formula, { ...options, reductions: { slicing: false, symmetry: false, localTime: false } });
}

/** A process that starts in A, which is urgent unless `kinds` says otherwise. */
function automaton(name: string, edges: string, kinds = "urgent A;", states = "A, B, C"): string {
  return `process ${name}() { clock x; state ${states}; ${kinds} init A; trans ${edges}; }`;
}

describe("processes that act in one instant are not interleaved", () => {
  it.each([
    ["committed locations", "state A, B; commit A; init A; trans A -> B { assign n[i]++; }"],
    ["urgent locations", "state A, B; urgent A; init A; trans A -> B { assign n[i]++; }"],
    ["urgent channels", "state A, B; init A; trans A -> B { sync now!; }"],
    ["deadlines", "clock x; state A { x <= 5 }; init A; trans A -> A { guard x == 5; assign x = 0, n[i] = 1 - n[i]; }"],
    [
      "a broadcast",
      "state A, B; commit B; init A; trans A -> A { guard i == 0; sync all!; }, A -> B { sync all?; }, B -> A { }",
    ],
  ])("after %s", async (_, body) => {
    const text = `urgent broadcast chan now; broadcast chan all; int[0,1] n[12];
      process P(const int[0,11] i) { ${body}; } system P;`;
    for (const formula of ["A[] n[0] < 2", "E<> deadlock && n[0] == 2", "sup: n[0]", "n[0] == 2 --> n[0] == 3"]) {
      const { verdict, stats } = await verify(text, formula);
      expect(verdict).toBe(formula.startsWith("E") ? "not-satisfied" : "satisfied");
      expect(stats.explored, formula).toBeLessThan(200);
    }
  });
});

it("with the usual thresholds, each burst of moves is noticed, however long the calm between them", async () => {
  const text = `broadcast chan all; int[0,3000] n; int[0,3] round;
    process P(const int[0,19] i) { state A, B; commit B; init A; trans A -> B { sync all?; }, B -> A { }; }
    process Q() { state A; init A; trans A -> A { guard n < 3000; assign n++; },
      A -> A { guard n == 3000 && round < 3; sync all!; assign n = 0, round++; }; } system P, Q;`;
  const reductions = { slicing: false, symmetry: false };
  const { verdict, stats } = await loadModel(text).verify("A[] round < 4", { reductions, threads: 1 });
  expect(verdict).toBe("satisfied");
  expect(stats.explored).toBeLessThan(4 * 3000 + 10_000);
});

describe("a stubborn set loses nothing", () => {
  const loop = automaton("P", "A -> A { }");
  const step = automaton("P", "A -> B { }");
  const fails = automaton("Q", "A -> B { assign n = 3; }", "");
  it.each([
    ["by going round a cycle for ever", [loop, fails], "A[] n < 3", "error"],
    [
      "by a cycle whose guard needs no new delay",
      [
        automaton("P", "A -> B { guard x == 1; }, B -> A { guard x == 1; }", "", "A { x <= 1 }, B { x <= 1 }"),
        automaton("Q", "A -> B { guard x == 1; }", ""),
      ],
      "E<> Q.B",
      "satisfied",
    ],
    ["when its move is visible", [step, automaton("Q", "A -> B { }")], "E<> P.A && Q.B", "satisfied"],
    [
      "when its move is barred by an invariant",
      [automaton("P", "A -> B { }", "urgent A;", "A, B { n > 0 }"), automaton("Q", "A -> B { }")],
      "E<> Q.B",
      "satisfied",
    ],
    [
      "when its move enters a committed location",
      [automaton("P", "A -> B { }", "commit B; urgent A;"), automaton("Q", "A -> B { }")],
      "E<> Q.B",
      "satisfied",
    ],
    [
      "when its move starts to listen to a broadcast",
      [automaton("P", "A -> B { }, B -> C { sync b?; assign n = 1; }"), automaton("Q", "A -> B { sync b!; }")],
      "E<> Q.B && n == 0",
      "satisfied",
    ],
    [
      "when its move enables the reception of a broadcast",
      [
        automaton("P", "A -> B { assign m = 1; }"),
        automaton("Q", "A -> B { sync b!; }"),
        automaton("R", "A -> B { guard m == 1; sync b?; assign n = 1; }", ""),
      ],
      "E<> Q.B && n == 0",
      "satisfied",
    ],
    [
      "when a third invariant reads what two processes write",
      [
        automaton("P", "A -> B { assign m = 1; }"),
        automaton("Q", "A -> B { assign n = 1; }"),
        automaton("R", "B -> B { }", "", "A { m + n < 2 }, B"),
      ],
      "E<> Q.B",
      "satisfied",
    ],
    [
      "when another process can enable one of its edges",
      [automaton("P", "A -> B { }, A -> C { guard n == 1; }"), automaton("Q", "A -> B { }, B -> C { assign n = 1; }")],
      "E<> P.C",
      "satisfied",
    ],
    [
      "when the delay that a guard asks for is invalid",
      [automaton("P", "A -> B { assign m = 1; }"), automaton("Q", "A -> B { }, B -> C { guard x > 1 + 1 / m; }")],
      "A[] n == 0",
      "error",
    ],
    [
      "when a committed process is stuck before a partner comes",
      [
        automaton("P", "A -> B { }, B -> B { sync c!; }"),
        automaton("Q", "A -> B { }, B -> B { sync c?; }", "commit B;"),
      ],
      "E<> deadlock",
      "satisfied",
    ],
    [
      "when its move ends in a deadlock that the query excludes",
      [step, automaton("Q", "A -> B { }")],
      "E<> !deadlock && Q.B",
      "satisfied",
    ],
    [
      "when a stopped clock is at its bound",
      [
        automaton("P", "A -> B { assign m = 1; }", "", "A { x <= 0 && x' == 0 }, B"),
        automaton("Q", "A -> C { }, A -> B { guard x > 0 && m == 0; }", ""),
      ],
      "E<> Q.B",
      "satisfied",
    ],
    [
      "when a visible move would end the run that liveness looks for",
      [automaton("P", "A -> B { }, A -> C { }"), automaton("Q", "A -> B { }")],
      "E[] P.C imply Q.B",
      "satisfied",
    ],
  ])("%s", async (_, processes, formula, verdict) => {
    const text = `int[0,2] m, n; chan c; broadcast chan b; ${processes.join("\n")}
      system ${["P", "Q", "R"].slice(0, processes.length)};`;
    const result = await verify(text, formula, { trace: "some" });
    expect(result.verdict, result.reason).toBe(verdict);
    expect(result.trace).toBeDefined();
  });
});
