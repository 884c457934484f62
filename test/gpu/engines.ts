import { readFileSync } from "node:fs";
import { afterEach, expect, test, vi } from "vitest";
import { loadModel } from "../../src/index.ts";
import { Device } from "../../src/zones/gpu/device.ts";
import { describeGpu } from "./adapter.ts";

const tuning = vi.hoisted(() => ({}));

// Lets a test choose the size of the pools that a query makes.
vi.mock("../../src/zones/gpu/gpu-zones.ts", async (original) => {
  const { GpuZones } = await original();
  class Tuned extends GpuZones {
    constructor(device) {
      super(device, tuning.current);
    }
  }
  return { GpuZones: Tuned };
});

afterEach(() => {
  tuning.current = undefined;
  vi.restoreAllMocks();
});

const load = (name) => loadModel(readFileSync(new URL(`../../uppaal-models/${name}.xml`, import.meta.url), "utf8"));
const MUTUAL_EXCLUSION = "A[] forall (i : id_t) forall (j : id_t) P(i).Critical && P(j).Critical imply i == j";

await describeGpu("searches on the device", () => {
  test.each([
    ["juggler", "control: A[] forall (b : ball_t) !Ball(b).Dropped", "satisfied"],
    ["juggler", "control: A[] !Ball(0).Falling && forall (b : ball_t) !Ball(b).Dropped", "not-satisfied"],
    ["juggler", "E<> deadlock", undefined],
    ["fischer", MUTUAL_EXCLUSION, "satisfied"],
  ])("%s, %s: a tiny pool changes nothing", async (name, query, verdict) => {
    const model = load(name);
    const expected = verdict ?? (await model.verify(query, { backend: "cpu" })).verdict;
    const roomy = await model.verify(query, { backend: "gpu" });
    tuning.current = { initialWords: 16, chunkJobs: 200 };
    const cramped = await model.verify(query, { backend: "gpu" });
    const { stored, explored } = roomy.stats;
    expect(expected).toMatch(/^(not-)?satisfied$/);
    for (const result of [roomy, cramped]) {
      expect(result).toMatchObject({ verdict: expected, stats: { backend: "gpu", stored, explored } });
    }
    expect(cramped.stats.gpu.submissions).toBeGreaterThan(roomy.stats.gpu.submissions);
    expect(roomy.stats.gpu.bytesDown / roomy.stats.gpu.jobs).toBeLessThan(32);
  });

  async function expectFallback(notice) {
    const result = await load("fischer").verify(MUTUAL_EXCLUSION, { backend: "gpu" });
    expect(result).toMatchObject({ verdict: "satisfied", stats: { backend: "cpu" } });
    expect(result.notices.join()).toMatch(notice);
  }

  test("at the device's limit the CPU finishes the query", async () => {
    tuning.current = { maxBindingBytes: 2 ** 14 };
    await expectFallback(/on the CPU.*no room/);
  });

  test("when the device is destroyed mid-search the CPU finishes the query, and the next gets a new device", async () => {
    const { watch } = Device.prototype;
    let calls = 0;
    vi.spyOn(Device.prototype, "watch").mockImplementation(function (this: Device, action) {
      if (++calls === 12) this.gpu.destroy();
      return watch.call(this, action);
    });
    await expectFallback(/on the CPU.*device/);
    const next = await load("fischer").verify("E<> P(1).Critical", { backend: "gpu" });
    expect(next).toMatchObject({ verdict: "satisfied", stats: { backend: "gpu" } });
  });
});
