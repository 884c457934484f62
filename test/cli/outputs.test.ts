import { spawnSync } from "node:child_process";
import { existsSync, linkSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { workspace } from "../verifyta/fixture.ts";

const [BIN, VERIFYTA] = ["zonesmith", "zonesmith-verifyta"].map((name) => resolve(`dist/bin/${name}.js`));
const { folder, file, read, run } = workspace();
const zonesmith = (...args) => run(BIN, args);
const at = (name) => join(folder, name);

const SOURCE = `clock x; process Gate() { state Up, Down, Hit; init Up;
  trans Up -> Down { guard x >= 1; }, Up -u-> Hit { guard x > 3; }; } system Gate;`;
const GATE = file("gate.xta", SOURCE);
const SAFE = "control: A[] not Gate.Hit";
const REACH = file("reach.q", "E<> Gate.Down");
const synthesize = (...args) => zonesmith("synthesize", GATE, "-q", SAFE, ...args);
const verdictsOf = ({ stdout }) => stdout.match(/(?<="verdict":")[\w-]+/g);

mkdirSync(at("deep/er"), { recursive: true });
symlinkSync(GATE, at("soft-1.json"));
linkSync(at(GATE), at("hard1.xml"));
symlinkSync(REACH, at("queries-1"));
symlinkSync("deep/er", at("far"));
symlinkSync("later.json", at("dangling.html"));

describe("an output is refused before the search", () => {
  it.each([
    ["the input gate.xta", () => synthesize("-o", "./gate.xta", "--format", "c")],
    ["the input gate.xta", () => synthesize("-o", "soft-1.json")],
    ["the input gate.xta", () => zonesmith("export", GATE, "-o", "hard1.xml")],
    ["the input gate.xta", () => zonesmith("export", GATE, "-o", "far/../../gate.xta")],
    ["the input gate.xta", () => zonesmith("verify", GATE, REACH, "--save-trace", "soft")],
    ["the input reach.q", () => zonesmith("verify", GATE, REACH, "--report", REACH)],
    ["the input gate.xta", () => run(VERIFYTA, ["-t0", "-Xhard", GATE, REACH])],
    ["the input reach.q", () => run(VERIFYTA, ["-t0", "-fqueries", GATE, REACH])],
    ["overwrite the strategy", () => synthesize("-o", "later.json", "--report", "dangling.html")],
    ["overwrite the report", () => zonesmith("verify", GATE, REACH, "--report", "t-1.json", "--save-trace", "t")],
    ["no such file or folder", () => synthesize("-o", "none/s.json")],
    ["no such file or folder", () => synthesize("-o", "s.json", "--report", "none/r.html")],
    ["no such file or folder", () => zonesmith("verify", GATE, REACH, "--save-trace", "none/t")],
    ["no such file or folder", () => run(VERIFYTA, ["-t0", "-fnone/t", GATE, REACH])],
    ["cannot create", () => run(VERIFYTA, ["--print-strategies", REACH, GATE, file("game.q", SAFE)])],
    ["it is a folder", () => synthesize("-o", "deep")],
    ["it is a folder", () => synthesize("-o", "new/")],
    ["is empty", () => zonesmith("verify", GATE, REACH, "--report", "")],
    ["extension of no format", () => synthesize("-o", "gate.h")],
    ["not a picture", () => zonesmith("export", GATE, "-o", "gate.SVG")],
    ["cannot both go to standard output", () => synthesize("-o", "-", "--report", "-")],
    ["512 bytes", () => zonesmith("verify", GATE, REACH, "--memory-limit", "512")],
    ["from 1 to 32", () => zonesmith("verify", GATE, REACH, "--hash-bits", "33")],
  ])("%s (%#)", (message, command) => {
    const { status, stdout, stderr } = command();
    expect([status > 0, stdout, stderr]).toEqual([true, "", expect.stringContaining(message)]);
    expect([read(GATE), read("hard1.xml"), read(REACH)]).toEqual([SOURCE, SOURCE, "E<> Gate.Down"]);
    expect(readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });
});

it("saveStrategy overwrites no input and no other output, and says so first", () => {
  synthesize("-o", "old.json");
  const before = read("old.json");
  const queries = [
    `strategy S = ${SAFE}`,
    'saveStrategy("soft-1.json", S)',
    'saveStrategy("new.json", S)',
    'saveStrategy("./new.json", S)',
    'strategy New = loadStrategy("new.json")',
    'strategy Old = loadStrategy("old.json")',
    'saveStrategy("old.json", S)',
  ];
  const result = zonesmith("verify", GATE, file("save.q", queries.join("\n")), "--json");
  expect(verdictsOf(result).join()).toBe("satisfied,error,satisfied,error,satisfied,satisfied,error");
  expect(result.stderr.match(/query \d will fail/g)).toHaveLength(3);
  expect([read(GATE), read("old.json")]).toEqual([SOURCE, before]);
});

it("the simulator saves a run again, but never over what it read", () => {
  const simulate = (input) =>
    spawnSync(process.execPath, [BIN, "simulate", GATE], { cwd: folder, input, encoding: "utf8" });
  expect(simulate("save run.json\n1\nsave run.json\n")).toMatchObject({ status: 0, stderr: "" });
  const { stderr } = simulate("save soft-1.json\nload run.json\nundo\nsave run.json\n");
  expect(stderr.match(/overwrite the input \S+/g)).toEqual([
    "overwrite the input gate.xta",
    "overwrite the input run.json",
  ]);
});

it("verifyta gives each definition of a strategy its own file", () => {
  const queries = file("twice.q", `strategy S = ${SAFE}\nstrategy S = control: A<> Gate.Down`);
  expect(run(VERIFYTA, ["--print-strategies", "both", GATE, queries]).status).toBe(0);
  expect(readdirSync(at("both")).sort()).toEqual(["S", "S-2"]);
});

it("takes the format from an extension in any case, and - for standard output", () => {
  synthesize("-o", "GATE.C");
  expect(read("GATE.C")).toContain("#include");
  const { stdout, stderr } = synthesize("-o", "-");
  expect([JSON.parse(stdout).format, stderr]).toEqual(["zonesmith-strategy", expect.stringContaining("satisfied")]);
  expect(zonesmith("export", GATE, "-o", "-").stdout).toMatch(/^digraph/);
  expect(zonesmith("verify", GATE, REACH, "--report", "-").stdout).toMatch(/^<!doctype.*<\/html>\n$/s);
  expect(existsSync(at("-"))).toBe(false);
});

it("writes through a link whose file is not there yet", () => {
  zonesmith("verify", GATE, REACH, "--report", "dangling.html");
  expect([lstatSync(at("dangling.html")).isSymbolicLink(), read("later.json")]).toEqual([
    true,
    expect.stringMatching(/^<!doctype/),
  ]);
});

describe.runIf(existsSync("/dev/full"))("a write that fails loses no result", () => {
  it("of later queries", () => {
    symlinkSync("/dev/full", at("full-1.json"));
    const result = zonesmith("verify", GATE, REACH, "-q", "E<> Gate.Hit", "--save-trace", "full", "--json");
    expect([result.status, verdictsOf(result)]).toEqual([2, ["satisfied", "satisfied"]]);
    expect(JSON.parse(read("full-2.json")).query).toBe("E<> Gate.Hit");
  });

  it("of synthesis", () => {
    expect(synthesize("-o", "kept.json", "--report", "/dev/full").status).toBe(2);
    const { status, stderr } = synthesize("-o", "/dev/full");
    const [, rescued] = /is in (.*) instead/.exec(stderr);
    expect([status, readFileSync(rescued, "utf8")]).toEqual([2, read("kept.json")]);
    rmSync(dirname(rescued), { recursive: true });
  });

  it("when it is standard output", () => {
    const args = [
      "-c",
      '"$@" >/dev/full',
      "sh",
      process.execPath,
      BIN,
      "synthesize",
      GATE,
      "-q",
      SAFE,
      "-o",
      "quiet.json",
    ];
    expect(spawnSync("sh", args, { cwd: folder }).status).toBe(2);
    expect(JSON.parse(read("quiet.json")).formula).toBe(SAFE);
  });
});

it("shows a query's warning, also in JSON", () => {
  const args = ["verify", GATE, "-q", "E<> not 0 == 1"];
  expect(zonesmith(...args).stdout).toContain("warning:");
  expect(JSON.parse(zonesmith(...args, "--json").stdout).problems).toMatchObject([{ severity: "warning" }]);
});

it("names its bytecode by the platform, processor and V8 that made it", () => {
  const suffix = `.${process.platform}-${process.arch}-${process.versions.v8}.cache`;
  expect(readdirSync(dirname(BIN)).filter((name) => name.endsWith(suffix)).length).toBeGreaterThanOrEqual(2);
});
