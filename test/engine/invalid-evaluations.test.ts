import { describe, expect, it } from "vitest";
import { loadModel } from "../small.ts";

const verify = (xta, query, options = {}) =>
  loadModel(xta, { file: "m.xta" }).verify(query, { threads: 1, ...options });
const verdict = async (xta, query, options = {}) => (await verify(xta, query, options)).verdict;
/** `a[k]` is invalid. */
const DECLARATIONS = "clock x, y; int two = 2, k = 7, a[2]; int[0,1] bit;";
const BAD = "a[k] == 0";

/** Whether the whole search meets a fault, by each of the searches. */
async function meetsFault(xta) {
  const verdicts = [
    await verdict(xta, "A[] true"),
    await verdict(xta, "A[] true", { reductions: { lowerUpperBounds: false } }),
    await verdict(xta, "A[] true", { trace: "some" }),
    await verdict(xta, "A[] true", { approximation: "hull" }),
    (await verdict(xta, "A[] true", { approximation: "bitstate", hashBits: 16 })).replace("maybe-", ""),
    await verdict(xta, "false --> false"),
    await verdict(xta, "sup: bit"),
  ];
  expect(verdicts).toEqual(verdicts.map(() => verdicts[0]));
  expect(verdicts[0]).toMatch(/^(error|satisfied)$/);
  if (verdicts[0] === "error")
    expect((await verify(xta, "A[] true", { trace: "some" })).trace?.ending.kind).toBe("fault");
  return verdicts[0] === "error";
}

describe("in a guard", () => {
  const cases = [
    [`x > two + 1 && ${BAD}`, false],
    [`x > two && ${BAD}`, true],
    [`${BAD} && x > two + 1`, false],
    [`${BAD} && (x > two + 1 || y > 4)`, false],
    [`${BAD} && x > a[k]`, true],
    [`${BAD} && bit == 1`, true],
    [`x <= two + 1 || ${BAD}`, false],
    [`x <= two || ${BAD}`, true],
    [`${BAD} || x <= 3`, true],
    [`x > 3 imply ${BAD}`, false],
    [`!(x > 3 && ${BAD})`, false],
    [`(${BAD} && x > 3) || bit == 1`, true],
    [`bit == 0 ? x > 3 && ${BAD} : x > 1`, false],
  ];

  it.each(cases)("%s counts: %s", async (guard, counts) => {
    const model = (edges) => `${DECLARATIONS} process P() { state A { x <= 3 }, B; ${edges} } system P;`;
    expect(await meetsFault(model(`init A; trans A -> B { guard ${guard}; };`))).toBe(counts);
    expect(await meetsFault(model(`branchpoint F; init A; trans A -> F {}, F -> B { guard ${guard}; };`))).toBe(counts);
  });

  it("leaves the edge enabled where evaluation is valid", async () => {
    const model = `${DECLARATIONS} process P() { state A { x <= 3 }, B; init A; trans A -> B { guard x < 4 || ${BAD}; }; } system P;`;
    expect(await verdict(model, "E<> P.B")).toBe("satisfied");
    expect(await verdict(model, "A<> P.B")).toBe("satisfied");
    expect(await verdict(model, "control: A<> P.B")).toBe("satisfied");
  });

  it("is not hidden by a zone that only simulates the faulty one", async () => {
    const model = `${DECLARATIONS} process P() { state A, Late, B, C; urgent B; init A;
      trans A -> B { assign x = 0; }, A -> Late {}, Late -> B { assign x = 5; }, B -> C { guard x < 2 || ${BAD}; }; } system P;`;
    expect(await meetsFault(model)).toBe(true);
  });
});

describe("of a receiver", () => {
  const model = (kind, sent, received, more = "") =>
    `${DECLARATIONS} ${kind} chan c[2], other;
    process S() { state A { x <= 3 }, B; init A; trans A -> B { ${sent} }; }
    process R() { state A, B; init A; trans A -> B { ${received} }; }
    process T() { state A, B; ${more} } system S, R, T;`.replace("state A, B;  }", "state A; init A; }");

  it.each(["", "broadcast", "urgent", "urgent broadcast"])("on a %s channel needs its sender", async (kind) => {
    expect(await meetsFault(model(kind, "sync c[0]!;", `guard ${BAD}; sync c[bit]?;`))).toBe(true);
    expect(await meetsFault(model(kind, "sync c[0]!;", `guard ${BAD}; sync c[two - 1]?;`))).toBe(false);
    expect(await meetsFault(model(kind, "sync c[0]!;", "sync c[k]?;"))).toBe(true);
    expect(await meetsFault(model(kind, "sync other!;", "sync c[k]?;"))).toBe(false);
    expect(await meetsFault(model(kind, "guard bit == 1; sync c[0]!;", "sync c[k]?;"))).toBe(false);
  });

  it.each(["", "broadcast"])("on a %s channel counts only where both guards let it", async (kind) => {
    expect(await meetsFault(model(kind, "guard x < 1; sync c[0]!;", "guard x > two; sync c[k]?;"))).toBe(false);
    expect(await meetsFault(model(kind, "guard x > 1; sync c[0]!;", "guard x > two; sync c[k]?;"))).toBe(true);
  });

  it.each(["broadcast", "urgent broadcast"])(
    "of a %s does not count if a committed location rules it out",
    async (kind) => {
      const faulty = model(kind, "sync c[0]!;", `guard ${BAD}; sync c[0]?;`, "commit A; init A;");
      expect(await meetsFault(faulty)).toBe(false);
      expect(await verdict(faulty, "control: A[] true")).toBe("satisfied");
    },
  );

  it("counts if a later receiver is committed, and so does the sender's", async () => {
    const committed = "commit A; init A; trans A -> B { sync c[0]?; };";
    const ofReceiver = model("broadcast", "sync c[0]!;", `guard ${BAD}; sync c[0]?;`, committed);
    expect(await verdict(ofReceiver, "A[] true")).toBe("error");
    expect(await verdict(model("", `guard ${BAD}; sync c[0]!;`, "sync other?;", committed), "A[] true")).toBe("error");
  });
});

