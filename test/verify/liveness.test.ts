import { describe, expect, it } from "vitest";
import { sourceOf } from "../../src/api/queries.ts";
import { QueryContext } from "../../src/context/context.ts";
import { checkLiveness } from "../../src/verify/liveness.ts";
import { CpuZones } from "../../src/zones/cpu/cpu-zones.ts";
import { loadModel, sized } from "../small.ts";

const PLAIN = { inactiveClocks: false, deadVariables: false, lowerUpperBounds: false };

function automaton(states, edges, declarations = "") {
  const trans = edges ? `trans ${edges};` : "";
  return loadModel(`clock x, y; ${declarations} process P() { state ${states}; init A; ${trans} } system P;`);
}

async function verdictOf(model, formula, options = {}) {
  const { verdict } = await model.verify(formula, options);
  expect((await model.verify(formula, { ...options, reductions: PLAIN })).verdict, formula).toBe(verdict);
  return { satisfied: true, "not-satisfied": false }[verdict] ?? verdict;
}

describe("maximal runs", () => {
  it("may delay for ever where a move is enabled", async () => {
    expect(await verdictOf(automaton("A, B", "A -> B {}"), "A<> P.B")).toBe(false);
    expect(await verdictOf(automaton("A {x <= 3}, B", "A -> B {}"), "A<> P.B")).toBe(true);
  });

  it("may be Zeno, unless those are ignored", async () => {
    const model = automaton("A {x <= 3}, B", "A -> A {}, A -> B {}");
    expect(await verdictOf(model, "A<> P.B")).toBe(false);
    expect(await verdictOf(model, "A<> P.B", { ignoreZeno: true })).toBe(true);
    expect(await verdictOf(model, "P.A --> P.B", { ignoreZeno: true })).toBe(true);
  });

  it("diverge on a cycle that can take time but need not", async () => {
    const model = automaton("A {x <= 1}, B {x <= 1}", "A -> B {}, B -> A { assign x = 0; }");
    expect(await verdictOf(model, "E[] true", { ignoreZeno: true })).toBe(true);
    expect(await verdictOf(model, "E[] y < 9", { ignoreZeno: true })).toBe(false);
    expect(await verdictOf(model, "E[] y < 9")).toBe(true);
  });

  it("may be stuck, but only once time has run out", async () => {
    const model = automaton("A {x <= 5}, B", "A -> B { guard x <= 2; }");
    expect(await verdictOf(model, "E[] P.A")).toBe(true);
    expect(await verdictOf(model, "E[] P.A and x < 5")).toBe(false);
    expect(await verdictOf(model, "E[] P.A", { ignoreZeno: true })).toBe(false);
  });

  it("end just short of a strict invariant", async () => {
    const model = automaton("A {x < 5}");
    expect(await verdictOf(model, "A<> x > 4")).toBe(true);
    expect(await verdictOf(model, "A<> x >= 5")).toBe(false);
    expect(await verdictOf(automaton("A {x < 5}, B", "A -> B { guard x > 4; }"), "A<> P.B")).toBe(true);
  });

  it("are not stuck where only lower and upper bounds say so", async () => {
    const model = automaton("A {x <= 2}, B", "A -> B { guard y >= 2; }");
    expect(await verdictOf(model, "A<> P.B")).toBe(true);
  });

  it("do not follow a cycle that only inclusion closes", async () => {
    const model = automaton(
      "A {x <= 1 && y <= 9}, B",
      "A -> A { guard x == 1; assign x = 0; }, A -> B { guard y == 9; }",
    );
    expect(await verdictOf(model, "A<> P.B")).toBe(true);
    const shrinking = automaton("A {y <= 9}, B", "A -> A { guard x >= 1; assign x = 0; }, A -> B {}");
    expect(await verdictOf(shrinking, "A<> P.B")).toBe(true);
  });

  it("can be far longer than the call stack", async () => {
    const length = sized(20_000, 60_000);
    const edges = `A -> A { guard n < ${length}; assign n++; }, A -> B { guard n == ${length}; }`;
    expect(await verdictOf(automaton("A {x <= 0}, B", edges, "int[0,60000] n;"), "A<> P.B")).toBe(true);
  });
});

