import { DeviceFailure } from "./failure.ts";
import { type Launch, sourceOf } from "./kernels.ts";

// WebGPU's flags, which are globals only in a browser.
export const USAGE = { mapRead: 0x1, copyFrom: 0x4, copyTo: 0x8, uniform: 0x40, storage: 0x80 };
const COMPUTE_STAGE = 0x4;

const WRITABLE_BINDINGS = 7;
/** Keeps three pages of the pool within 31 bits of address. */
const MAX_BINDING_BYTES = 2 ** 30;

/** A WebGPU device with its compiled kernels. Any number of pools can share it. */
export class Device {
  readonly bindings: GPUBindGroupLayout;
  private readonly layout: GPUPipelineLayout;
  private readonly pipelines = new Map<string, GPUComputePipeline>();
  private loss: string | undefined;
  private isAbandoned = false;

  static async open(adapter: GPUAdapter, name: string): Promise<Device> {
    const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
    const bytes = Math.min(maxStorageBufferBindingSize, maxBufferSize, MAX_BINDING_BYTES);
    const requiredLimits = { maxStorageBufferBindingSize: bytes, maxBufferSize: bytes };
    try {
      return new Device(await adapter.requestDevice({ requiredLimits }), name);
    } catch (cause) {
      throw new DeviceFailure(`${name} did not start: ${messageOf(cause)}`, { cause });
    }
  }

  private constructor(
    readonly gpu: GPUDevice,
    readonly name: string,
  ) {
    const writable = Array.from({ length: WRITABLE_BINDINGS }, (): GPUBufferBindingLayout => ({ type: "storage" }));
    const buffers: GPUBufferBindingLayout[] = [
      { type: "read-only-storage" },
      ...writable,
      { type: "uniform", hasDynamicOffset: true },
    ];
    const entries = buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer }));
    this.bindings = gpu.createBindGroupLayout({ entries });
    this.layout = gpu.createPipelineLayout({ bindGroupLayouts: [this.bindings] });
    void gpu.lost.then(({ message }) => {
      this.loss ??= message;
    });
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  /** Compiled on first use: a search needs only a few. */
  pipeline({ kernel, team }: Launch, pageWords: number): GPUComputePipeline {
    const key = `${kernel} ${team} ${pageWords}`;
    let pipeline = this.pipelines.get(key);
    if (pipeline === undefined) {
      const module = this.gpu.createShaderModule({ code: sourceOf(kernel, team, pageWords) });
      pipeline = this.gpu.createComputePipeline({ layout: this.layout, compute: { module } });
      this.pipelines.set(key, pipeline);
    }
    return pipeline;
  }

  /** Makes WebGPU calls, which report errors only later. Resolves to the first error's message, and never rejects. */
  async watch(calls: () => void): Promise<string | undefined> {
    if (this.loss !== undefined) return `the device was lost (${this.loss})`;
    const filters: GPUErrorFilter[] = ["validation", "internal", "out-of-memory"];
    for (const filter of filters) this.gpu.pushErrorScope(filter);
    let thrown: string | undefined;
    try {
      calls();
    } catch (error) {
      thrown = messageOf(error);
    }
    const errors = await Promise.all(
      filters.map(() => this.gpu.popErrorScope().then((error) => error?.message, messageOf)),
    );
    return thrown ?? errors.find((message) => message !== undefined);
  }

  /** For a device that does not answer. Destroying it would wait for its work. */
  abandon(): void {
    this.loss ??= "it stopped answering";
    this.isAbandoned = true;
  }

  close(): void {
    this.loss ??= "it was closed";
    this.pipelines.clear();
    if (!this.isAbandoned) this.gpu.destroy();
  }
}

export function messageOf(error: unknown): string {
  return (error as Error | undefined)?.message || String(error);
}