it("does not count where a higher priority rules the transition out", async () => {
  const model = (
    bound,
  ) => `${DECLARATIONS} process Low() { state A { x <= 3 }; init A; trans A -> A { guard ${BAD}; }; }
    process High() { state A; init A; trans A -> A { guard x <= ${bound}; }; } system Low < High;`;
  expect([await meetsFault(model(3)), await meetsFault(model(2))]).toEqual([false, true]);
});

describe("in a query", () => {
  const model = `${DECLARATIONS} process P() { state A { x <= 3 }, B { x <= 3 }; init A; trans A -> B { guard x == 3; }; } system P;`;

  it.each([
    [`A[] x <= 3 || ${BAD}`, "satisfied"],
    [`A[] x <= 2 || ${BAD}`, "error"],
    [`E<> x > 3 && ${BAD}`, "not-satisfied"],
    [`E<> ${BAD} && x > 3`, "error"],
    [`E<> P.A && deadlock && ${BAD}`, "not-satisfied"],
    [`E<> deadlock && ${BAD}`, "error"],
    [`E[] x <= 3 || ${BAD}`, "satisfied"],
    [`E[] x <= 2 || ${BAD}`, "error"],
    [`E[] x < 1 || (x > 2 && ${BAD})`, "not-satisfied"],
    [`x > 3 && ${BAD} --> false`, "satisfied"],
    [`sup{x > 3 && ${BAD}}: x`, "satisfied"],
    ["sup{x > 3}: a[k]", "satisfied"],
    ["sup{x > 2}: a[k]", "error"],
    [`control: A[] x <= 3 || ${BAD}`, "satisfied"],
    [`control: A[] x <= 2 || ${BAD}`, "error"],
    [`control: A[ (x < 2 || ${BAD}) U x >= 1 ]`, "satisfied"],
  ])("%s is %s", async (query, expected) => {
    expect(await verdict(model, query)).toBe(expected);
  });
});

describe("behind a clock difference that no run satisfies", () => {
  const model = (update, invariant = "true", gap = 2) => `clock u, v, w; int[0,9] at; int[0,1] bit; int a[2];
    process P() { state Start, Apart, Old, Ghost { ${invariant} }; init Start;
      trans Start -> Apart { guard u == 2; assign v = 0; }, Apart -> Old { guard v > 9; },
        Old -u-> Ghost { guard u - v > ${gap}; assign ${update}; }; } system P;`;

  it.each([
    "A[] bit == 0",
    "sup: bit",
    "P.Apart --> bit == 0",
    "control: A[] bit == 0",
    "control: A[] (bit == 0 && A<> true)",
    "E<> control: A[] bit == 0",
    "strategy S = control: A[] bit == 0",
  ])("%s has a verdict", async (query) => {
    expect(await verdict(model("bit = 2"), query)).toBe("satisfied");
    expect(await verdict(model("bit = 2", "true", 1), query)).toBe("error");
    expect(await verdict(model("w = 0", "w <= 1 && w' == 2"), query)).toBe("satisfied");
    expect(await verdict(model("w = 0", "w <= 1 && w' == 2", 1), query)).toBe("unsupported");
  });

  it.each([{}, { approximation: "hull" }, { upcoming: ["E<> P.Old"] }])(
    "a query's is not reported, with %j",
    async (options) => {
      expect(await verdict(model("at = 9"), "A[] a[at] == 0", options)).toBe("satisfied");
      expect(await verdict(model("at = 9", "true", 1), "A[] a[at] == 0", options)).toBe("error");
    },
  );

  it("an objective's is not reported", async () => {
    expect(await verdict(model("at = 9"), "control: A[] a[at] == 0")).toBe("satisfied");
  });
});

it("counts in a game only before the objective is decided", async () => {
  const model =
    "clock x; int[0,1] bit; process P() { state A; init A; trans A -u-> A { guard x >= 5; assign bit = 2; }; } system P;";
  expect(await verdict(model, "control: A<> x >= 5")).toBe("satisfied");
  expect(await verdict(model, "control_t*: A<> x >= 5")).toBe("satisfied");
  expect(await verdict(model, "control: A[] x < 4")).toBe("not-satisfied");
  expect(await verdict(model, "control: A<> x > 5")).toBe("error");
  expect(await verdict(model, "E<> control: A<> x >= 5")).toBe("error");
});

it("is an error with stopwatches only if a run gets to it", async () => {
  // `all` is `left` plus `right`, which no zone can say.
  const model = (total) => `clock all, left, right; int[0,1] bit;
    process P() { state L { right' == 0 }, R { left' == 0 }, End; init L;
      trans L -> R {}, R -> End { guard left == 1 && right == 1 && all == ${total}; assign bit = 2; }; } system P;`;
  for (const query of ["A[] true", "sup: bit", "false --> false"]) {
    expect(await verify(model(3), query)).toMatchObject({
      verdict: "unknown",
      reason: expect.stringMatching(/may be unreachable/),
    });
    expect(await verdict(model(2), query)).toBe("error");
  }
});
