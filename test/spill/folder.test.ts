import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import { describe, expect, it, vi } from "vitest";
import { LoadedModel } from "../../src/api/model.ts";
import { WordQueue } from "../../src/base/word-queue.ts";
import { Validity } from "../../src/network/analysis/validity.ts";
import { digestOf } from "../../src/platform/disk.ts";
import { collectGarbage } from "../../src/platform/garbage.ts";
import { LocalTimeList } from "../../src/search/lists/local-time.ts";
import { NO_PROGRESS } from "../../src/spill/checkpoint.ts";
import { afterMerge } from "../../src/spill/merge-policy.ts";
import { nodeAt, putNode } from "../../src/spill/path-log.ts";
import { defaultLimit } from "../../src/spill/sizes.ts";
import { atMost, below, UNBOUNDED } from "../../src/zones/bound.ts";
import { CpuZones } from "../../src/zones/cpu/cpu-zones.ts";
import { packZone, unpackZone } from "../../src/zones/cpu/zone-packing.ts";
import { Dice } from "../random/dice.ts";
import { SMALL_POOL, sized } from "../small.ts";
import { MemoryFolder } from "./memory-disk.ts";

const VIKINGS = readFileSync("uppaal-models/vikings.xml", "utf8");
const FISCHER = readFileSync("uppaal-models/fischer.xml", "utf8");
const EXCLUSION = "A[] forall (i : id_t) forall (j : id_t) P(i).Critical && P(j).Critical imply i == j";
const ALL_SAFE = "E<> forall (i : id_t) Viking(i).Safe";
const NO_DEADLOCK = "A[] not deadlock";
const INDEPENDENT = `process P(const int[1, 5] i) { clock x; state A { x <= 3 * i }, B { x <= 7 }, C; init A;
  trans A -> B { guard x >= i; assign x = 0; }, B -> C { guard x >= 2; }; } system P;`;
const SOMEWHERE = "A[] forall (i : int[1, 5]) P(i).A || P(i).B || P(i).C";
const TINY = { mostStates: 30, statesInStep: 4, leastLookahead: 0, firstInterval: 300, longestInterval: 300 };
const MEGABYTE = 2 ** 20;

function setUp({ text = VIKINGS, constants = {}, sizes = TINY, folder = new MemoryFolder(new Dice(1)) } = {}) {
  const model = new LoadedModel(text, { file: text.startsWith("<") ? "m.xml" : "m.xta", constants });
  const phases = [];
  model.tuning = SMALL_POOL;
  model.spillTuning = { sizes, openDisk: folder.open, onPhase: (phase) => phases.push(phase) };
  const verify = (formula, options = {}) => model.verify(formula, { spill: "states", ...options });
  return { model, folder, phases, verify };
}

/** With a checkpoint in the middle of a search. */
async function interrupted(formula = NO_DEADLOCK, options = {}, given = {}) {
  const setting = setUp(given);
  setting.folder.failure = { kind: "full", at: 100 };
  const result = await setting.verify(formula, options);
  setting.folder.failure = undefined;
  expect(result.reason).toBe("cannot use the spill folder states: no space is left on the device");
  return { ...setting, result };
}

const contentOf = ({ files }) => [...files].map(([name, { bytes, size }]) => [name, `${bytes.subarray(0, size)}`]);
const fileOf = (text) => ({ bytes: new TextEncoder().encode(text), size: text.length, unsynced: [] });
const textOf = ({ bytes, size }) => new TextDecoder().decode(bytes.subarray(0, size));

