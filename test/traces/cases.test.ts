import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { loadModel } from "../small.ts";

const MODEL = `clock x; int[0,1] n; process P() { state A {x <= 3}, B, C; init A;
  trans A -> B { guard x > 1 && x < 2; assign n = 1; }, B -> C { guard x >= 4; assign x = 0; }; } system P;`;
const verify = (model, query, options = {}) => loadModel(model).verify(query, { trace: "some", ...options });
const outline = ({ steps }) => steps.map((step) => step.delay ?? step.edges.map(({ edge }) => `edge ${edge}`).join());

it.each([
  ["E<> P.A", []],
  ["E<> P.C", ["3/2", "edge 0", "5/2", "edge 1"]],
  ["E<> P.B && x == 7", ["3/2", "edge 0", "11/2"]],
  ["A[] not deadlock", ["2"]],
])("%s has the trace %j", async (query, steps) => {
  expect(outline((await verify(MODEL, query)).trace)).toEqual(steps);
});

it("gives a lasso with no prefix", async () => {
  const { trace } = await verify(
    "clock x; process P() { state A {x <= 1}; init A; trans A -> A { guard x == 1; assign x = 0; }; } system P;",
    "E[] true",
  );
  expect([outline(trace), trace.ending]).toEqual([["1", "edge 0"], { kind: "loop", start: 0 }]);
});

it("leads to an invalid evaluation", async () => {
  const { verdict, trace } = await verify(MODEL.replace("x = 0", "n++"), "A[] true");
  expect([verdict, outline(trace), trace.ending.kind]).toEqual(["error", ["3/2", "edge 0", "5/2"], "fault"]);
});

it("settles a stopwatch verdict only if its witness replays", async () => {
  const model = `clock a, b, t; process P() { state A {b' == 0}, B {a' == 0}, C; urgent C; init A; trans A -> B { }, B -> C { }; } system P;`;
  const verdictOf = async (sum) =>
    (await verify(model, `E<> P.C && a == 2 && b == 3 && t == ${sum}`, { trace: undefined })).verdict;
  expect([await verdictOf(5), await verdictOf(6)]).toEqual(["satisfied", "maybe-satisfied"]);
});

describe("replay", () => {
  const folder = mkdtempSync(join(tmpdir(), "zonesmith-traces-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  const zonesmith = (...args) =>
    spawnSync(process.execPath, [resolve("dist/bin/zonesmith.js"), ...args], { cwd: folder, encoding: "utf8" });
  const stored = readFileSync("test/traces/version-1.json", "utf8");
  const replay = (text, model = MODEL) => {
    writeFileSync(join(folder, "m.xta"), model);
    writeFileSync(join(folder, "t.json"), text);
    const { status, stdout, stderr } = zonesmith("replay", "m.xta", "t.json");
    return [status, stdout + stderr];
  };

  it("accepts a stored trace of version 1, also after a change of spacing and comments", () => {
    expect(replay(stored, `// new\n${MODEL.replaceAll("; ", ";\n ")}`)).toEqual([
      0,
      "t.json: replayed 4 steps for E<> P.C\n",
    ]);
  });

  it("reads what verify saves, which prints only what changed", () => {
    replay(stored);
    const { stdout } = zonesmith("verify", "m.xta", "-q", "E<> P.C", "--save-trace", "saved");
    expect(stdout).toMatch(
      /1 {2}delay 3\/2\n +2 {2}P: A -> B\n +n = 1\n +3 {2}delay 5\/2\n +4 {2}P: B -> C\n +x = 0\n$/,
    );
    expect(JSON.parse(readFileSync(join(folder, "saved-1.json"), "utf8"))).toEqual(JSON.parse(stored));
  });

  it.each([
    [stored.replace('"delay": "3/2"', '"delay": "4"'), 1, "step 1 fails: a delay of 4 breaks an invariant"],
    [stored.replace('"edge": 1', '"edge": 0'), 1, "step 4 fails: this move is not enabled"],
    [stored.replace('"variables": [1]', '"variables": [0]'), 1, "step 2 fails: n is 1, but the trace has 0"],
    [stored.replace("E<> P.C", "E<> P.B"), 1, "step 4 fails: the last state does not settle the query"],
    [stored.slice(0, 200), 2, "cut short"],
    [stored.replace('"version": 1', '"version": 2'), 2, "format version 2"],
    [stored.replace('"edge": 1', '"edge": "1"'), 2, "steps[3].edges[0].edge"],
  ])("refuses damage %#", (text, status, message) => {
    expect(replay(text)).toEqual([status, expect.stringContaining(message)]);
  });

  it("warns of another network, and names the step that it breaks", () => {
    expect(replay(stored, MODEL.replace("x >= 4", "x >= 5"))).toEqual([
      1,
      expect.stringMatching(/step 4 fails.*another network/s),
    ]);
  });
});

it("keeps a verdict whose trace is cut short by a limit", async () => {
  const model = loadModel(`int[0,60] n[5]; process P() { state A; init A; trans
    A -> A { select i : int[0,4]; guard n[i] < 60; assign n[i]++; }; } system P;`);
  const options = { search: "dfs", trace: "shortest", memoryLimit: 4 << 20 };
  const { verdict, trace, notices } = await model.verify("E<> forall (i : int[0,4]) n[i] == 60", options);
  expect([verdict, trace, notices]).toEqual(["satisfied", undefined, [expect.stringMatching(/no trace.*memory/)]]);
});
