import { describe, expect, it } from "vitest";
import { sourceOf } from "../../src/api/queries.ts";
import { checkInvariant } from "../../src/certify/invariant.ts";
import { loadModel, loadStrategy, validateStrategy } from "../../src/index.ts";
import { ConcreteState } from "../../src/reference/concrete.ts";
import { Federation } from "../../src/reference/federation.ts";
import { Rational } from "../../src/reference/rational.ts";
import { Semantics } from "../../src/reference/semantics.ts";
import { Session } from "../../src/simulate/session.ts";
import { recordTrace } from "../../src/traces/record.ts";
import { replayTrace } from "../../src/traces/replay.ts";

const hop = (name, labels, extra = "") =>
  `process ${name}() { state A, B; ${extra} init A; trans A -> B { ${labels} }; }`;

/** A number is an edge of the first process, and a string is a delay. */
function traceOf(model, query, actions, ending) {
  const run = { initial: ConcreteState.initial(new Semantics(model.checked)), steps: [] };
  for (const each of actions) {
    const state = run.steps.at(-1)?.state ?? run.initial;
    const action =
      typeof each === "string"
        ? Rational.parse(each)
        : state.enabledTransitionBy([{ process: 0, edge: each, select: [] }]);
    run.steps.push({ action, state: typeof each === "string" ? state.after(action) : state.take(action) });
  }
  return recordTrace(run, query, ending);
}

const replay = (model, trace, options) =>
  replayTrace(new Semantics(model.checked, options), model.checkQuery(sourceOf(trace.query)).query, trace);

describe("an invalid guard", () => {
  const SEND = hop("S", "guard 1 / n == 1; sync c!;");
  const HEAR = hop("R", "sync c?;", "commit A;");
  const isFaulty = (text) =>
    ConcreteState.initial(new Semantics(loadModel(`int n; ${text}`).checked))
      .enabledTransitions()
      .some(({ fault }) => fault);

  it.each([
    ["a committed receiver", `chan c; ${SEND} ${HEAR} system S, R;`],
    ["a receiver of high priority", `chan c; ${SEND} ${hop("M", "")} ${hop("R", "sync c?;")} system S < M < R;`],
    [
      "a later committed receiver",
      `broadcast chan c; ${hop("S", "sync c!;")} ${hop("Q", "guard 1 / n == 1; sync c?;")} ${HEAR} system S, Q, R;`,
    ],
    [
      "a committed receiver on a channel that it may have",
      `chan c[2]; ${hop("S", "sync c[1 / n]!;")} ${hop("R", "sync c[1]?;", "commit A;")} system S, R;`,
    ],
  ])("counts with %s", (_, text) => expect(isFaulty(text)).toBe(true));

  it("does not count if the committed receiver cannot join", () => {
    expect(isFaulty(`chan c; ${SEND} ${hop("R", "guard n == 1; sync c?;", "commit A;")} system S, R;`)).toBe(false);
  });

  it("that reads an open variable is not hidden from a certificate by a committed receiver", () => {
    const model = loadModel(`chan c; int n = 1; ${SEND} ${HEAR} system S, R;`);
    const at = () => ({ discrete: [0, 0, 0, NaN], valuations: Federation.UNIVERSE });
    const { predicate } = model.checkQuery(sourceOf("E<> R.B")).query.property;
    const check = checkInvariant(
      new Semantics(model.checked),
      { size: 1, at, indexOf: () => 0 },
      { predicate, holds: true },
    );
    expect(() => [...check]).toThrow(/depends on a value/);
  });
});

describe("replay", () => {
  const withRate = (rate, guard) =>
    loadModel(`clock c, x; process P() { state A { c' == ${rate} }, B, C; init A;
      trans A -> B { guard ${guard}; assign c = 0; }, B -> C { guard c == 1; }; } system P;`);

  it("does not take a rate of 2 for 1", async () => {
    const trace = traceOf(withRate(1, "c == 3 && x == 3"), "E<> P.B", ["3", 0], { kind: "state" });
    expect(() => replay(withRate(2, "c == 3 && x == 3"), trace)).toThrow(/clock c has a rate other than 0 or 1/);
    const result = await withRate(2, "x == 3").verify("E<> P.C", { trace: "some", symbolicTrace: true });
    expect(result.trace.steps).toHaveLength(4);
  });

  it("rejects a loop that a broadcast of higher priority will block", () => {
    const model = loadModel(`clock x, y; broadcast chan c; chan priority default < c;
      process P() { state A { y <= 1 }, B; init A; trans A -> A { guard y == 1; assign y = 0; }, A -> B { guard x >= 5; sync c!; }; }
      ${hop("R", "guard x >= 2; sync c?;")} system P, R;`);
    const trace = traceOf(model, "E[] P.A", ["1", 0], { kind: "loop", start: 0 });
    expect(replay(model, trace)?.reason).toMatch(/does not return/);
  });

  it("doubts a loop in which a stopwatch creeps up to its bound", () => {
    const model = loadModel(`clock x, w;
      process P() { state A { w' == 0 }, B { w < 1 }; init A;
        trans A -> B { guard x == 1; assign x = 0; }, B -> A { guard x > 0; assign x = 0; }; } system P;`);
    const round = ["1", 0, "1/4", 1];
    const trace = traceOf(model, "E[] true", [...round, ...round], { kind: "loop", start: 4 });
    expect(replay(model, trace)).toMatchObject({ isDoubt: true });
  });

  it("fires only the move that it takes, and polls the limits by the size of the state", () => {
    const model = loadModel(`int a[20000], n;
      process P() { state A; init A; trans A -> A { assign n++; }, A -> A { assign a[0] = 1; },
        A -> A { select i : int[0, 99]; assign a[i] = 1; }; } system P;`);
    let polls = 0;
    const trace = traceOf(model, "E<> n == 10", Array(10).fill(0), { kind: "state" });
    expect(replay(model, trace, { poll: () => polls++ })).toBeUndefined();
    expect(polls).toBeGreaterThanOrEqual(20);
    expect(polls).toBeLessThan(100);
  });
});

