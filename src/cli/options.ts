/** The flags that several commands share, and their meaning in the library's terms. */
import { type Command, InvalidArgumentError, Option } from "commander";
import { LEAST_USEFUL_BYTES, MOST_HASH_BITS, MOST_THREADS } from "../engine/options.ts";
import type { LoadOptions, Reductions, VerifyOptions } from "../index.ts";
import type { StatisticalOptions } from "../public/statistics.ts";
import { flagOf, PARAMETER_NAMES, PARAMETERS, type ParameterName, parseParameter } from "../statistics/parameters.ts";

type Constants = NonNullable<LoadOptions["constants"]>;

export interface ModelFlags {
  readonly set?: Constants;
  readonly oldSyntax?: boolean;
}

export interface QueryFlags {
  readonly query?: readonly string[];
}

export type SearchFlags = Pick<
  VerifyOptions,
  "search" | "seed" | "backend" | "threads" | "timeLimit" | "memoryLimit" | "ignoreZeno" | "approximation" | "hashBits"
> &
  Pick<VerifyOptions, "period" | "latency"> &
  Reductions &
  StatisticalOptions;

const REDUCTIONS: Readonly<Record<keyof Reductions, string>> = {
  inactiveClocks: "keep a clock in the zones even where it is reset before it is read",
  deadVariables: "keep a variable's value even where it is written before it is read",
  lowerUpperBounds: "extrapolate by maximal bounds only",
  largeZonesFirst: "search in strict breadth-first order",
  symmetry: "tell apart states that differ by a permutation of interchangeable processes",
  zoneMerging: "keep apart zones whose union is convex",
  deepProbes: "give the swarm no share of a long search",
  stepCache: "compute the successor of a zone anew each time",
  aluSubsumption: "drop a zone only if another contains it",
  committedPassing: "store every committed state",
  lossPruning: "follow a game on from where the environment can win with its next move",
  handicaps: "never try a smaller game in which one player has a handicap",
  sharedExploration: "start each reachability query afresh",
  localTime: "keep one time for all processes",
  partialOrder: "follow every order of independent moves",
  slicing: "keep the processes and variables that cannot affect the query",
  deadlinePruning: "also expand the states that are too late for a goal with a deadline",
  localisation: "never try to prove a state unreachable from a few of the processes",
  currentBounds: "extrapolate by the largest values that variables may take",
  compiledMoves: "never compile the successor function to WebAssembly",
};

export const PARAMETER_HELP: Readonly<Record<ParameterName, string>> = {
  epsilon: "run until both ends of a probability's interval are this near its value",
  alpha: "how often an interval may miss, and a test wrongly say not satisfied",
  beta: "how often a test may wrongly say satisfied",
  lowerDelta: "how far below its threshold a test may give either verdict",
  upperDelta: "how far above it",
  u0: "the odds ratio up to which a comparison must say not satisfied",
  u1: "the odds ratio from which it must say satisfied",
  histogramBarWidth: "the width of a histogram's bars, or 0 to have it chosen",
  histogramBarCount: "their number, or 0 to have it chosen",
  resolution: "the most points of a trajectory",
  discretization: "the step in time for what does not change linearly",
  truncationError: "the error that a step of an integration may make",
  truncationTimeError: "the same for each unit of time",
};

const REDUCTION_NAMES = Object.keys(REDUCTIONS) as (keyof Reductions)[];

export function parseWholeNumber(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) >= 2 ** 32) {
    throw new InvalidArgumentError(`Expected a whole number from 0 to ${2 ** 32 - 1}.`);
  }
  return Number(text);
}

