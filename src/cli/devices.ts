import { Command } from "commander";
import { printable } from "../output/text.ts";
import type { Adapter } from "../platform/adapters.ts";
import { DeviceFailure } from "../zones/gpu/failure.ts";
import { ExitCode, UsageError } from "./exit.ts";

/** One trial for an invocation per job, and one for a workgroup per job. */
const TRIALS = [
  { dimension: 4, seed: 1, cases: 16, size: 2 },
  { dimension: 20, seed: 2, cases: 2, size: 1 },
];

/** What went wrong, if anything. The GPU code is imported here so that other commands never load it. */
async function selfTest(adapter: Adapter): Promise<string | undefined> {
  const { GpuZones } = await import("../zones/gpu/gpu-zones.ts");
  const { disagreements } = await import("../zones/gpu/self-test.ts");
  const wrong = new Set<string>();
  try {
    const device = await adapter.open();
    try {
      for (const trial of TRIALS) for (const name of await disagreements(new GpuZones(device), trial)) wrong.add(name);
    } finally {
      device.close();
    }
  } catch (error) {
    if (error instanceof DeviceFailure) return error.message;
    throw error;
  }
  return wrong.size === 0 ? undefined : `it disagrees with the CPU on ${[...wrong].join(", ")}`;
}

async function devices(flags: { selfTest: boolean }): Promise<void> {
  const { findAdapters, noAdapter } = await import("../platform/adapters.ts");
  let found = false;
  try {
    for await (const adapter of findAdapters(true)) {
      const kind = adapter.isSoftware ? "software" : "hardware";
      console.log(`${printable(adapter.name)} (${kind})${found ? "" : ": used by --backend gpu"}`);
      found = true;
      if (!flags.selfTest) continue;
      const fault = await selfTest(adapter);
      console.log(fault === undefined ? "  self-test passed" : `  self-test FAILED: ${printable(fault)}`);
      if (fault !== undefined) process.exitCode = ExitCode.error;
    }
    if (!found) throw noAdapter(true);
  } catch (error) {
    throw error instanceof DeviceFailure ? new UsageError(error.message) : error;
  }
}

export function devicesCommand(): Command {
  return new Command("devices")
    .description("list the WebGPU adapters, and test each against the CPU kernels")
    .option("--no-self-test", "only list them")
    .action(devices);
}
