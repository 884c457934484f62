import { describe, expect, it } from "vitest";
import { loadModel as loadSmall, SMALL_POOL } from "../small.ts";

const loadModel = (xta: string) => Object.assign(loadSmall(xta), { tuning: { ...SMALL_POOL, movesBeforeSymmetry: 0 } });

async function withAndWithout(xta: string, query: string) {
  const model = loadModel(xta);
  const [reduced, plain] = [await model.verify(query), await model.verify(query, { reductions: { symmetry: false } })];
  return { verdicts: [reduced.verdict, plain.verdict], stored: [reduced.stats?.stored, plain.stats?.stored] };
}

const walkers = (declarations: string, last: string, locals = "") => `typedef scalar[3] S; ${declarations}
  process W(const S me) { ${locals} state Home, Road, Inn; init Home; trans Home -> Road {}, Road -> Inn { ${last} }; }
  system W;`;
const ALL_ARRIVE = "E<> forall (i : S) W(i).Inn";
const FIRST = "S firstOne() { S s; return s; } const S first = firstOne();";
const KEYS = "const bool key[S] = { true, true, false };";
const RANK = "int rank(S s) { int n; for (i : S) { if (i == s) return n; n++; } return n; }";

describe("members that folding has told apart are not interchanged", () => {
  it.each([
    ["a table", walkers(KEYS, "guard key[me];")],
    ["a local constant", walkers(KEYS, "guard mine;", "const bool mine = key[me];")],
    ["a table that a function reads", walkers(`${KEYS} bool has(S s) { return key[s]; }`, "guard has(me);")],
    ["a table under a quantifier", walkers(KEYS, "guard exists (i : S) i == me && key[i];")],
    ["a constant member", walkers(FIRST, "guard me != first;")],
    ["a loop", walkers(RANK, "guard rank(me) < 2;")],
    ["a range", walkers(RANK, "select k : int[0, rank(me)]; guard k > 0;")],
    ["an array's size", walkers(RANK, "guard (sum (k : R) a[k] + 1) > 1;", "typedef int[0, rank(me)] R; int a[R];")],
    ["a variable that never changes", walkers(KEYS, "guard mine;", "bool mine = key[me];")],
    [
      "a template's argument",
      `typedef scalar[3] S; ${KEYS} process V(const S me, const bool may) { state Home, Road, Inn; init Home;
        trans Home -> Road {}, Road -> Inn { guard may; }; } W(const S s) = V(s, key[s]); system W;`,
    ],
  ])("by %s", async (_, model) => {
    const { verdicts, stored } = await withAndWithout(model, ALL_ARRIVE);
    expect(verdicts).toEqual(["not-satisfied", "not-satisfied"]);
    // Two of the three may still be alike.
    expect(stored[0]).toBeGreaterThan((stored[1] ?? 0) / 2);
  });

  it.each([
    [KEYS, "E<> forall (i : S) key[i] ? W(i).Inn : W(i).Home"],
    [FIRST, "E<> forall (i : S) i == first ? W(i).Inn : W(i).Home"],
    [RANK, "E<> forall (i : S) rank(i) == 0 ? W(i).Inn : W(i).Home"],
  ])("in the query, by %s", async (declarations, query) => {
    expect((await withAndWithout(walkers(declarations, ""), query)).verdicts).toEqual(["satisfied", "satisfied"]);
  });

  it("by the priority of one member's channel", async () => {
    const model = walkers(`${FIRST} broadcast chan go[S]; chan priority default < go[first];`, "sync go[me]!;");
    const { stored } = await withAndWithout(model, "A[] true");
    expect(stored).toEqual([3 * 6, 3 * 9]);
  });
});

it("keeps the order of a quantifier whose body can fail", async () => {
  // Whichever member is marked, the first one is looked at first.
  const model = `typedef scalar[2] S; int[0,1] mark[S]; bool done; const bool table[1] = { true };
    process P() { state A, B; init A; trans A -> B { select s : S; assign mark[s] = 1, done = true; }; } system P;`;
  const { verdicts } = await withAndWithout(model, "A[] exists (i : S) table[mark[i]]");
  expect(verdicts).toEqual(["error", "error"]);
});

it("does not move a value into a variable whose range, and so whose clock bound, lacks it", async () => {
  const model = `typedef scalar[2] S; const int start[S] = { 7, 4 }; clock x;
    process W(const S me) { int patience = start[me]; state A, B, Late; init A;
      trans A -> B {}, B -> Late { guard x > patience; }, Late -> Late { assign patience = 0; }; } system W;`;
  const { stored } = await withAndWithout(model, "A[] true");
  expect(stored[0]).toBe(stored[1]);
});