describe("validate is not misled by a variable that the strategy leaves out", () => {
  it.each([
    ["a duty", "A { x <= 2 }", "A -> Bad { guard on; }", ""],
    [
      "a higher priority",
      "A",
      "A -> A { guard !on; sync c!; }, A -u-> Bad { guard on; }",
      "chan priority default < c;",
    ],
  ])("%s", async (_, location, edges, priorities) => {
    const model = loadModel(`clock x; bool on = true; broadcast chan c; ${priorities}
      process P() { state ${location}, Bad; init A; trans ${edges}, Bad -> Bad { assign on = false; }; } system P;`);
    const { strategy } = await model.verify("control: A[] true", { strategy: "deterministic" });
    const file = JSON.parse([...strategy.write("json")].join(""));
    const forged = { ...file, formula: "control: A[] not P.Bad", variables: [], moves: [], regions: [[[]]] };
    Object.assign(forged, { plans: [{ urgent: false, rules: [["wait", 0]] }], states: [[0, 0]] });
    const loaded = loadStrategy(model, JSON.stringify(forged), { acceptEdits: true });
    expect((await validateStrategy(model, loaded)).verdict).toBe("invalid");
  });
});

it("a stopwatch after a guard that is not convex does not fail certification", async () => {
  const model = loadModel(`clock x, y, w; broadcast chan c;
    process P() { state A { x <= 2 }, B { w' == 0 }, C; init A;
      trans A -> B { sync c!; assign y = 0; }, B -> C { guard w == 7 && x == 9 && y == 9; }; }
    ${hop("R", "guard w > 1 && x > 5; sync c?;")} system P, R;`);
  expect((await model.verify("E<> P.C", { certify: true })).verdict).toBe("not-satisfied");
});

it("a long random walk can be taken back move by move", () => {
  const model = loadModel(
    "int n; process P() { state A; init A; trans A -> A { assign n = (n + 1) % 7; }; } system P;",
  );
  const session = new Session(new Semantics(model.checked));
  session.wander(3, () => 0);
  session.undo();
  session.wander(20_000, () => 0);
  expect([session.run.steps.length, session.state.discrete[1]]).toEqual([20_002, 20_002 % 7]);
}, 20_000);

describe("asking for a trace keeps the verdict", () => {
  it("if a statistic overflows on the way", async () => {
    const model = loadModel(`meta int m = 32760; int[0,20] n;
      process P() { state A; init A; trans A -> A { guard n < 20; assign m++, n++; }; } system P;`);
    expect(await model.verify("E<> n == 20", { trace: "some", certify: true })).toMatchObject({
      verdict: "satisfied",
      certified: false,
      notices: expect.arrayContaining([expect.stringMatching(/no trace.*32768/)]),
    });
    expect(await model.verify("E<> n == 20 && m > 0", { trace: "some" })).toMatchObject({
      verdict: "error",
      trace: { ending: { kind: "fault" } },
    });
  });

  const urgent = (guard) =>
    loadModel(`urgent broadcast chan c; int n; clock x;
      process P() { state A, B, C; init A; trans A -> B { }, B -> C { guard ${guard}; sync c!; }; } system P;`);

  it("if a move leads to a clock guard on an urgent channel", async () => {
    expect(await urgent("x > 1").verify("E<> P.C", { trace: "some" })).toMatchObject({ verdict: "unsupported" });
  });

  it("and a stored trace may end before an invalid guard on an urgent channel", () => {
    const [invalid, valid] = [urgent("1 / n > 1"), urgent("n > 1")];
    const trace = traceOf(invalid, "E<> P.C", [], { kind: "fault" });
    expect([replay(invalid, trace), replay(valid, trace)?.step]).toEqual([undefined, 0]);
  });
});
