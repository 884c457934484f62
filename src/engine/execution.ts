import type { Limits } from "../base/budget.ts";
import { Stopped } from "../base/budget.ts";
import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import { QueryContext } from "../context/context.ts";
import { isLimit, isOutOfMemory } from "../context/limit-errors.ts";
import type { Settings } from "../context/settings.ts";
import { availableCores, yieldToHost } from "../platform/host.ts";
import { availableMemory } from "../platform/memory.ts";
import type { Gpu } from "../platform/webgpu.ts";
import type { GpuStats, Stats, VerifyOptions } from "../public/types.ts";
import { CpuZones } from "../zones/cpu/cpu-zones.ts";
import { DeviceFailure } from "../zones/gpu/failure.ts";
import type { GpuZones } from "../zones/gpu/gpu-zones.ts";
import type { Zones } from "../zones/zones.ts";
import { awaitDevice, HANG_MILLISECONDS } from "./device-watch.ts";
import { checkVerifyOptions, LEAST_USEFUL_BYTES, MOST_THREADS, unknownOptions } from "./options.ts";
import type { BatchedPlan, Plan, Report } from "./plan.ts";
import { Speed } from "./speed.ts";

const SLICE_MILLISECONDS = 50;
const PROGRESS_MILLISECONDS = 200;
/** While two searches share the thread, so that the device does not wait long for its next submission. */
const SHARED_SLICE_MILLISECONDS = 4;
/** With the "auto" back end: how long the CPU searches before a GPU is considered, and how long that is then tried. */
const TRIAL_MILLISECONDS = 20_000;
/** The device starts late and lacks reductions, so a small lead in speed is not worth its memory. */
const REQUIRED_SPEED_UP = 1.5;
export const MOST_DEFAULT_THREADS = 8;
/** About a second. Each thread compiles the engine anew, which a shorter search cannot make up for. */
const SOLO_EFFORT = 1 << 21;
/** A search smaller than this repeats few steps. */
const UNCACHED_STATES = 1 << 10;
export const SHARE_OF_FREE_MEMORY = 0.8;
const GPU_COUNTS = ["jobs", "submissions", "dispatches", "bytesUp", "bytesDown"] as const;

/** Lets tests bring about on small models what only long searches do. */
export type Tuning = Partial<Settings> & {
  readonly trialMilliseconds?: number;
  /** Leaves whole searches out of the self-test of a device. */
  readonly trustsSearches?: boolean;
  readonly hangMilliseconds?: number;
  readonly openGpu?: typeof openGpu;
};

/** How one task is driven. */
interface Driving {
  /** Pauses it. */
  readonly until?: () => boolean;
  /** The device that it waits for. */
  readonly gpu?: Gpu;
}

function settingsOf(
  { search, seed = 0, reductions = {}, ignoreZeno = false, trace, threads, certify }: VerifyOptions,
  backend: Stats["backend"],
): Settings {
  return {
    order: search === undefined || search === "swarm" ? "bfs" : search,
    seed,
    ignoreZeno,
    wantsWitness: trace !== undefined,
    threads: backend === "cpu" ? (threads ?? Math.min(availableCores(), MOST_DEFAULT_THREADS)) : 1,
    mostThreads: backend === "cpu" ? (threads ?? MOST_THREADS) : 1,
    soloEffort: threads === undefined ? SOLO_EFFORT : SOLO_EFFORT / 4,
    uncachedStates: UNCACHED_STATES,
    inactiveClocks: reductions.inactiveClocks ?? true,
    deadVariables: reductions.deadVariables ?? true,
    lowerUpperBounds: reductions.lowerUpperBounds ?? true,
    symmetry: reductions.symmetry ?? true,
    zoneMerging: reductions.zoneMerging ?? true,
    stepCache: reductions.stepCache ?? true,
    aluSubsumption: reductions.aluSubsumption ?? true,
    committedPassing: reductions.committedPassing ?? true,
    localTime: reductions.localTime ?? true,
    partialOrder: reductions.partialOrder ?? true,
    slicing: reductions.slicing ?? true,
    localisation: !certify && (reductions.localisation ?? true),
    deadlinePruning: reductions.deadlinePruning ?? true,
    currentBounds: reductions.currentBounds ?? true,
    compiledMoves: reductions.compiledMoves ?? true,
    lossPruning: reductions.lossPruning ?? true,
    handicaps: reductions.handicaps ?? true,
    deepProbes: search === undefined && (reductions.deepProbes ?? true),
    largeZonesFirst: reductions.largeZonesFirst ?? true,
  };
}