it.each(["P0, P1", "P1, P0"])("nor into booleans that a local copies as integers, among %s", async (system) => {
  const model = `process P(const bool start) { clock x, y; bool a[1] = { start }; int f() { int copy[1] = a; return copy[0]; }
      state A, B { x <= 5 * f() }, C, Late; init A; trans
      A -> B { guard a[0]; assign x = 0, y = 0; }, B -> C { assign a[0] = false; }, B -> Late { guard y > 7 * f(); }; }
    P0 = P(false); P1 = P(true); system ${system};`;
  expect((await loadModel(model).verify("E<> P0.Late || P1.Late")).verdict).toBe("not-satisfied");
});

it.each(["A, B", "B, A"])(
  "does not let %s seem to make progress for ever, if one's clock starts late",
  async (pair) => {
    const player = (name: string, start: number, first: string) => `process ${name}() { clock x = ${start};
    state Waits, Serves { x <= 0 }; init ${first};
    trans Serves -> Waits { sync c!; }, Waits -> Serves { sync c?; assign x = 0; }; }`;
    const model = loadModel(`chan c; ${player("A", 1, "Waits")} ${player("B", 0, "Serves")}
    process Q() { state Start, Done; init Start; trans Start -> Done {}; } system ${pair}, Q;`);
    Object.assign(model.tuning, { alwaysStubborn: true });
    expect((await model.verify("E<> Q.Done")).verdict).toBe("satisfied");
  },
);

describe("the reduction is kept", () => {
  const sized = (parameters: string) => `typedef scalar[2] S; bool wrong;
    process W(${parameters}) { bool seen[1 + 2 * size]; state A, B, C; init A;
      trans A -> B { assign seen[0] = true; }, B -> C { assign wrong = !seen[0]; }; } system W;`;

  it.each([
    ["with instances of different sizes", sized("const S me, const int[0,1] size"), "A[] !wrong"],
    ["with the scalar as the last index", sized("const int[0,1] size, const S me"), "A[] !wrong"],
    [
      "with a table that is the same for all",
      walkers("const int t[S] = {2, 2, 2};", "select s : S; guard t[s] > 1;"),
      "A[] true",
    ],
    ["with a count of the members", walkers("", ""), "A[] (sum (i : S) W(i).Inn) <= 3"],
    [
      "with a process that a variable names",
      walkers("S last; bool any;", "assign last = me, any = true;"),
      "A[] any imply W(last).Inn",
    ],
    [
      "with a function under a quantifier",
      walkers("bool in[S]; bool isIn(S s) { return in[s]; }", "assign in[me] = true;"),
      "A[] forall (i : S) W(i).Inn == isIn(i)",
    ],
    [
      "with receivers that write their own element",
      walkers("broadcast chan bell; bool in[S];", "sync bell!; }, Road -> Inn { sync bell?; assign in[me] = true;"),
      "A[] true",
    ],
  ])("%s", async (_, model, query) => {
    const { verdicts, stored } = await withAndWithout(model, query);
    expect(verdicts).toEqual(["satisfied", "satisfied"]);
    expect(stored[0]).toBeLessThan(stored[1] ?? 0);
  });
});

it("sees the order of receivers that change a variable through a reference", async () => {
  const model = `typedef scalar[3] S; broadcast chan bell; S last; bool up[S]; void note(S &into, S s) { into = s; }
    process W(const S me) { state A, B; init A; trans A -> B { assign up[me] = true; }, B -> B { sync bell?; assign note(last, me); }; }
    process Q() { state A; init A; trans A -> A { sync bell!; }; } system W, Q;`;
  const { stored } = await withAndWithout(model, "A[] exists (i : S) i == last");
  expect(stored[0]).toBe(stored[1]);
});

const ALL_KEPT = { deadVariables: false, slicing: false, partialOrder: false, localTime: false };
const lockers = (count: number) => `typedef int[1, ${count}] id_t; int[0, ${count}] lock;
  process P(const id_t me) { clock x; state Idle, Ask { x <= 2 }, Wait, In; init Idle; trans
    Idle -> Ask { guard lock == 0; assign x = 0; }, Ask -> Wait { assign x = 0, lock = me; },
    Wait -> Ask { guard !lock; assign x = 0; }, Wait -> In { guard x > 2 && lock == me; }, In -> Idle { assign lock = 0; }; }
  system P;`;
const AT_MOST_ONE = "A[] (sum (i : id_t) P(i).In) <= 1";

