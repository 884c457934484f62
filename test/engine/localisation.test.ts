import { expect, test, vi } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { Budget } from "../../src/base/budget.ts";
import type { VerifyOptions } from "../../src/index.ts";
import { ProcessAbstraction } from "../../src/network/analysis/process-abstraction.ts";
import { LocalisedSearch } from "../../src/verify/localisation.ts";
import { ask, EAGER } from "../properties/ways.ts";

const NEIGHBOURS_EAT = "E<> P(0).eating && P(1).eating";

function philosophers(count: number, { declarations = "", onEating = "", onRelease = "" } = {}): LoadedModel {
  const text = `
    const int N = ${count};
    typedef int[0, N - 1] id_t;
    chan take[N], drop[N];
    ${declarations}
    process P(const id_t id) {
      clock x;
      int[0,3] meals;
      state idle, hungry { x <= 3 }, eating { x <= 10 }, full { x <= 0 };
      init idle;
      trans idle -> hungry { sync take[id]!; assign x = 0; },
        hungry -> idle { guard x >= 3; sync drop[id]!; },
        hungry -> eating { sync take[(id + 1) % N]!; assign x = 0 ${onEating}; },
        eating -> full { guard x >= 10; sync drop[(id + 1) % N]!; assign x = 0; },
        full -> idle { sync drop[id]!; ${onRelease} };
    }
    process Fork(const id_t id) {
      state free, taken;
      init free;
      trans free -> taken { sync take[id]?; }, taken -> free { sync drop[id]?; };
    }
    system P, Fork;`;
  return new LoadedModel(text, { file: "philosophers.xta" });
}

const eagerly = (model: LoadedModel, formula: string, options: VerifyOptions = {}) =>
  ask(model, formula, { options, tuning: { localising: EAGER.localising } });

test("a property of two neighbours is proved in a network that no search could finish", async () => {
  const { verdict, stats } = await ask(philosophers(30), NEIGHBOURS_EAT, { options: {} });
  expect(verdict).toBe("not-satisfied");
  expect(stats.explored).toBeLessThan(5000);
});

test("it gets a head start only where many states wait", async () => {
  const text = `int[0,999] n;
    process P() { state a, b; init a; trans a -> a { guard n < 999; assign n++; }, a -> b { guard n > 999; }; }
    process Q() { state a; init a; trans a -> a { guard n == 999; assign n = 0; }; }
    system P, Q;`;
  const attempts = vi.spyOn(LocalisedSearch.prototype, "advance");
  await ask(new LoadedModel(text, {}), "E<> P.b", { options: {} });
  const inNarrow = attempts.mock.calls.length;
  attempts.mockRestore();
  expect(inNarrow).toBe(0);
  expect((await ask(philosophers(9), NEIGHBOURS_EAT, { options: {} })).stats.explored).toBeLessThan(200);
});

test("the switch and certification leave the whole search", async () => {
  const stored = async (options: VerifyOptions) =>
    (await eagerly(philosophers(6), NEIGHBOURS_EAT, options)).stats.stored;
  const whole = await stored({ reductions: { localisation: false } });
  expect(await stored({})).toBeLessThan(whole);
  const small = (options: VerifyOptions) => eagerly(philosophers(3), NEIGHBOURS_EAT, options);
  const [certified, plain] = [await small({ certify: true }), await small({ reductions: { localisation: false } })];
  expect([certified.certified, certified.stats.explored]).toEqual([true, plain.stats.explored]);
});

test("a query that reads nothing explores the model", async () => {
  const stored = async (localisation: boolean) =>
    (await eagerly(philosophers(3), "A[] true", { reductions: { localisation } })).stats.stored;
  expect(await stored(true)).toBe(await stored(false));
});

test("a witness comes from the model", async () => {
  const { verdict, trace } = await eagerly(philosophers(4), "E<> P(0).full && P(2).full", { trace: "shortest" });
  expect(verdict).toBe("satisfied");
  expect(trace?.steps.filter((step) => "edges" in step)).toHaveLength(6);
});

