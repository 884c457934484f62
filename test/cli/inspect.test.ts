import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, it } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "zonesmith-inspect-"));
afterAll(() => rmSync(folder, { recursive: true }));

function zonesmith(command, model, ...args) {
  writeFileSync(join(folder, "m.xta"), model);
  return spawnSync(process.execPath, [resolve("dist/bin/zonesmith.js"), command, "m.xta", ...args], {
    cwd: folder,
    encoding: "utf8",
  });
}

const FLAWED = `clock x; int[0,3] n; process P() { state A {x <= 2}, B {x <= 5}, C; init A;
  trans A -> B { guard x >= 1 && n == 0; assign n = 1; }, A -u-> C { guard x > 2; }, C -> A { }; } system P;`;
const SOUND =
  "clock x; process P() { state A {x <= 2}; init A; trans A -> A { guard x >= 1; assign x = 0; }; } system P;";

it("check --explore warns of unused parts, time-locks and empty implications", () => {
  const queries = [
    "A[] P.B imply n == 1",
    "A[] forall (i : int[2,3]) n == i imply P.B",
    "P.C --> P.A",
    "A[] !P.C || n == 0",
  ];
  const { stderr, status } = zonesmith("check", FLAWED, "--explore", ...queries.flatMap((query) => ["-q", query]));
  expect(stderr.match(/warning: .*/g)).toEqual([
    "warning: template P: location C is never reached",
    "warning: template P: edge A -> C (x > 2) is never taken",
    "warning: time-lock: time can stop with no transition left, in P.B",
    "warning: this never holds, so the implication says nothing",
    "warning: this never holds, so the implication says nothing",
  ]);
  expect(status).toBe(0);
});

it("check --explore is silent on a sound model, and undecided at a limit", () => {
  expect(zonesmith("check", SOUND, "--explore")).toMatchObject({ status: 0, stderr: "" });
  expect(zonesmith("check", SOUND, "--explore", "--memory-limit", "1k")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("memory limit"),
  });
});

it("export draws the automata, with uncontrollable edges dashed", () => {
  const { stdout } = zonesmith("export", FLAWED);
  expect(stdout).toContain('t0_0 [label="A\\nx <= 2", peripheries=2];');
  expect(stdout).toContain('t0_0 -> t0_1 [label="x >= 1 &amp;&amp; n == 0\\nn = 1"];');
  expect(stdout).toContain('t0_0 -> t0_2 [label="x > 2", style=dashed];');
});

it("export keeps a model's text inside its label", () => {
  const { stdout } = zonesmith("export", SOUND.replace("x <= 2", 'x /* "]; \\N */ <= 2'));
  expect(stdout).toContain('label="A\\nx /* \\"]; \\\\N */ <= 2"');
});

it("export draws a zone graph, and refuses one that is too large", () => {
  expect(zonesmith("export", FLAWED, "--zone-graph").stdout.match(/^ {2}s.*/gm)).toEqual([
    '  s0 [shape=box, label="P.A\\nn = 0\\nx <= 2", peripheries=2];',
    '  s1 [shape=box, label="P.B\\nn = 1\\nx >= 1, x <= 5"];',
    '  s0 -> s1 [label="P.A -> P.B"];',
  ]);
  expect(zonesmith("export", FLAWED, "--zone-graph", "--max-states", "1")).toMatchObject({ status: 2, stdout: "" });
});