describe("without a scalar set", () => {
  /** Each member has a variable and a channel of its own, and the collector has an edge for each. */
  const writtenOut = (collect: (member: number) => string) => {
    const each = (text: (member: number) => string, separator = " ") => [1, 2, 3].map(text).join(separator);
    return `int[0,3] last; ${each((i) => `int[0,2] n${i}; chan c${i};`)}
      ${each((i) => `process W${i}() { state A, B; init A; trans A -> B { sync c${i}!; assign n${i}++; }; }`)}
      process C() { state A; init A; trans ${each((i) => `A -> A { sync c${i}?; assign ${collect(i)}; }`, ", ")}; }
      system C, W2, W3, W1;`;
  };

  it.each([
    ["all members", (i: number) => `last = ${i}`, "A[] n1 + n2 + n3 <= 3", 4],
    ["the members that the query leaves", (i: number) => `last = ${i}`, "A[] n1 <= 1", 8],
    ["those that a sum of their numbers lets be", (i: number) => `last = (last + ${i >> 1}) % 4`, "A[] true", 6],
  ])("%s are interchanged", async (_, collect, query, states) => {
    const { stats } = await loadModel(writtenOut(collect)).verify(query, { reductions: ALL_KEPT });
    expect(stats?.stored).toBe(states);
  });

  it("members that are equal but for their clocks are ordered by those", async () => {
    const model = `process P(const int[0,2] me) { clock x, y; state A, B; init A;
      trans A -> B { assign x = 0, y = 0; }, B -> B { guard x > 1 && x < 3 && y < 3; assign y = 0; }; } system P;`;
    const [reduced, plain] = [true, false].map((symmetry) => ({
      reductions: { ...ALL_KEPT, zoneMerging: false, symmetry },
    }));
    const small = loadModel(model);
    const [few, many] = [await small.verify("A[] true", reduced), await small.verify("A[] true", plain)];
    expect(few.stats?.stored).toBeLessThan((many.stats?.stored ?? 0) / 4.5);
  });

  it("a loop that ends in a permutation of its start is repeated in the trace", async () => {
    const model = `typedef int[0,2] id_t; id_t queue[3] = { 0, 1, 2 };
      process P(const id_t me) { state A; urgent A; init A;
        trans A -> A { guard queue[0] == me; assign queue[0] = queue[1], queue[1] = queue[2], queue[2] = me; }; }
      system P;`;
    const { trace, stats } = await loadModel(model).verify("E[] true", { trace: "some" });
    expect(stats?.stored).toBe(1);
    expect(trace?.steps.flatMap((step) => ("edges" in step ? step.edges[0].process : []))).toEqual([0, 1, 2]);
  });

  it.each([undefined, "some"] as const)(
    "an invalid evaluation is placed where a run meets it, with the trace %s",
    async (trace) => {
      const model = `typedef int[0,2] id_t; id_t owner = 2; int[0,1] n;
      process P(const id_t me) { state A, B; init A;
        trans A -> B { guard owner == me; }, B -> A { assign n = 2; }, B -> B { guard n == 1; assign owner = me; }; }
      system P;`;
      const { verdict, reason } = await loadModel(model).verify("A[] true", { trace });
      expect([verdict, reason]).toEqual(["error", expect.stringContaining("P(2).B -> P(2).A")]);
    },
  );

  it("a short search does not look for a symmetry, and a long one does", async () => {
    const stored = async (count: number, symmetry: boolean) =>
      (await loadSmall(lockers(count)).verify(AT_MOST_ONE, { reductions: { symmetry } })).stats?.stored ?? 0;
    expect(await stored(2, true)).toBe(await stored(2, false));
    expect(await stored(6, true)).toBeLessThan((await stored(6, false)) / 10);
  });

  it("a query leaves a shared search in which later queries name all members", async () => {
    const model = loadModel(lockers(7));
    const upcoming = Array.from({ length: 7 }, (_, at) => `E<> P(${at + 1}).In`);
    const [shared, alone] = [await model.verify(AT_MOST_ONE, { upcoming }), await model.verify(AT_MOST_ONE)];
    expect([shared.verdict, shared.stats?.stored]).toEqual(["satisfied", alone.stats?.stored]);
  });
});

it("keeps the order of an invariant that is false and one that is invalid", async () => {
  // The first process to be looked at decides, and sorting would put the other first.
  const model = `int[0,1] k; int zero;
    process P(const int[0,1] me) { state A, Invalid { k == 0 || 1 / zero > 0 }, False { k == 0 }; init A;
      trans A -> False { guard turn == 0 && first == me; assign turn = 1; }, A -> Invalid { guard turn == 1; assign k = 1; }; }
    system P;`;
  for (const first of [0, 1]) {
    const text = `int[0,1] turn, first = ${first}; ${model}`.replace(
      "assign turn = 1;",
      "assign turn = 1, first = me;",
    );
    const { verdicts } = await withAndWithout(text, "A[] true");
    expect(verdicts[0]).toBe(verdicts[1]);
  }
});