describe("a checkpoint", () => {
  it("outlasts a full disk, and saves the work that it holds", async () => {
    const { verify, result } = await interrupted();
    expect(result).toMatchObject({
      verdict: "unknown",
      notices: ["The search can resume from its checkpoint in states."],
    });
    const { verdict, stats, notices } = await verify(NO_DEADLOCK);
    expect([verdict, stats.stored]).toEqual(["satisfied", 206]);
    expect(notices).toEqual([expect.stringMatching(/^The search resumed from states, with [1-9]\d* states stored/)]);
    expect(stats.explored).toBeLessThan(206);
  });

  it("is not resumed on another slice, as where slicing outgrows the stack", async () => {
    const text = `int[0,299] n; process Idle() { state A, B; init A; trans A -> B { }; }
      process P() { state A; init A; trans A -> A { assign n = (n + 1) % 300; }; } system Idle, P;`;
    const { verify } = await interrupted("A[] n < 300", {}, { text });
    const analysis = vi.spyOn(Validity.prototype, "forget").mockImplementation(() => {
      throw new RangeError("Maximum call stack size exceeded");
    });
    const { verdict, notices } = await verify("A[] n < 300").finally(() => analysis.mockRestore());
    expect(verdict).toBe("satisfied");
    expect(notices).toContainEqual(expect.stringMatching(/another slice/));
  });

  it("is also left by a search that fits in memory", async () => {
    const { verify, phases, folder } = setUp({ sizes: { statesInStep: 4, firstInterval: 300 } });
    folder.failure = { kind: "kill", at: 30 };
    expect([(await verify(NO_DEADLOCK)).verdict, phases]).toEqual(["unknown", ["in memory"]]);
    folder.failure = undefined;
    const { verdict, stats } = await verify(NO_DEADLOCK);
    expect([verdict, stats.stored, phases.at(-1)]).toEqual(["satisfied", 206, "reload"]);
    expect(stats.explored).toBeLessThan(206);
  });

  it("goes on in local time", async () => {
    const [text, formula] = [INDEPENDENT, SOMEWHERE];
    const { verify, model, folder } = setUp({ text, sizes: { statesInStep: 4, firstInterval: 300 } });
    const reductions = { partialOrder: false };
    model.tuning = { ...SMALL_POOL, firstReview: 0 };
    folder.failure = { kind: "kill", at: 20 };
    expect((await verify(formula, { reductions })).verdict).toBe("unknown");
    folder.failure = undefined;
    model.tuning = { ...SMALL_POOL, firstReview: Infinity };
    const taken = vi.spyOn(LocalTimeList.prototype, "take");
    const { verdict } = await verify(formula, { reductions });
    const isLocal = taken.mock.calls.length > 0;
    taken.mockRestore();
    expect([verdict, isLocal]).toEqual(["satisfied", true]);
  });

  it("keeps each query's answer and trace, and nothing else of a finished search", async () => {
    const { verify, folder } = await interrupted();
    folder.files.set("notes.txt", fileOf("mine")).set("query-1.run", fileOf("mine too"));
    const first = await verify(ALL_SAFE, { trace: "some" });
    expect((await verify(NO_DEADLOCK)).notices[0]).toMatch(/resumed/);
    const again = await verify(ALL_SAFE, { trace: "some" });
    expect(again).toMatchObject({ verdict: "satisfied", trace: first.trace, stats: { explored: 0 } });
    expect(again.notices).toEqual(["An earlier run left this answer in states."]);
    const kinds = [...folder.files.keys()].map((name) => name.replace(/[0-9a-f]{16}/, "X")).sort();
    expect(kinds).toEqual(["notes.txt", "query-1.run", "query-X.json", "query-X.json", "zonesmith-spill.json"]);
  });

  it("remembers that a stopwatch has run", async () => {
    const text = `clock x, y; int[0, 120] n; process P() { state A { y' == 0 && x <= 1 }, B; init A;
      trans A -> B { guard y <= 1; }, B -> B { guard n < 120; assign n++; }; } system P;`;
    const { verify } = await interrupted(
      "E<> n == 120",
      { trace: "shortest" },
      { text, sizes: { ...TINY, mostStates: 2, firstInterval: 20 } },
    );
    const { verdict, notices } = await verify("E<> n == 120", { trace: "shortest" });
    expect([verdict, `${notices}`]).toEqual(["satisfied", expect.stringMatching(/resumed.*without stopwatches/)]);
  });
});

describe("a folder is refused, and left as it is,", () => {
  const LATE = "E<> time < BEST && forall (i : id_t) Viking(i).Safe";
  const refuses = async (folder, run, cause) => {
    const before = contentOf(folder);
    expect(await run()).toMatchObject({ verdict: "error", reason: expect.stringMatching(cause) });
    expect(contentOf(folder)).toEqual(before);
  };

  it("for another model, constant or setting", async () => {
    const { folder, verify } = await interrupted(LATE);
    const other = (given) => () => setUp({ folder, ...given }).verify(LATE);
    await refuses(folder, other({ text: VIKINGS.replace("id + 2", "id + 3") }), /another model/);
    await refuses(folder, other({ constants: { N: 5 } }), /another model, or one with other constants/);
    await refuses(folder, other({ constants: { BEST: 61 } }), /another query, or one with other constants/);
    await refuses(folder, () => verify(LATE, { trace: "some" }), /trace was false, not some/);
    await refuses(folder, () => verify(LATE, { reductions: { slicing: false } }), /slicing was true, not false/);
    const moved = setUp({ folder, text: VIKINGS.replace("clock time;", "\n\nclock  time; // moved") });
    expect((await moved.verify(LATE, { search: "dfs" })).verdict).toBe("not-satisfied");
  });

  it("for another version", async () => {
    const { folder, verify } = await interrupted();
    const label = JSON.parse(textOf(folder.files.get("zonesmith-spill.json")));
    const content = { ...label.content, program: "another" };
    for (const change of [{ version: 2 }, { content, sum: digestOf(JSON.stringify(content)) }]) {
      folder.files.set("zonesmith-spill.json", fileOf(JSON.stringify({ ...label, ...change })));
      await refuses(folder, () => verify(NO_DEADLOCK), /another version of Zonesmith/);
    }
  });

  it("if any file is changed, cut short or missing", async () => {
    const { folder, verify } = await interrupted(NO_DEADLOCK, { trace: "some" });
    const run = () => verify(NO_DEADLOCK, { trace: "some" });
    const dice = new Dice(2);
    const checkpoint = textOf([...folder.files].find(([name]) => /^query.*json$/.test(name))[1]);
    // A checkpoint that failed has left some more.
    for (const name of folder.files.keys())
      if (!name.endsWith(".json") && !checkpoint.includes(name)) folder.files.delete(name);
    expect(folder.files.size).toBeGreaterThan(4);
    for (const [name, file] of [...folder.files]) {
      // The log of paths and the target of a merge may go on beyond the checkpoint, but not their first block.
      const size = name.endsWith(".json") ? file.size : 4 * (6 + new Int32Array(file.bytes.buffer, 0, 4)[3]);
      for (let round = sized(1, 8); round > 0; round--) {
        const bytes = file.bytes.slice();
        bytes[dice.below(size)] ^= 1 << dice.below(8);
        folder.files.set(name, { ...file, bytes });
        await refuses(folder, run, /is damaged|another version/);
      }
      folder.files.set(name, { ...file, size: size - 1 });
      await refuses(folder, run, /is damaged/);
      folder.files.delete(name);
      if (!name.endsWith(".json")) await refuses(folder, run, /is missing/);
      folder.files.set(name, file);
    }
    expect((await run()).verdict).toBe("satisfied");
  });
});