function isMemoryLimit(error: unknown): boolean {
  return isOutOfMemory(error) || (error instanceof Stopped && /memory/.test(error.message));
}

async function openGpu(allowSoftware: boolean): Promise<Gpu> {
  return (await import("../platform/webgpu.ts")).openGpu({ allowSoftware });
}

/** Runs one query: picks the back end, and drives the algorithm in slices under the limits. */
export class Execution {
  readonly notices = new Set<string>();
  /** The limit that ended the work after the verdict was known. */
  stoppedBy: string | undefined;
  readonly options: VerifyOptions;
  private readonly tuning: Tuning;
  private readonly openGpu: typeof openGpu;
  private readonly started = performance.now();
  private readonly limits: Limits;
  private lastProgress = this.started;
  private plan: Plan | undefined;
  private context: QueryContext | undefined;
  private cpuContext: QueryContext | undefined;
  private backend: Stats["backend"] = "cpu";
  private readonly gpuZones: GpuZones[] = [];
  /** Whether a search on a device runs beside the CPU's, and whether either has ended the query. */
  private race: "none" | "running" | "over" = "none";

  /** Throws a `Fault` if an option is wrong. */
  constructor(given: VerifyOptions | undefined, tuning: Tuning = {}) {
    const options = checkVerifyOptions(given);
    for (const name of unknownOptions(given)) this.notices.add(`There is no option ${name}, so it has no effect.`);
    this.tuning = tuning;
    this.openGpu = tuning.openGpu ?? openGpu;
    this.options = options;
    this.limits = {
      deadline: this.started + 1000 * (options.timeLimit ?? Infinity),
      bytes: options.memoryLimit ?? SHARE_OF_FREE_MEMORY * availableMemory(),
    };
  }

  get stats(): Stats {
    const [stored, explored] = [this.context?.total("stored") ?? 0, this.context?.total("explored") ?? 0];
    const threads = this.context?.counts.threadsUsed ?? 1;
    const stats = { stored, explored, seconds: this.seconds, backend: this.backend, ...(threads > 1 && { threads }) };
    if (this.gpuZones.length === 0) return stats;
    const totals = GPU_COUNTS.map((count) => [
      count,
      this.gpuZones.reduce((sum, zones) => sum + zones.stats[count], 0),
    ]);
    return { ...stats, gpu: { adapter: this.gpuZones[0].stats.adapter, ...Object.fromEntries(totals) } as GpuStats };
  }

  async answer(plan: Plan): Promise<Report> {
    this.plan = plan;
    try {
      return await this.answerOnSomeBackend(plan);
    } catch (error) {
      for (const notice of this.context?.notices ?? []) this.notices.add(notice);
      const report = (isLimit(error) || isOutOfMemory(error)) && plan.salvage?.();
      if (!report && error instanceof Stopped && plan.explain) throw new Stopped(plan.explain(error.message));
      if (!report) throw this.explained(error);
      this.stoppedBy = (error as Error).message;
      this.notices.add(`There is no ${plan.product ?? "trace"}: ${this.stoppedBy}.`);
      return report;
    } finally {
      if (plan.keepsContext) this.cpuContext?.workers?.pause();
      else this.cpuContext?.dismissWorkers();
    }
  }

  private async answerOnSomeBackend(plan: Plan): Promise<Report> {
    const { backend = "auto" } = this.options;
    if (backend === "gpu" && plan.gpuLacks)
      this.notices.add(`The GPU path lacks ${plan.gpuLacks}, so the CPU did the work.`);
    if (backend === "gpu" && plan.gpuLacks === undefined) {
      const answer = await this.onGpu(plan, await this.awaitDevice(this.openGpu(true)));
      if (answer) return answer.report;
    }
    // A search that ended on a device went with its pool.
    const context = plan.resumes?.isImmediate() ? this.resume(plan.resumes) : this.newCpuContext();
    this.cpuContext = context;
    const task = plan.start(context);
    if (backend === "auto" && plan.gpuLacks === undefined) {
      const speed = new Speed(context);
      const early = await this.drive(task, context, { until: () => speed.milliseconds >= this.trial });
      if (early) return early;
      if (performance.now() + this.trial < this.limits.deadline)
        return this.besideGpu(plan, task, context, speed.statesPerSecond);
    }
    return (await this.drive(task, context)) as Report;
  }

