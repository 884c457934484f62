import { expect, test, vi } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import type { VerifyOptions } from "../../src/index.ts";
import { deadlineOf } from "../../src/network/analysis/deadline.ts";
import { Ranges } from "../../src/network/analysis/ranges.ts";
import { DeadlinePruning } from "../../src/zone-graph/deadline-pruning.ts";
import { ask, EAGER, ON_THREADS } from "../properties/ways.ts";

/** Each job takes `id + 1` twice, the second time on the one machine. All are done after 1 + 1 + 2 + ... + N. */
function shop(count: number, { deadline = 0, range = count, extra = "" } = {}): LoadedModel {
  return new LoadedModel(
    `typedef int[0,${count - 1}] id_t;
    int[0,${range}] n;
    bool busy;
    clock time;
    chan done;
    process Job(const id_t id) {
      clock x;
      state new, prepared, ready, running, end;
      init new;
      trans new -> prepared { assign x = 0; },
        prepared -> ready { guard x >= id + 1; },
        ready -> running { guard !busy; assign busy = true, x = 0; },
        running -> end { guard x >= id + 1; sync done!; assign busy = false; } ${extra};
    }
    process Boss() {
      state idle, glad;
      init idle;
      trans idle -> idle { sync done?; assign n++; },
        idle -> glad { guard n == ${count} && time <= ${deadline}; };
    }
    system Job, Boss;`,
    {},
  );
}

const verify = (model: LoadedModel, formula: string, options: VerifyOptions = {}) =>
  ask(model, formula, { options, tuning: { localisation: false } });

test.each([
  ["locations", (deadline) => `E<> time <= ${deadline} && forall (i : id_t) Job(i).end`],
  ["a count", (deadline) => `E<> n >= 4 && time <= ${deadline}`],
  ["a guard", () => "E<> Boss.glad"],
])("a deadline on %s is met exactly, and prunes", async (_, formula) => {
  const answer = (deadline, options?) => verify(shop(4, { deadline }), formula(deadline), options);
  expect((await answer(11, { trace: "fastest" })).trace).toBeDefined();
  expect((await answer(10)).verdict).toBe("not-satisfied");
  const [pruned, whole] = [await answer(7), await answer(7, { reductions: { deadlinePruning: false } })];
  expect(pruned.stats.stored).toBeLessThan(whole.stats.stored / 10);
  expect(await answer(7, { certify: true })).toMatchObject({ verdict: "not-satisfied", certified: true });
});

test.each([
  ["a count that outgrows its range", { range: 2 }],
  ["a job that is counted again", { extra: ", end -> end { guard time > 20; sync done!; }" }],
  ["a division", { extra: ", end -> end { guard time > 20; assign busy = 1 / (n - 3); }" }],
])("%s is an error, though only after the deadline", async (_, parts) => {
  expect((await verify(shop(3, parts), "E<> Boss.glad")).verdict).toBe("error");
});

test("a count tells nothing of a state in which symmetry has exchanged processes that start apart", async () => {
  const job = (name: string, initial: string) => `process ${name}() {
    state first, second, third, aside;
    init ${initial};
    trans first -> second { guard time >= 1; }, second -> third { assign n++; };
  }`;
  for (const order of ["A, B", "B, A"]) {
    const text = `int[0,3] n; clock time; ${job("A", "first")} ${job("B", "aside")} system ${order};`;
    const way = { options: { reductions: { slicing: false } }, tuning: { ...EAGER, localisation: false } };
    expect((await ask(new LoadedModel(text, {}), "E<> n == 1 && time <= 1", way)).verdict).toBe("satisfied");
  }
});

test("each receiver of a broadcast adds to a count", async () => {
  const text = `int[0,2] n; clock time; broadcast chan all;
    process S() { state a, b, c; init a; trans a -> b { guard time > 5; }, b -> c { sync all!; }; }
    process R(const int[0,2] id) { state a; init a; trans a -> a { sync all?; assign n++; }; }
    system S, R;`;
  expect((await verify(new LoadedModel(text, {}), "E<> S.c && time <= 1")).verdict).toBe("error");
});

test("threads need not agree on it, as they may not if the analysis outgrows the smaller stack", async () => {
  const text = `clock time; int[0,4] id; int[0,2] inside;
    process P(const int[1,4] own) {
      clock x; state idle, asking { x <= 2 }, waiting, critical; init idle;
      trans idle -> asking { guard id == 0; assign x = 0; }, asking -> waiting { assign x = 0, id = own; },
        waiting -> asking { guard id == 0; assign x = 0; },
        waiting -> critical { guard x > 2 && id == own; assign inside = inside < 2 ? inside + 1 : 2; },
        critical -> idle { assign id = 0, inside = 0; };
    }
    process Boss() { state idle, bad; init idle; trans idle -> bad { guard inside == 2 && time <= 1000; }; }
    system P, Boss;`;
  const here = vi.spyOn(DeadlinePruning, "of").mockReturnValue(undefined);
  const way = { ...ON_THREADS, tuning: { ...ON_THREADS.tuning, localisation: false } };
  const result = await ask(new LoadedModel(text, {}), "E<> Boss.bad", way).finally(() => here.mockRestore());
  expect(result).toMatchObject({ verdict: "not-satisfied", stats: { threads: 2 } });
});

test("the analysis grows only with the number of counters, and asks once about symmetry", () => {
  const workFor = (count: number) => {
    const text = `clock time; int all;
      process J(const int[1,${count}] id) { int own; state a, b; init a; trans a -> b { assign own++, all++; }; }
      system J;`;
    const model = new LoadedModel(text, {});
    const { predicate } = model.prepare(`E<> all == ${count} && time <= 5`).query.property;
    const hasRealStates = vi.fn(() => true);
    let work = 0;
    const search = { model: model.checked, ranges: new Ranges(model.checked), predicate, holds: true, hasRealStates };
    const deadline = deadlineOf(search, (steps = 1) => {
      work += steps;
    });
    expect(deadline?.time).toBe(5);
    expect(hasRealStates).toHaveBeenCalledOnce();
    return work;
  };
  expect(workFor(200) / workFor(100)).toBeLessThan(2.5);
});
