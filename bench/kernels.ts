// The experiments of sections 7.1 and 7.2 of Bak, Christiansen and Eriksen: zone operations alone, side by side.
import { cpus } from "node:os";
import { Command, InvalidArgumentError } from "commander";
import { openGpu } from "../src/platform/webgpu.ts";
import { UNBOUNDED } from "../src/zones/bound.ts";
import { CpuZones } from "../src/zones/cpu/cpu-zones.ts";
import { DeviceFailure } from "../src/zones/gpu/failure.ts";
import { areSameSet } from "../src/zones/gpu/self-test.ts";
import { EMPTY } from "../src/zones/zones.ts";
import * as plain from "./kernels.plain.mjs";

const INPUTS = 16;

let seed = 1;
function random(limit) {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return Math.floor((seed / 2 ** 32) * limit);
}

/** As in the thesis: each clock runs from 0 to a random limit between 2 and 30, so all zones overlap. */
function openMatrix(n) {
  return new Int32Array(n * n).map((_, at) => {
    if (at < n || at % (n + 1) === 0) return 1;
    return at % n === 0 ? 4 + random(58) : UNBOUNDED;
  });
}

function federation(n, size) {
  return plain.union([], Array.from({ length: size }, () => plain.close(openMatrix(n), n)).flat());
}

function luBounds(n) {
  return { kind: "lu", lower: new Int32Array(n).fill(5, 1), upper: new Int32Array(n).fill(15, 1) };
}

/** `sizes` are the zones in each operand. `batched` returns a federation, unless it `asks` for matrices. */
const EXPERIMENTS = {
  close: {
    sizes: [],
    plain: ({ n, open }) => plain.close(open.slice(), n),
    batched: (zones, { n, open }) => zones.close(n, open),
  },
  intersect: {
    sizes: [1, 1],
    plain: ({ n }, a, b) => plain.intersect(a, b, n),
    batched: (zones, _, a, b) => zones.intersect(a, b),
  },
  "extrapolate LU": {
    sizes: [1],
    plain: ({ n, lu }, [zone]) => plain.extrapolateLu(zone, n, lu.lower, lu.upper),
    batched: (zones, { lu }, a) => zones.extrapolate(a, lu),
  },
  reduce: {
    sizes: [1],
    asks: true,
    plain: ({ n }, [zone]) => [plain.reduce(zone, n)],
    batched: (zones, _, a) => zones.reduced(a),
  },
  "relation to 100 zones": {
    sizes: [100, 1],
    plain: (_, a, b) => plain.union(a, b),
    batched: (zones, _, a, b) => zones.union(a, b),
  },
  subtract: subtraction(1, false),
  "subtract, disjoint": subtraction(1, true),
  "3 by 3 subtract": subtraction(3, false),
  "3 by 3 subtract, disjoint": subtraction(3, true),
  "3 by 3 Pred_t": {
    sizes: [3, 3],
    plain: ({ n }, a, b) => plain.predT(a, b, n),
    batched: (zones, _, a, b) => zones.predT(a, b),
  },
};

function subtraction(size, disjoint) {
  return {
    sizes: [size, size],
    plain: ({ n }, a, b) => plain.subtract(a, b, n, disjoint),
    batched: (zones, _, a, b) => (disjoint ? zones.subtractDisjoint(a, b) : zones.subtract(a, b)),
  };
}

/** Microseconds per job. `round` does `jobs` of them; a first round that is short only warms up. */
async function time(round, jobs, milliseconds) {
  let start = performance.now();
  await round();
  if (performance.now() - start > 10 * milliseconds) return (1000 * (performance.now() - start)) / jobs;
  let rounds = 0;
  for (start = performance.now(); performance.now() - start < milliseconds; rounds++) await round();
  return (1000 * (performance.now() - start)) / (rounds * jobs);
}

/** Stores the operands on a back end, and returns the function that queues the job for an input. */
async function load(zones, experiment, inputs) {
  const keep = (set, n) => zones.keep(set.reduce((all, zone) => zones.union(all, zones.close(n, zone)), EMPTY));
  const tickets = inputs.map(({ sets, n }) => sets.map((set) => keep(set, n)));
  await zones.run();
  const operands = tickets.map((list) => list.map((ticket) => zones.answer(ticket)));
  zones.discard();
  return (job) => experiment.batched(zones, inputs[job % INPUTS], ...operands[job % INPUTS]);
}

