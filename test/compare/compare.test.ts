import { resolve } from "node:path";
import { XMLParser } from "fast-xml-parser";
import { describe, expect, it } from "vitest";
import { judge } from "../../src/compare/judge.ts";
import { parseLog } from "../../src/compare/log.ts";
import { lamp, query, workspace } from "../verifyta/fixture.ts";

const { file, run } = workspace();
const compare = (...args) => run(resolve("dist/bin/zonesmith.js"), ["compare", ...args]);
const recordsOf = ({ stdout }) =>
  stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

const SUCCESS = '<result outcome="success"/>';
const GOOD = file(
  "all/good.xml",
  lamp(query("E<> Lamp.On", SUCCESS) + query("sup: n", '<expect outcome="success" value="1"/>')),
);
const STALE = file("all/stale.xml", lamp(query("A[] Lamp.Off", SUCCESS) + query("E<> true")));
const BARE = file("bare.xml", lamp(""));
file("all/broken.xml", "<nta><template>");
file("all/report.xml", "<testsuites/>");

describe("zonesmith compare", () => {
  it("goes on past a broken model, and attaches a trace to a disagreement", () => {
    const result = compare("all", "--json");
    expect(recordsOf(result)).toMatchObject([
      { model: "all/broken.xml", status: "error" },
      { model: GOOD, status: "agree", references: [{ source: "saved" }] },
      { model: GOOD, status: "agree", references: [{ source: "expected", values: [{ value: 1 }] }] },
      { model: STALE, status: "disagree", verdict: "not-satisfied", trace: { query: "A[] Lamp.Off" } },
      { model: STALE, status: "unchecked" },
    ]);
    expect(result.status).toBe(1);
  });

  it("prints a table or JUnit XML", () => {
    expect(compare(STALE).stdout).toMatch(
      /1 +DISAGREE +not satisfied +satisfied \(saved\) +A\[\] Lamp.Off\n.*Off -> On/s,
    );
    const { testsuites } = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "" }).parse(
      compare("all", "--junit").stdout,
    );
    expect(testsuites).toMatchObject({ tests: "5", failures: "1", errors: "1", skipped: "1" });
  });

  it("succeeds only if something was compared", () => {
    expect(compare(BARE, file("expect.q", "/* EXPECT:F */\nE<> n == 2")).status).toBe(0);
    expect(compare(BARE, file("plain.q", "E<> n == 2")).status).toBe(3);
  });

  it("matches a log to queries by line, and refuses the log of other queries", () => {
    const queries = file("two.q", "E<> n == 1\n\nE<> n == 2");
    const logOf = (line) => file("run.log", `Verifying property 1 at line ${line}\n -- Property is NOT satisfied.\n`);
    expect(recordsOf(compare(BARE, queries, "--log", logOf(3), "--json")).map(({ status }) => status)).toEqual([
      "unchecked",
      "agree",
    ]);
    expect(compare(BARE, queries, "--log", logOf(2)).status).toBe(2);
  });

  it.skipIf(process.platform === "win32")("keeps what a verifyta answered before its time ran out", () => {
    const output =
      "Verifying formula 1 at /nta/queries/query[1]/formula\n -- Formula is satisfied.\n -- States stored : 9 states\nVerifying formula 2 at /nta/queries/query[2]/formula";
    file("slow", `#!/bin/sh\necho '${output}'\nexec sleep 100\n`, 0o755);
    const [first, second] = recordsOf(compare(GOOD, "--verifyta", "./slow", "--time-limit", "1", "--json"));
    expect(first.references[1]).toEqual({ source: "verifyta", verdict: "satisfied", stored: 9 });
    expect(second.references[1]).toMatchObject({ verdict: "unknown", reason: "the time limit was reached" });
    expect(compare(GOOD, "--verifyta", "./absent")).toMatchObject({
      status: 2,
      stdout: expect.stringContaining("cannot run"),
    });
  });
});

it("reads values, statistics and progress codes in a log", () => {
  const log =
    "\x1b[2K\r\nVerifying formula 1 at m.q:4\r\n -- Throughput: 5 states/sec, Load: 1 states\x1b[K\r\x1b[2K -- Formula is satisfied.\r\n" +
    "sup: 3, ∞:\r\nx < 3\r\ny < ∞\r\n -- CPU user time used : 250 ms\r\n";
  const values = [
    { value: 3, strict: true },
    { value: "inf", strict: true },
  ];
  expect(parseLog(log, "log")).toEqual([
    { number: 1, line: 4, reference: { source: "log", verdict: "satisfied", values, seconds: 0.25 } },
  ]);
});

it.each([
  ["satisfied", { verdict: "maybe-not-satisfied" }, "undecided"],
  ["unsupported", { verdict: "satisfied" }, "undecided"],
  ["satisfied", { verdict: "error" }, "undecided"],
  ["error", { verdict: "satisfied" }, "disagree"],
  ["satisfied", { values: [{ value: 3 }] }, "agree"],
  ["satisfied", { values: [{ value: 4 }] }, "disagree"],
  ["satisfied", { values: [{ value: 3, strict: false }] }, "disagree"],
])("judges %s against %j", (verdict, reference, status) => {
  expect(judge({ verdict, values: [{ value: 3, strict: true }] }, [{ source: "log", ...reference }])).toBe(status);
});