describe("other options", () => {
  it.each([
    ["A<> true", {}, /not used, as it is only for E<> and A\[\]/],
    [ALL_SAFE, { approximation: "hull" }, /not used, as it is only for an exact search/],
    [ALL_SAFE, { search: "swarm" }, /not used, as the swarm/],
    [ALL_SAFE, { threads: 2 }, /has one thread/],
    [ALL_SAFE, { backend: "gpu" }, /GPU path lacks states on disk/],
    [NO_DEADLOCK, { search: "dfs" }, /by layers, and not in dfs order/],
  ])("are reported: %s with %j", async (formula, options, notice) => {
    const { verdict, notices } = await setUp().verify(formula, options);
    expect([verdict, notices]).toEqual([expect.stringMatching(/^(maybe-)?satisfied/), [expect.stringMatching(notice)]]);
  });

  it("report a folder that is itself in memory", async () => {
    const { verify, model, folder } = setUp({ text: "process P() { state A; init A; } system P;" });
    model.spillTuning = { openDisk: () => ({ ...folder.open(), isInMemory: () => true }) };
    expect((await verify("A[] P.A")).notices).toEqual([expect.stringContaining("states is itself in memory")]);
  });

  it("give the fastest trace, and a certificate", async () => {
    const { verify, model, phases } = setUp();
    const options = { trace: "fastest", certify: true };
    const [spilled, plain] = [await verify(ALL_SAFE, options), await model.verify(ALL_SAFE, options)];
    expect([spilled.certified, spilled.trace, phases.includes("layer")]).toEqual([true, plain.trace, true]);
  });
});