export function countUpTo(most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from 1 to ${most}.`);
  };
}

export function parseSeconds(text: string): number {
  const seconds = Number(text);
  if (!Number.isFinite(seconds) || seconds <= 0) {
    throw new InvalidArgumentError("Expected a positive number of seconds, such as 30 or 0.5.");
  }
  return seconds;
}

export function parseSize(text: string): number {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(?:i?b)?|b)?$/.exec(text.toLowerCase()) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** ["", "k", "m", "g", "t"].indexOf(unit));
  if (!Number.isSafeInteger(bytes) || bytes < 1) throw new InvalidArgumentError("Expected a size, such as 512M or 4G.");
  if (/\d$/.test(text) && bytes < LEAST_USEFUL_BYTES)
    throw new InvalidArgumentError(
      `Without a unit that is ${bytes} bytes, which no search fits; write ${text}M or ${text}G.`,
    );
  return bytes;
}

function addConstant(text: string, constants: Constants = {}): Constants {
  const [, name, value] = /^\s*([A-Za-z_][\w$#]*)\s*=\s*(\S.*?)\s*$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError("Expected NAME=VALUE, such as N=8.");
  return { ...constants, [name]: value };
}

export function append(text: string, texts: readonly string[] = []): string[] {
  return [...texts, text];
}

export function addModelOptions(command: Command): Command {
  return command
    .option("--set <NAME=VALUE>", "give a global constant another value (repeatable)", addConstant)
    .option("--old-syntax", "read the syntax of UPPAAL 3");
}

export function addQueryOption(command: Command): Command {
  return command.option("-q, --query <FORMULA>", "a query, instead of the model's own (repeatable)", append);
}

export function addLimitOptions(command: Command): Command {
  return command
    .option("--time-limit <SECONDS>", "give up on a query after this long", parseSeconds)
    .option("--memory-limit <SIZE>", "give up on a query that needs more, such as 512M or 4G", parseSize);
}

/** Call it last: the help groups that it opens would take in later options. */
export function addSearchOptions(command: Command): Command {
  command
    .optionsGroup("Search:")
    .addOption(
      new Option("--search <ORDER>", "search order, by default bfs; swarm only looks for a deep witness").choices([
        "bfs",
        "dfs",
        "random",
        "swarm",
      ]),
    )
    .option("--seed <N>", "seed of all that is random; 0 by default", parseWholeNumber)
    .addOption(
      new Option("--backend <NAME>", "where zones are computed; auto by default").choices(["cpu", "gpu", "auto"]),
    );
  command.option(
    "--threads <N>",
    "threads for a long search; by default one for each core, up to 8",
    countUpTo(MOST_THREADS),
  );
  addLimitOptions(command)
    .option("--ignore-zeno", "for liveness, count only the runs in which time diverges")
    .addOption(
      new Option("--approximation <KIND>", "answer E<> and A[] in less memory, on one side only").choices([
        "bitstate",
        "hull",
      ]),
    )
    .option("--hash-bits <N>", "bit-state hashing uses 2^N bits; 27 by default", countUpTo(MOST_HASH_BITS))
    .optionsGroup("Reductions (none changes a verdict):");
  for (const name of REDUCTION_NAMES) {
    command.option(flagOf(`no-${name}`), REDUCTIONS[name]);
  }
  return command;
}

/** It opens a help group too. */
export function addStatisticalOptions(command: Command): Command {
  command.optionsGroup("Statistical queries (these override a model's options):");
  for (const name of PARAMETER_NAMES) {
    const { expected, byDefault } = PARAMETERS[name];
    command.option(`${flagOf(name)} <X>`, `${PARAMETER_HELP[name]}; ${byDefault} by default`, (text) => {
      const value = parseParameter(name, text);
      if (value === undefined) throw new InvalidArgumentError(`Expected ${expected}.`);
      return value;
    });
  }
  return command;
}

export function verifyOptionsOf(flags: SearchFlags): VerifyOptions {
  const { search, seed, backend, threads, timeLimit, memoryLimit, ignoreZeno, approximation, hashBits } = flags;
  const switchedOff = REDUCTION_NAMES.filter((name) => flags[name] === false);
  const reductions = Object.fromEntries(switchedOff.map((name) => [name, false]));
  const parameters = Object.fromEntries(PARAMETER_NAMES.map((name) => [name, flags[name]]));
  const limits = { threads, timeLimit, memoryLimit };
  const driver = { period: flags.period, latency: flags.latency };
  return {
    search,
    seed,
    backend,
    ...limits,
    ...driver,
    ignoreZeno,
    approximation,
    hashBits,
    reductions,
    ...parameters,
  };
}
