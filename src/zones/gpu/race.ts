import { CpuZones } from "../cpu/cpu-zones.ts";
import type { Federation, Step, Zones, ZoneTable } from "../zones.ts";
import { DeviceFailure } from "./failure.ts";
import { Samples } from "./samples.ts";
import { areSameSet } from "./self-test.ts";

const MILLISECONDS_EACH = 200;
const TRANSITIONS = 4;
/** State s does the same work as state s + STEPS, so a short run tells what any longer one must give. */
const STEPS = 61;
/** How many states have their stored zones read back. */
const CHECKED_STATES = 4 * STEPS;
/** With fewer clocks, most successors are the same, and a wrong one would not show. */
const LEAST_DIMENSION = 3;
/** Moving to the device restarts the search, so a small gain is not worth it. */
const REQUIRED_SPEED_UP = 1.5;

/** The search on the CPU that a device would take over from. */
export interface Rival {
  readonly dimension: number;
  readonly threads: number;
  /** The states per millisecond that it has explored, with all its threads and reductions. */
  readonly pace: number;
}

/** Batches that look like a search's: successors and their emptiness, then insertions. */
class Workload {
  /** By successor. */
  readonly emptiness: boolean[] = [];
  states = 0;
  private readonly steps: readonly Step[];
  private readonly table: ZoneTable;

  private constructor(
    private readonly zones: Zones,
    private readonly source: Federation,
    dimension: number,
  ) {
    const samples = new Samples(dimension, 1);
    this.steps = Array.from({ length: STEPS }, () => samples.step("lu+"));
    this.table = zones.newTable();
  }

  static async on(zones: Zones, dimension: number): Promise<Workload> {
    const kept = zones.keep(zones.future(zones.origin(dimension)));
    await zones.run();
    return new Workload(zones, zones.answer(kept), dimension);
  }

  /** States per millisecond. */
  async pace(): Promise<number> {
    // The first batch pays for compiling the kernels and growing the buffers.
    await this.expand(Math.max(STEPS, this.zones.batchSize));
    const [start, before] = [performance.now(), this.states];
    while (performance.now() - start < MILLISECONDS_EACH) await this.expand(this.zones.batchSize);
    return (this.states - before) / (performance.now() - start);
  }

  async storedFor(states: readonly number[]): Promise<Int32Array[][]> {
    const tickets = states.map((state) => this.zones.matrices(this.table.union(state)));
    await this.zones.run();
    return tickets.map((ticket) => this.zones.answer(ticket));
  }

  private async expand(count: number): Promise<void> {
    const { zones, source, steps, table } = this;
    const first = this.states * TRANSITIONS;
    const successors = Array.from({ length: count * TRANSITIONS }, (_, job) => {
      const zone = zones.step(source, steps[(first + job) % STEPS]);
      return { zone, key: Math.floor((first + job) / TRANSITIONS), isEmpty: zones.isEmpty(zone) };
    });
    await zones.run();
    for (const { zone, key, isEmpty } of successors) {
      this.emptiness.push(zones.answer(isEmpty));
      if (!zones.answer(isEmpty)) table.insert(key, zone);
    }
    await zones.run();
    zones.discard();
    this.states += count;
  }
}

async function agree(device: Workload, cpu: Workload, dimension: number): Promise<boolean> {
  if (device.emptiness.some((isEmpty, at) => isEmpty !== cpu.emptiness[at % STEPS])) return false;
  const states = Array.from({ length: CHECKED_STATES }, (_, at) =>
    Math.floor((at * (device.states - 1)) / (CHECKED_STATES - 1)),
  );
  const actual = await device.storedFor(states);
  const expected = await cpu.storedFor(states.map((state) => state % STEPS));
  const judge = new CpuZones();
  return actual.every((matrices, at) => areSameSet(judge, dimension, matrices, expected[at]));
}

/** Whether `zones` is clearly faster than all the rival's threads. Throws a `DeviceFailure` if its results are wrong. */
export async function beatsCpu(zones: Zones, rival: Rival): Promise<boolean> {
  const dimension = Math.max(rival.dimension, LEAST_DIMENSION);
  const [device, cpu] = [await Workload.on(zones, dimension), await Workload.on(new CpuZones(), dimension)];
  const [devicePace, threadPace] = [await device.pace(), await cpu.pace()];
  if (!(await agree(device, cpu, dimension))) throw new DeviceFailure("it disagrees with the CPU on successors");
  return devicePace > REQUIRED_SPEED_UP * Math.max(rival.threads * threadPace, rival.pace);
}