describe("predicates", () => {
  it("hold at every instant of a delay", async () => {
    const model = automaton("A");
    expect(await verdictOf(model, "E[] x != 3")).toBe(false);
    expect(await verdictOf(model, "E[] x < 3 or x >= 3")).toBe(true);
    expect(await verdictOf(model, "x == 2 --> x == 3")).toBe(true);
    expect(await verdictOf(model, "x > 2 --> x == 3")).toBe(false);
  });

  it("may speak of deadlock", async () => {
    const model = automaton("A {x <= 5}, B {x <= 5}", "A -> B { guard x <= 2; }, B -> A { assign x = 0; }");
    expect(await verdictOf(model, "E[] not deadlock")).toBe(true);
    expect(await verdictOf(model, "P.A and x > 2 --> deadlock")).toBe(true);
    expect(await verdictOf(model, "P.A and x >= 2 --> deadlock")).toBe(false);
    expect(await verdictOf(model, "deadlock --> x == 5")).toBe(true);
  });
});

it("an invalid evaluation counts only if it is really reached", async () => {
  const withGuard = (guard, update) =>
    automaton("A {x <= 2}, B", `A -> B {}, A -> B { guard ${guard}; assign ${update}; }`, "int[0,2] n; int a[2];");
  expect(await verdictOf(withGuard("x > 2", "n = 3"), "A<> P.B")).toBe(true);
  expect(await verdictOf(withGuard("x >= 2", "n = 3"), "A<> P.B")).toBe("error");
  expect(await verdictOf(withGuard("x > 2", "n = 2"), "A<> a[n] == 0 and P.B")).toBe(true);
  expect(await verdictOf(withGuard("x >= 2", "n = 2"), "A<> a[n] == 0 and P.B")).toBe("error");
});

it("with a stopwatch, only finding no run is definite", async () => {
  const model = automaton("A {x <= 2 && y' == 0}, B {y <= 3}", "A -> B { guard x == 2; }");
  expect(await verdictOf(model, "A<> P.B and y == 3")).toBe(true);
  expect(await verdictOf(model, "A<> x >= 4 and y >= 2")).toBe(true);
  expect(await verdictOf(model, "A<> x > 5")).toBe("maybe-not-satisfied");
  expect(await verdictOf(automaton("A {y <= 3 && y' == 0}"), "E[] y == 0")).toBe("maybe-satisfied");
});

describe("witnesses", () => {
  function witnessOf(model, formula, ignoreZeno = false) {
    const settings = { order: "bfs", seed: 0, wantsWitness: true, lowerUpperBounds: true, ignoreZeno };
    const run = new QueryContext(settings, { deadline: Infinity, bytes: Infinity }, () => new CpuZones());
    const task = checkLiveness(model.checked, model.checkQuery(sourceOf(formula)).query.property, run);
    let step = task.next();
    while (!step.done) step = task.next();
    const { network, moves, ending, keeps } = step.value.witness;
    const visited = moves.map(([process, edge]) => "ABC"[network.model.processes[process].edges[edge].target]);
    return { path: `A${visited.join("")}`, from: keeps.from, ...ending };
  }

  it("may have no move at all", () => {
    expect(witnessOf(automaton("A"), "E[] true")).toEqual({ path: "A", from: 0, kind: "endlessDelay" });
    expect(witnessOf(automaton("A {x <= 1}"), "E[] true")).toEqual({ path: "A", from: 0, kind: "stuck" });
  });

  it("say where the premise held and where the loop starts", () => {
    const model = automaton("A {x <= 1}, B {x <= 1}, C {x <= 1}", "A -> B {}, B -> C {}, C -> C {}");
    expect(witnessOf(model, "P.B --> P.A")).toEqual({ path: "ABCC", from: 1, kind: "loop", start: 2 });
  });

  it("loop through a move that lets time pass when Zeno runs are ignored", () => {
    const edges = "A -> C { assign x = 0; }, C -> B {}, A -> B {}, B -> A {}";
    const { path, start } = witnessOf(automaton("A {x <= 1}, B {x <= 1}, C {x <= 1}", edges), "E[] true", true);
    expect(path[start]).toBe(path.at(-1));
    expect(path.slice(start)).toContain("AC");
  });
});