  /** Runs any other work on the CPU, under the same limits. */
  async complete<Result>(start: (context: ImmediateContext) => Task<Result>): Promise<Result> {
    const { context: answering, backend } = this;
    const context = this.newCpuContext();
    // The counts stay those of the answer, if there was one.
    if (answering) [this.context, this.backend] = [answering, backend];
    return (await this.drive(start(context), context).finally(() => context.dismissWorkers())) as Result;
  }

  /** The same without giving way to the host, for work that waits for no promise. */
  completeAtOnce<Result>(start: (context: ImmediateContext) => Task<Result>): Result {
    const context = this.newCpuContext();
    for (const task = start(context); ; context.budget.check()) {
      const step = task.next();
      if (step.done) return step.value;
    }
  }

  /** A limit that no search fits was probably meant in another unit. */
  private explained(error: unknown): unknown {
    const bytes = Math.floor(this.limits.bytes);
    if (!isMemoryLimit(error) || bytes >= LEAST_USEFUL_BYTES) return error;
    return new Stopped(`${(error as Error).message}: it is ${bytes} bytes, and even a small search takes about 1 MiB`);
  }

  private get seconds(): number {
    return Math.round(performance.now() - this.started) / 1000;
  }

  private newContext<Backend extends Zones>(backend: Stats["backend"], newZones: () => Backend): QueryContext<Backend> {
    // Settings go to other threads, which a function cannot.
    const { openGpu: _, ...tuned } = this.tuning;
    const context = new QueryContext({ ...settingsOf(this.options, backend), ...tuned }, this.limits, newZones);
    if (this.race === "none") [this.backend, this.context] = [backend, context];
    return context;
  }

  private newCpuContext(): ImmediateContext {
    const { firstPoolBytes, poolBytes } = this.tuning;
    return this.newContext("cpu", () => new CpuZones({ initialBytes: firstPoolBytes, maxBytes: poolBytes }));
  }

  private resume(context: ImmediateContext): ImmediateContext {
    context.budget.limits = this.limits;
    this.context = context;
    return context;
  }

  private get trial(): number {
    return this.tuning.trialMilliseconds ?? TRIAL_MILLISECONDS;
  }

  private readonly isCancelled = (): boolean => this.race === "over" || (this.options.signal?.aborted ?? false);

  /** A software adapter is never given up on: it is used only on request, and may need minutes for a submission. */
  private awaitDevice<T>(answer: Promise<T>, gpu?: Gpu): Promise<T> {
    const { limits, isCancelled } = this;
    const milliseconds = gpu?.isSoftware ? Infinity : (this.tuning.hangMilliseconds ?? HANG_MILLISECONDS);
    return awaitDevice(answer, { deadline: limits.deadline, isCancelled, milliseconds, abandon: () => gpu?.abandon() });
  }

  /**
   * The CPU's search goes on while a device has a try, and the first answer counts. The device lacks reductions that may
   * shrink a search beyond any gain in speed, and while it works, the thread is free anyway.
   */
  private async besideGpu(
    plan: BatchedPlan,
    task: Task<Report>,
    context: QueryContext,
    speed: number,
  ): Promise<Report> {
    this.race = "running";
    const onCpu = this.drive(task, context) as Promise<Report>;
    const onGpu = this.soundGpu().then((gpu) => gpu && this.onGpu(plan, gpu, speed));
    const rival = onGpu.then((answer) => {
      if (this.race !== "running") return onCpu;
      if (answer) [this.backend, this.context] = ["gpu", answer.context];
      this.race = answer ? "over" : "none";
      return answer?.report ?? onCpu;
    });
    try {
      return await Promise.race([onCpu, rival]);
    } finally {
      this.race = "over";
      await Promise.allSettled([onCpu, rival]);
      this.race = "none";
    }
  }

