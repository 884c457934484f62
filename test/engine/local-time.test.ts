import { expect, test } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { Result } from "../../src/index.ts";
import { timeGroupsOf } from "../../src/network/analysis/time-groups.ts";
import { Network } from "../../src/network/semantics/network.ts";
import { ask, EAGER, type Way } from "../properties/ways.ts";

const ALONE = { symmetry: false, slicing: false, partialOrder: false, deepProbes: false };

function verify(text: string, formula: string, { options = {}, tuning }: Partial<Way> = {}): Promise<Result> {
  const reductions = { ...ALONE, ...options.reductions };
  return ask(new LoadedModel(text, { file: "local.xta" }), formula, { options: { ...options, reductions }, tuning });
}

function groupsOf(text: string): readonly number[] | undefined {
  return timeGroupsOf(new Network(new LoadedModel(text, { file: "local.xta" }).checked), () => {})?.ofProcess;
}

/** Each worker may start a job at any time, which then takes from 2 to 3. */
function workers(count: number): string {
  return `
    clock time;
    process W(const int[1,${count}] id) {
      clock x;
      state idle, busy { x <= 3 }, done;
      init idle;
      trans idle -> busy { assign x = 0; }, busy -> done { guard x >= 2; };
    }
    system W;`;
}

test("processes share a group only where their times cannot usefully differ", () => {
  const pair = (declarations: string, first: string, second: string): string => `
    ${declarations}
    process P() { clock x; state a, b; init a; trans a -> b { guard x > 1; }, b -> a { ${first} }; }
    process Q() { clock x; state a, b; init a; trans a -> b { ${second} }; }
    process R() { clock x; state a, b; init a; trans a -> b { guard x > 1; }; }
    system P, Q, R;`;
  expect(groupsOf(pair("", "", ""))).toEqual([0, 1, 2]);
  expect(groupsOf(pair("clock time;", "guard time < 5;", "guard time > 2;"))).toEqual([0, 1, 2]);
  expect(groupsOf(pair("chan c;", "sync c!;", "sync c?;"))).toEqual([0, 0, 1]);
  expect(groupsOf(pair("", "", "").replace("P, Q", "P < Q"))).toBeUndefined();
});

test("a search changes to local time by itself, and then has one zone for each discrete state", async () => {
  const local = await verify(workers(6), "A[] true");
  const global = await verify(workers(6), "A[] true", { options: { reductions: { localTime: false } } });
  expect([local.verdict, global.verdict]).toEqual(["satisfied", "satisfied"]);
  expect(local.stats.stored).toBe(3 ** 6);
  expect(local.stats.explored).toBeLessThan(global.stats.explored / 2);
});

test("what local time finds still gets a trace", async () => {
  const formula = "E<> (forall (i : int[1,3]) W(i).done) && time == 2";
  const { verdict, trace } = await verify(workers(3), formula, { options: { trace: "some" }, tuning: EAGER });
  expect(verdict).toBe("satisfied");
  expect(trace?.steps.filter((step) => "edges" in step)).toHaveLength(6);
});

test.each([
  { tie: "a variable in a guard", write: "assign v = 1;", read: "guard v == 1;" },
  { tie: "a variable in an invariant", write: "assign v = 1;", invariant: "{ v == 1 }" },
  { tie: "a broadcast that is not received", listen: "sync call?;", read: "sync call!;" },
  { tie: "an urgent channel that is not used", listen: "sync hurry?;", leave: "sync hurry!;" },
])("$tie keeps a move from happening before an earlier one", async (labels) => {
  const { write = "", read = "", invariant = "", listen = "", leave = "" } = labels;
  const text = `
    clock time;
    int[0,1] v;
    broadcast chan call;
    urgent chan hurry;
    process First() { state a, b, c; init a; trans a -> b { guard time >= 2; ${write} }, a -> c { ${listen} }; }
    process Second() {
      clock x;
      state a, b ${invariant}, c;
      init a;
      trans a -> b { ${read} assign x = 0; }, b -> c { ${leave} }, a -> c { };
    }
    process Third() { state a, b; init a; trans a -> b { }; }
    system First, Second, Third;`;
  const { verdict } = await verify(text, "E<> First.b && Second.b && Second.x >= 2 && time < 4", { tuning: EAGER });
  expect(verdict).toBe("not-satisfied");
});

test("a guard that the synchronised zone implies still holds back a group that is behind", async () => {
  const text = `
    clock time;
    broadcast chan call;
    process Ahead() { state a, b; init a; trans a -> b { guard time >= 2; }; }
    process Caller() { clock x; state a, b; init a; trans a -> b { sync call!; assign x = 0; }; }
    process Called() { state a, b; init a; trans a -> b { guard time >= 2; sync call?; }; }
    system Ahead, Caller, Called;`;
  const { verdict } = await verify(text, "E<> Called.b && Caller.x >= 2 && time < 4", { tuning: EAGER });
  expect(verdict).toBe("not-satisfied");
});

test("a symmetry takes each process's time along with it", async () => {
  const text = `
    clock time;
    typedef scalar[3] id_t;
    process P(const id_t id) {
      clock x;
      state a, b, c, d;
      init a;
      trans a -> b { guard x >= 2; }, b -> c { assign x = 0; }, c -> d { guard x >= 2; };
    }
    system P;`;
  const way = { options: { reductions: { symmetry: true } }, tuning: EAGER };
  const { verdict, stats } = await verify(text, "E<> (exists (i : id_t) P(i).d) && time < 4", way);
  expect(verdict).toBe("not-satisfied");
  expect(stats.stored).toBeLessThan(4 ** 3);
});

test("local zones that outgrow 32 bits start anew from ordinary ones", async () => {
  const text = `
    process Ticker() {
      clock x;
      int[0,20] n;
      state a { x <= 100000000 };
      init a;
      trans a -> a { guard x == 100000000 && n < 20; assign x = 0, n++; };
    }
    process Idle() { clock y; state a, b; init a; trans a -> b { guard y > 1; }; }
    system Ticker, Idle;`;
  expect((await verify(text, "E<> Ticker.n == 20 && Idle.a", { tuning: EAGER })).verdict).toBe("satisfied");
});

test("a search that gains nothing goes back to global time, and then takes its threads", async () => {
  const text = `
    process P(const int[1,2] id) { int[0,30] n; state a; init a; trans a -> a { guard n < 30; assign n++; }; }
    system P;`;
  const way = { options: { threads: 2 }, tuning: { ...EAGER, soloEffort: 0, awaitsWorkers: true } };
  const { verdict, stats } = await verify(text, "A[] P(1).n + P(2).n <= 60", way);
  expect([verdict, stats.stored, stats.threads]).toEqual(["satisfied", 31 ** 2, 2]);
});

test.each([62, 63, 64])("a shared search keeps an error at %i, as it is about to leave local time", async (last) => {
  const text = `
    int[0,${last}] n;
    process Counter() { state a; init a; trans a -> a { assign n++; }; }
    process Idle() { clock y; state a, b; init a; trans b -> a { guard y > 1; }; }
    system Counter, Idle;`;
  const model = new LoadedModel(text, { file: "local.xta" });
  const [first, second] = ["A[] n >= 0", "A[] Idle.a"];
  const tuning = { firstReview: 0 };
  const earlier = await ask(model, first, { options: { reductions: ALONE, upcoming: [second] }, tuning });
  const later = await ask(model, second, { options: { reductions: ALONE }, tuning });
  expect([earlier.verdict, later.verdict]).toEqual(["error", "error"]);
});