test("the overflow of a process far from the query is reported", async () => {
  const model = philosophers(4, { onEating: ", meals += id == 3" });
  expect(await eagerly(model, NEIGHBOURS_EAT)).toMatchObject({
    verdict: "error",
    reason: expect.stringMatching(/meals/),
  });
});

test("a loop that is endless only in the abstraction ends the attempt", async () => {
  const declarations = "int[0,1] busy[N]; void enter(id_t i) { while (busy[i] == 1) {} busy[i] = 1; }";
  const model = philosophers(4, { declarations, onEating: ", enter(id)", onRelease: "assign busy[id] = 0;" });
  expect((await eagerly(model, NEIGHBOURS_EAT)).verdict).toBe("not-satisfied");
});

test("such a loop costs a short search little", async () => {
  const text = `
    int[0,3000] n; int[0,9] k; broadcast chan go;
    int next() { while (n < 700) {} return 1; }
    process P() {
      state a, b, c; init a;
      trans a -> a { guard n < 600; assign n++; }, a -> b { sync go?; assign k = next(); }, b -> c { guard k == 1; };
    }
    process Q() { state a, b, c; init a; trans a -> b { guard n > 2000; }, b -> c { sync go!; }; }
    system P, Q;`;
  const checks = vi.spyOn(Budget.prototype, "check");
  const way = { options: {}, tuning: { localising: { first: 0, share: 4 } } };
  const { verdict } = await ask(new LoadedModel(text, {}), "E<> P.c", way);
  const count = checks.mock.calls.length;
  checks.mockRestore();
  expect(verdict).toBe("not-satisfied");
  expect(count).toBeGreaterThanOrEqual(16);
  expect(count).toBeLessThan(100);
});

test("a clock guard on an urgent channel is refused, however far from the query", async () => {
  const text = `
    urgent chan u;
    process P() { state a, b; init a; trans b -> a {}; }
    process Q() {
      clock x;
      state s0, s1, s2, s3, s4, s5, s6;
      init s0;
      trans s0 -> s1 {}, s1 -> s2 {}, s2 -> s3 {}, s3 -> s4 {}, s4 -> s5 {}, s5 -> s6 { guard x > 1; sync u!; };
    }
    process R() { state a; init a; trans a -> a { sync u?; }; }
    system P, Q, R;`;
  const reductions = { slicing: false, partialOrder: false, committedPassing: false };
  expect((await eagerly(new LoadedModel(text, { file: "urgent.xta" }), "E<> P.b", { reductions })).verdict).toBe(
    "unsupported",
  );
});

test("the work of abstracting a long ring of equal edges grows only with its length", () => {
  const workFor = (length: number) => {
    const names = Array.from({ length }, (_, at) => `s${at}`);
    const ring = names.map((name, at) => `${name} -> s${(at + 1) % length} { sync tick?; }`);
    const text = `
      broadcast chan tick, done;
      process P() { state a, b; init a; trans a -> a { sync tick!; }, a -> b { sync done?; }; }
      process Q() { state ${names}; init s0; trans ${ring}, s0 -> s0 { sync done!; }; }
      system P, Q;`;
    const model = new LoadedModel(text, { file: "ring.xta" });
    const property = model.prepare("E<> P.b").query?.property;
    if (property?.kind !== "E<>") throw new Error("not a reachability query");
    let work = 0;
    const pace = (steps = 1) => {
      work += steps;
    };
    new ProcessAbstraction(model.checked, property.predicate, pace).modelWith(["exact", "control"]);
    return work;
  };
  expect(workFor(200) / workFor(100)).toBeLessThan(2.5);
});

test("a query carries on a shared search that localisation has overtaken", async () => {
  const model = philosophers(5);
  const formulas = [
    NEIGHBOURS_EAT,
    "E<> P(0).full && P(2).full",
    "A[] forall (i : id_t) P(i).eating imply Fork(i).taken",
  ];
  const verdicts: string[] = [];
  for (const [at, formula] of formulas.entries())
    verdicts.push((await eagerly(model, formula, { upcoming: formulas.slice(at + 1) })).verdict);
  expect(verdicts).toEqual(["not-satisfied", "satisfied", "satisfied"]);
});