  /** A hardware device that gives the CPU's results. */
  private async soundGpu(): Promise<Gpu | undefined> {
    let gpu: Gpu | undefined;
    try {
      gpu = await this.awaitDevice(this.openGpu(false));
      await this.awaitDevice(gpu.selfTest(), gpu);
      if (!this.tuning.trustsSearches) {
        const { testSearches } = await import("./device-test.ts");
        await this.awaitDevice(testSearches(gpu), gpu);
      }
      return gpu;
    } catch (error) {
      if (error instanceof Stopped) throw error;
      if (gpu) this.notices.add(`The GPU ${gpu.name} was not used: ${(error as Error).message}.`);
      return undefined;
    } finally {
      // This frees the pools of the tests; the device stays open.
      gpu?.close();
    }
  }

  /** Undefined if the device gave out, or was not clearly faster than a CPU that explores so many states a second. */
  private async onGpu(
    plan: BatchedPlan,
    gpu: Gpu,
    cpuSpeed?: number,
  ): Promise<{ report: Report; context: QueryContext } | undefined> {
    try {
      const context = this.newContext("gpu", () => {
        this.gpuZones.at(-1)?.dispose();
        this.gpuZones.push(gpu.newZones());
        return this.gpuZones[this.gpuZones.length - 1];
      });
      const task = plan.start(context);
      let report: Report | undefined;
      if (cpuSpeed !== undefined) {
        // The time to compile its shaders does not count.
        report = await this.drive(task, context, { gpu, until: () => context.total("explored") > 0 });
        const speed = new Speed(context);
        report ??= await this.drive(task, context, { gpu, until: () => speed.milliseconds >= this.trial });
        if (!report && !(speed.statesPerSecond > REQUIRED_SPEED_UP * cpuSpeed)) {
          const speeds = `${Math.round(speed.statesPerSecond)} states a second, and the CPU ${Math.round(cpuSpeed)}`;
          this.notices.add(`The GPU ${gpu.name} was not used: it explored ${speeds}.`);
          return undefined;
        }
      }
      report ??= (await this.drive(task, context, { gpu })) as Report;
      return { report, context };
    } catch (error) {
      if (!(error instanceof DeviceFailure || (cpuSpeed !== undefined && isMemoryLimit(error)))) throw error;
      this.notices.add(`The query finished on the CPU: ${(error as Error).message}`);
      return undefined;
    } finally {
      this.gpuZones.at(-1)?.dispose();
      gpu.close();
    }
  }

  /** Undefined if the task was paused. */
  private async drive<Result>(
    task: Task<Result>,
    context: QueryContext,
    { until, gpu }: Driving = {},
  ): Promise<Result | undefined> {
    const {
      limits,
      options: { runSlice },
    } = this;
    let step = { value: undefined } as ReturnType<typeof task.next>;
    const slice = (): void => {
      const milliseconds = this.race === "running" ? SHARED_SLICE_MILLISECONDS : SLICE_MILLISECONDS;
      const sliceEnd = Math.min(performance.now() + milliseconds, limits.deadline);
      do step = task.next();
      while (!step.done && step.value === undefined && performance.now() < sliceEnd);
    };
    // A host's listeners hear a signal only between tasks, and one that is still pending is lost in a slice.
    if (runSlice) await yieldToHost();
    while (!until?.()) {
      if (this.isCancelled()) throw new Stopped("interrupted");
      // The device has the memory that the CPU's search leaves.
      if (gpu) context.budget.limits = { ...limits, bytes: limits.bytes - (this.cpuContext?.budget.bytes ?? 0) };
      context.budget.check();
      if (!runSlice) slice();
      else if (!runSlice(slice)) throw new Stopped("interrupted");
      if (step.done) {
        for (const notice of context.notices) this.notices.add(notice);
        return step.value;
      }
      await (gpu && step.value ? this.awaitDevice(step.value, gpu) : (step.value ?? yieldToHost()));
      if (this.race === "none" || !gpu) this.reportProgress(context);
    }
    return undefined;
  }

  private reportProgress(context: QueryContext): void {
    if (performance.now() < this.lastProgress + PROGRESS_MILLISECONDS) return;
    this.lastProgress = performance.now();
    const estimate = this.options.onProgress && this.plan?.estimate?.();
    this.options.onProgress?.({
      stored: context.total("stored"),
      explored: context.total("explored"),
      waiting: context.total("waiting"),
      bytes: context.budget.bytes,
      seconds: this.seconds,
      ...(estimate && { estimate }),
    });
  }
}