describe("the search", () => {
  it("writes the committed states that wait outside the passed list", async () => {
    const text =
      "int[0, 200] n; process P() { state A; commit A; init A; trans A -> A { guard n < 200; assign n++; }; } system P;";
    const { verify, phases } = setUp({ text, sizes: { mostStates: 1, statesInStep: 4 } });
    expect([(await verify("E<> n == 200")).verdict, phases.includes("lookahead")]).toEqual(["satisfied", true]);
  });

  it("does not merge for each layer of a deep, thin state space", async () => {
    const text =
      "int[0, 500] n; process P() { state A; init A; trans A -> A { guard n < 500; assign n++; }; } system P;";
    const { verify, phases } = setUp({ text, sizes: { mostStates: 100 } });
    const { verdict, trace } = await verify("E<> n == 500", { trace: "some" });
    expect([verdict, trace.steps.length >= 500]).toEqual(["satisfied", true]);
    expect(phases.filter((phase) => phase === "merge into frontier").length).toBeLessThan(6);
    expect(phases).toContain("lookahead");
  });

  it("expands its whole frontier in a lookahead, in any order of search", async () => {
    // Each of the 40 states with n > 0 leads back to a long cycle, which is on disk by then.
    const text = `int[0, 40] n; int[0, 100] c; process P() { state A; init A; trans
      A -> A { select i : int[1, 40]; guard n == 0 && c == 100; assign n = i; },
      A -> A { assign n = 0, c = (c + 1) % 101; }; } system P;`;
    const { verify, phases } = setUp({ text, sizes: { mostStates: 120, statesInStep: 1, leastLookahead: 90 } });
    const { verdict } = await verify("A[] n + c <= 140", { search: "dfs" });
    expect([verdict, phases.filter((phase) => phase === "lookahead").length]).toEqual(["satisfied", 1]);
  });

  it("lets thin layers of large zones go first only as often as wide ones have", () => {
    const run = (name, records) => ({ name, salt: 0, bytes: 4 * records, records });
    const merged = (progress, large) =>
      afterMerge(
        progress,
        { into: "frontier", sources: [], target: run("small", 7), favoured: run("large", large) },
        10,
      );
    const second = merged(merged(NO_PROGRESS, 10), 9);
    expect(second).toMatchObject({ frontier: { run: { name: "large" } }, postponed: { length: 2 } });
    expect(merged(second, 9)).toMatchObject({ candidates: { length: 4 }, postponed: [], favoursNone: true });
  });

  it.each([undefined, "some"])("says that local time has ended, with the trace %s", async (trace) => {
    const { verify, model } = setUp({ text: INDEPENDENT, sizes: { mostStates: 100, statesInStep: 4 } });
    model.tuning = { ...SMALL_POOL, firstReview: 0 };
    const { verdict, notices } = await verify(SOMEWHERE, { trace, reductions: { partialOrder: false } });
    expect([verdict, notices]).toEqual(["satisfied", [expect.stringMatching(/^Local time did not fit/)]]);
  });

  it("leaves room for Node in the default limit", () => {
    const limits = [1, 40, 100, 1000].map((usual) => defaultLimit(usual * MEGABYTE) / MEGABYTE);
    expect(limits).toEqual([1, 4, 36, 936]);
  });

  it("can have what it drops collected, unseen by the host program", async () => {
    const [dropped, before] = [new WeakRef(new Int32Array(8)), runInNewContext("typeof gc")];
    await setImmediate();
    collectGarbage();
    expect([dropped.deref(), runInNewContext("typeof gc")]).toEqual([undefined, before]);
  });

  it.runIf(sized(false, true))("expands large zones first", async () => {
    const explored = async (largeZonesFirst) => {
      const { verify } = setUp({
        text: FISCHER,
        constants: { N: 7 },
        sizes: { mostStates: 1000, leastLookahead: 0 },
      });
      return (await verify(EXCLUSION, { reductions: { symmetry: false, largeZonesFirst } })).stats.explored;
    };
    expect(await explored(true)).toBeLessThan(await explored(false));
  });

  it.runIf(sized(false, true))("keeps zones within a real limit, which is suggested without a folder", async () => {
    const { verify, model } = setUp({ text: FISCHER, constants: { N: 8 }, sizes: {} });
    const options = { reductions: { symmetry: false }, threads: 1, memoryLimit: 2.5 * MEGABYTE };
    expect(await model.verify(EXCLUSION, options)).toMatchObject({
      reason: "the memory limit was reached",
      notices: [expect.stringContaining("--spill DIR")],
    });
    expect((await verify(EXCLUSION, options)).verdict).toBe("satisfied");
  });

  it.runIf(sized(false, true))("ends if the zones of one discrete state do not fit", async () => {
    const clocks = Array.from({ length: 30 }, (_, at) => `c${at}`);
    const text = `clock x, y, ${clocks}; process P() { state A { x <= 1 }; init A;
      trans A -> A { guard x == 1; assign x = 0; }, A -> A { guard y == 100000 && ${clocks.map((clock) => `${clock} == 100000`).join(" && ")}; }; } system P;`;
    const { verify } = setUp({ text, sizes: {} });
    const { verdict, reason } = await verify("A[] true", { memoryLimit: 4 * MEGABYTE, reductions: { slicing: false } });
    expect([verdict, reason]).toEqual(["unknown", expect.stringMatching(/one discrete state has over \d+ zones/)]);
  });
});

describe("the stored form", () => {
  it.each([0, 62, 63, 64, 16382, 16383, 16384, 10 ** 8])("keeps zones with the constant %i", (constant) => {
    const zones = new CpuZones({ initialBytes: 1 << 16 });
    const queue = new WordQueue();
    for (const [upper, lower] of [
      [atMost(constant), atMost(0)],
      [below(constant + 1), atMost(-constant)],
      [UNBOUNDED, below(-constant)],
    ]) {
      const zone = zones.store(zones.close(2, Int32Array.of(atMost(0), lower, upper, atMost(0))));
      const start = queue.end;
      packZone(zones.pool, zone, queue);
      expect(unpackZone(zones.pool, queue.words, start)).toBe(zone);
    }
  });

  it.each([-1, 0, 2 ** 30 - 1, 2 ** 30, 2 ** 45 + 7])("keeps the node %i", (node) => {
    const words = new Int32Array(2);
    putNode(words, 0, node);
    expect(nodeAt(words, 0)).toBe(node);
  });
});
