import { CpuZones } from "../cpu/cpu-zones.ts";
import type { Zones } from "../zones.ts";
import { Samples } from "./samples.ts";

const MILLISECONDS_EACH = 200;
const TRANSITIONS = 4;
/** Moving to the device restarts the search, so a small gain is not worth it. */
const REQUIRED_SPEED_UP = 1.5;

/** States per millisecond on batches that look like a search's: successors and their emptiness, then insertions. */
async function pace(zones: Zones, dimension: number): Promise<number> {
  const samples = new Samples(dimension, 1);
  const steps = Array.from({ length: 61 }, () => samples.step("lu+"));
  const kept = zones.keep(zones.future(zones.origin(dimension)));
  await zones.run();
  const source = zones.answer(kept);
  const table = zones.newTable();
  let states = 0;

  async function expand(count: number): Promise<void> {
    const first = states * TRANSITIONS;
    const successors = Array.from({ length: count * TRANSITIONS }, (_, job) => {
      const zone = zones.step(source, steps[(first + job) % steps.length]);
      return { zone, key: Math.floor((first + job) / TRANSITIONS), isEmpty: zones.isEmpty(zone) };
    });
    await zones.run();
    for (const { zone, key, isEmpty } of successors) if (!zones.answer(isEmpty)) table.insert(key, zone);
    await zones.run();
    zones.discard();
    states += count;
  }

  // The first batch pays for compiling the kernels and growing the buffers.
  await expand(zones.batchSize);
  const [start, before] = [performance.now(), states];
  while (performance.now() - start < MILLISECONDS_EACH) await expand(zones.batchSize);
  return (states - before) / (performance.now() - start);
}

export async function beatsCpu(zones: Zones, dimension: number): Promise<boolean> {
  return (await pace(zones, dimension)) > REQUIRED_SPEED_UP * (await pace(new CpuZones(), dimension));
}
