import { describe, expect, it } from "vitest";
import { loadModel, loadQueries } from "../../src/index.ts";
import { problemsOf, verdictOf } from "./fixture.ts";

const xml = ({
  declaration = "int count; clock x;",
  guard = "x &gt; 1",
  update = "count = 1",
  system = "system P;",
} = {}) => `<?xml version="1.0" encoding="utf-8"?>
<nta><declaration>${declaration} // café</declaration>
<template><name>P</name>
<location id="a"><name>A</name></location><location id="b"><name>B</name></location><init ref="a"/>
<transition><source ref="a"/><target ref="b"/><label kind="guard">${guard}</label>
<label kind="assignment">${update}</label></transition></template>
<system>${system}</system></nta>
`;

describe("errors", () => {
  it("are all reported at once, each with its place, a caret and a suggestion", () => {
    const problems = problemsOf(xml({ guard: "x &gt; ", update: "cuont = 1" }));
    expect(problems).toMatchObject([
      { severity: "error", file: "m.xml", line: 5, context: expect.stringMatching(/P.*A -> B.*guard/) },
      { severity: "error", line: 6, message: expect.stringMatching(/'cuont'.*'count'/) },
    ]);
    expect(problems[1].text).toMatch(/\n( +)cuont = 1\n\1\^/);
  });

  it.each([
    [{ guard: "count++ &gt; 0" }, /side effect|change/],
    [{ declaration: "int count; clock x; int f() { return f(); }" }, /recurs|itself/],
    [{ declaration: "const int count = 0; clock x;" }, /cannot be assigned/],
    [{ declaration: "int count; clock x; int big[2000][2000];" }, /limit/],
    [{ guard: `${"(".repeat(5000)}1${")".repeat(5000)}` }, /limit|deep/],
    [{ system: "system Q;" }, /'Q'/],
  ])("include %#", (parts, message) => {
    expect(problemsOf(xml(parts))).toMatchObject([{ severity: "error", message: expect.stringMatching(message) }]);
  });

  it("include naming one member of a scalar set", () => {
    const model = loadModel("typedef scalar[2] S; process P(const S id) { state A; init A; } system P;");
    expect(model.check("E<> P(0).A")).toMatchObject([{ severity: "error" }]);
    expect(model.check("E<> exists (i : S) P(i).A")).toEqual([]);
  });
});

describe("XML that is passed over", () => {
  it.each([
    ["</transition>", '<label kind="comment">why</label></transition>', /kind 'comment' is ignored/],
    ["</transition>", "count = 2</transition>", /text directly inside <transition>/],
    ["<init ", '<branchpoint id="c"><label kind="invariant">false</label></branchpoint><init ', /kind 'invariant'/],
    ["<nta>", "<nta><imports>lib.xml</imports>", /<imports> is ignored/],
    ["</nta>", "<queries/><queries/></nta>", /<queries> is ignored/],
    ["</template>", "<system>system Q;</system></template>", /<system> is ignored/],
  ])("gets a warning: %s as %s", (old, changed, message) => {
    const problems = problemsOf(xml().replace(old, changed));
    expect(problems).toMatchObject([{ severity: "warning", message: expect.stringMatching(message) }]);
  });

  it("hides no error in a label", () => {
    const problems = problemsOf(xml({ update: "cuont = 1" }).replace('<init ref="a"/>', '<init ref="z"/>'));
    expect(problems.map(({ line }) => line)).toEqual([4, 6]);
  });
});

describe("the same model", () => {
  const clean = xml();
  it.each([
    ["with a byte-order mark", Buffer.from(`\uFEFF${clean}`)],
    ["in UTF-16", Buffer.from(`\uFEFF${clean}`, "utf16le")],
    ["in an undeclared legacy encoding", Buffer.from(clean, "latin1")],
    ["with CRLF and no final newline", clean.trimEnd().replaceAll("\n", "\r\n")],
    ["with CDATA", xml({ guard: "<![CDATA[x > 1]]>" })],
    ["with character references", xml({ guard: "x &#62; &#x31;" })],
    ["with a remote DOCTYPE", clean.replace("<nta>", '<!DOCTYPE nta SYSTEM "flat.dtd"><nta>')],
    [
      "with its system line inside the template",
      clean.replace("</template>", "").replace("</nta>", "</template></nta>"),
    ],
    [
      "as XTA",
      "int count; clock x; process P() { state A, B; init A; trans A -> B { guard x > 1; assign count = 1; }; } system P;",
    ],
    [
      "in the old syntax",
      "int count; clock x; const ONE 1; process P { state A, B; init A; trans A -> B { guard x > ONE, count == 0; assign count := 1; }; } system P;",
    ],
  ])("reads alike %s", async (_, content) => {
    expect(await verdictOf(content, "E<> P.B && count == 1")).toBe("satisfied");
    expect(await verdictOf(content, "E<> P.B && x <= 1")).toBe("not-satisfied");
  });
});

it.each([
  ["1 + 2 * 3 == 7 && 1 << 2 + 1 == 8", true],
  ["(5 <? 2 + 1) == 3 && (1 >? 2 < 3)", true],
  ["true or true and false", true],
  ["false imply true and false", true],
  ["true or true imply false", false],
  ["not true or true", true],
  ["(sum (i : int[1,3]) i + 1) == 9", true],
  ["forall (i : int[0,1]) i == 0 or i == 1", true],
])("%s is %s", async (formula, holds) => {
  expect(await verdictOf(xml(), `A[] ${formula}`)).toBe(holds ? "satisfied" : "not-satisfied");
});

it("starts a variable whose range excludes zero at its least value, with a warning", async () => {
  const model = xml({ declaration: "int[1,2] count; clock x;" });
  expect(problemsOf(model)).toMatchObject([{ severity: "warning" }]);
  expect(await verdictOf(model, "A[] count == 1")).toBe("satisfied");
});

it("reads a query file with comments and continued lines", () => {
  const queries = loadQueries("/* first */\r\nE<> a && \\\r\n b\r\n\r\n// second\r\nA[] c // why");
  expect(queries.map(({ formula }) => formula.replace(/[\s\\]+/g, " "))).toEqual([
    "E<> a && b",
    expect.stringMatching(/^A\[\] c/),
  ]);
});