/** Times a back end at each batch size, after checking its first result. This also compiles its kernels. */
async function timeBatches(zones, experiment, inputs, expected, sizes, settings) {
  const queue = await load(zones, experiment, inputs);
  const ticket = experiment.asks ? queue(0) : zones.matrices(queue(0));
  await zones.run();
  if (!areSameSet(new CpuZones(), inputs[0].n, zones.answer(ticket), expected)) throw new Error("THE RESULTS DIFFER");
  const times = [];
  let next = 0;
  for (const size of sizes) {
    const round = async () => {
      zones.discard();
      for (let job = 0; job < size; job++) queue(next++);
      await zones.run();
    };
    // A small batch is mostly latency, so its time is scaled up only so far.
    const expectedTime = times.at(-1) * Math.min(size, 8 * sizes[times.length - 1]);
    const isTooLong = times.length > 0 && !(expectedTime < 1e6 * settings.limit);
    times.push(isTooLong ? undefined : await time(round, size, settings.time).catch(unlessDeviceFailure));
  }
  return times;
}

function unlessDeviceFailure(error) {
  if (!(error instanceof DeviceFailure)) throw error;
}

async function measure(experiment, n, gpu, settings) {
  seed = n;
  const inputs = Array.from({ length: INPUTS }, () => ({
    n,
    open: openMatrix(n),
    lu: luBounds(n),
    sets: experiment.sizes.map((size) => federation(n, size)),
  }));
  const inPlain = (input) => experiment.plain(input, ...input.sets);
  const expected = inPlain(inputs[0]);
  const javascript = await time(() => inputs.map(inPlain), INPUTS, settings.time);
  const [simd] = await timeBatches(new CpuZones(), experiment, inputs, expected, [INPUTS], settings);
  const zones = gpu?.newZones();
  const device =
    zones &&
    (await timeBatches(zones, experiment, inputs, expected, settings.batches, settings).catch(unlessDeviceFailure));
  zones?.dispose();
  return { javascript, simd, device: device ?? settings.batches.map(() => undefined) };
}

async function benchmark(settings) {
  const gpu = await openGpu({ allowSoftware: true }).catch((error) => {
    unlessDeviceFailure(error);
    console.log(`No device columns: ${error.message}.`);
  });
  const device = gpu?.isSoftware ? "software" : "GPU";
  console.log(`${cpus()[0]?.model}, Node ${process.version}, adapter ${gpu?.name ?? "none"}.`);
  if (gpu?.isSoftware) console.log("The adapter is software: its times say nothing about a GPU.");
  console.log('Microseconds per operation, by batch size. "-": too slow, or beyond the device.\n');
  const titles = [
    "operation",
    "dimension",
    "JavaScript",
    "SIMD",
    ...settings.batches.map((size) => `${device} ${size}`),
  ];
  titles.push("JavaScript / SIMD", `SIMD / best ${device}`);
  const printRow = (cells) => {
    const padded = cells.map((cell, at) => (at === 0 ? cell.padEnd(25) : cell.padStart(titles[at].length + 3)));
    console.log(`| ${padded.join(" | ")} |`);
  };
  const format = (value) => (value > 0 ? String(Number(value.toPrecision(3))) : "-");
  printRow(titles);
  printRow(titles.map(() => "---"));
  try {
    for (const [name, experiment] of Object.entries(EXPERIMENTS).filter(([name]) => name.match(settings.only))) {
      for (const n of settings.dimensions) {
        if (experiment.sizes[0] === 3 && n > settings.federationLimit) continue;
        const { javascript, simd, device } = await measure(experiment, n, gpu, settings);
        const best = Math.min(...device.filter(Boolean));
        printRow([name, ...[n, javascript, simd, ...device, javascript / simd, simd / best].map(format)]);
      }
    }
  } finally {
    gpu?.close();
  }
}

function numbers(text) {
  if (!/^[1-9]\d*(,[1-9]\d*)*$/.test(text)) throw new InvalidArgumentError("Expected positive whole numbers.");
  return text.split(",").map(Number);
}

const number = (text) => numbers(text)[0];

await new Command("npm run bench -- kernels")
  .option("--only <REGEX>", "run only the operations whose name matches")
  .option("--dimensions <N,...>", "the dimensions", numbers, [6, 16, 32, 64])
  .option(
    "--federation-limit <N>",
    "the largest dimension for the 3 by 3 operations, which split very often",
    number,
    16,
  )
  .option("--batches <N,...>", "the jobs in a submission", numbers, [1, 8, 32, 256, 1024, 8192])
  .option("--time <MILLISECONDS>", "how long to measure each figure", number, 100)
  .option("--limit <SECONDS>", "skip a batch that is expected to take longer", number, 1)
  .action(benchmark)
  .parseAsync()
  .catch((error) => {
    console.error(`error: ${error.message}`);
    process.exitCode = 2;
  });
