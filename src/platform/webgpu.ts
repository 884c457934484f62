import { type GpuTuning, GpuZones } from "../zones/gpu/gpu-zones.ts";
import { beatsCpu } from "../zones/gpu/race.ts";
import { type Adapter, findAdapters, noAdapter } from "./adapters.ts";

export interface Gpu {
  readonly name: string;
  readonly isSoftware: boolean;
  newZones(tuning?: Partial<GpuTuning>): GpuZones;
  /** Whether a short measurement finds the device clearly faster than the CPU at successors of this dimension. */
  beatsCpu(dimension: number): Promise<boolean>;
  /** Destroys the device. A run that is under way, and any later one, fails with a `DeviceFailure`. */
  close(): void;
}

/** Holds Dawn's instances for as long as their devices are open. */
const instances = new Set<GPU>();

/** Opens the best adapter, or rejects with a `DeviceFailure` that says what to install. */
export async function openGpu({ allowSoftware }: { allowSoftware: boolean }): Promise<Gpu> {
  for await (const adapter of findAdapters(allowSoftware)) return openAdapter(adapter);
  throw noAdapter(allowSoftware);
}

export async function openAdapter(adapter: Adapter): Promise<Gpu> {
  const { name, isSoftware, instance } = adapter;
  const device = await adapter.open();
  instances.add(instance);
  return {
    name,
    isSoftware,
    newZones: (tuning) => new GpuZones(device, tuning),
    beatsCpu: (dimension) => {
      const zones = new GpuZones(device);
      return beatsCpu(zones, dimension).finally(() => zones.dispose());
    },
    close: () => {
      device.close();
      instances.delete(instance);
    },
  };
}
