/** Checks the options of the library, whose callers may have no type checker. */
import { EXPECTED_LATENCY, EXPECTED_PERIOD, parseLatency, parsePeriod } from "../games/sampling.ts";
import { Fault } from "../language/faults.ts";
import type { LoadOptions, Query, Reductions, VerifyOptions } from "../public/types.ts";
import { PARAMETER_NAMES, PARAMETERS, type ParameterName } from "../statistics/parameters.ts";

export const MOST_THREADS = 32;
export const MOST_HASH_BITS = 32;
/** Less than the first pages of a search's tables. */
export const LEAST_USEFUL_BYTES = 2 ** 19;

/** What an option takes. `read` gives the value to use, or `INVALID`. */
interface Rule {
  readonly expected: string;
  read(value: unknown): unknown;
}

type Rules = Readonly<Record<string, Rule>>;

const INVALID = Symbol("invalid");

function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value);
}

export function isQuery(value: unknown): value is string | Query {
  return typeof value === "string" || (isObject(value) && typeof value.formula === "string");
}

export function describeValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return Array.isArray(value) ? "this array" : `this ${value.constructor?.name ?? "object"}`;
}

function such(expected: string, accepts: (value: unknown) => boolean): Rule {
  return { expected, read: (value) => (accepts(value) ? value : INVALID) };
}

function oneOf(...choices: string[]): Rule {
  const quoted = choices.map((choice) => `"${choice}"`);
  return such(`${quoted.slice(0, -1).join(", ")} or ${quoted.at(-1)}`, (value) => choices.includes(value as string));
}

/** `false` stands for no value, and `true` for `whenTrue`. */
function switchable({ expected, read }: Rule, whenTrue: unknown = INVALID): Rule {
  return { expected, read: (value) => (value === false ? undefined : value === true ? whenTrue : read(value)) };
}

/** A number may come as its digits, as it does from an environment variable. */
function numeric(expected: string, accepts: (value: number) => boolean): Rule {
  const read = (value: unknown): unknown => {
    const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
    return typeof number === "number" && accepts(number) ? number : INVALID;
  };
  return { expected, read };
}

function countUpTo(most: number): Rule {
  return such(
    `a whole number from 1 to ${most}`,
    (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most,
  );
}

const SWITCH: Rule = {
  expected: "true or false",
  read: (value) => (typeof value === "boolean" || value === 0 || value === 1 ? Boolean(value) : INVALID),
};
const FUNCTION = such("a function", (value) => typeof value === "function");

const REDUCTION_RULES: Readonly<Record<keyof Reductions, Rule>> = {
  inactiveClocks: SWITCH,
  deadVariables: SWITCH,
  lowerUpperBounds: SWITCH,
  largeZonesFirst: SWITCH,
  symmetry: SWITCH,
  zoneMerging: SWITCH,
  deepProbes: SWITCH,
  stepCache: SWITCH,
  aluSubsumption: SWITCH,
  committedPassing: SWITCH,
  lossPruning: SWITCH,
  handicaps: SWITCH,
  sharedExploration: SWITCH,
  localTime: SWITCH,
  localisation: SWITCH,
  deadlinePruning: SWITCH,
  partialOrder: SWITCH,
  slicing: SWITCH,
  currentBounds: SWITCH,
  compiledMoves: SWITCH,
};

const PARAMETER_RULES = Object.fromEntries(
  PARAMETER_NAMES.map((name) => [name, numeric(PARAMETERS[name].expected, PARAMETERS[name].accepts)]),
) as Readonly<Record<ParameterName, Rule>>;

const VERIFY_RULES: Readonly<Record<keyof VerifyOptions | "certify", Rule>> = {
  ...PARAMETER_RULES,
  search: oneOf("bfs", "dfs", "random", "swarm"),
  seed: numeric("a number", Number.isFinite),
  ignoreZeno: SWITCH,
  certify: SWITCH,
  backend: oneOf("cpu", "gpu", "auto"),
  threads: countUpTo(MOST_THREADS),
  timeLimit: numeric("a number of seconds, such as 30", (seconds) => seconds >= 0),
  memoryLimit: numeric("a number of bytes, such as 512 * 2 ** 20", (bytes) => bytes >= 0),
  spill: such("the path of a folder", (value) => typeof value === "string" && value !== ""),
  approximation: switchable(oneOf("bitstate", "hull")),
  hashBits: countUpTo(MOST_HASH_BITS),
  reductions: such("an object, such as { symmetry: false }", isObject),
  upcoming: such("an array of queries", (value) => Array.isArray(value) && value.every(isQuery)),
  signal: such("an AbortSignal", (value) => isObject(value) && typeof value.aborted === "boolean"),
  onProgress: FUNCTION,
  runSlice: FUNCTION,
  trace: switchable(oneOf("some", "shortest", "fastest"), "shortest"),
  symbolicTrace: {
    expected: 'true, false or "timed"',
    read: (value) => (value === "timed" ? value : SWITCH.read(value)),
  },
  strategy: switchable(oneOf("deterministic", "permissive"), "deterministic"),
  period: { expected: EXPECTED_PERIOD, read: (value) => parsePeriod(value) ?? INVALID },
  latency: { expected: EXPECTED_LATENCY, read: (value) => parseLatency(value) ?? INVALID },
  strategyFiles: such(
    "an object with the functions read and write",
    (value) => isObject(value) && (typeof value.read === "function" || typeof value.write === "function"),
  ),
};

const LOAD_RULES: Readonly<Record<keyof LoadOptions, Rule>> = {
  file: such("a name", (value) => typeof value === "string" || value instanceof URL),
  constants: such("an object, such as { N: 8 }", isObject),
  oldSyntax: SWITCH,
};

/** The options that have a rule and a value. `null` counts as no value. */
function readAll(options: unknown, rules: Rules, refuse: (message: string) => Error, prefix = ""): object {
  if (options === undefined || options === null) return {};
  if (!isObject(options)) throw refuse(`the options must be an object, not ${describeValue(options)}`);
  const given = Object.entries(rules).filter(([name]) => options[name] !== undefined && options[name] !== null);
  const entries = given.map(([name, { expected, read }]) => {
    const value = read(options[name]);
    if (value !== INVALID) return [name, value];
    throw refuse(`the option ${prefix}${name} must be ${expected}, not ${describeValue(options[name])}`);
  });
  return Object.fromEntries(entries);
}

/** Throws a `Fault` that names the first option with a wrong value. */
export function checkVerifyOptions(given: unknown): VerifyOptions {
  const refuse = (message: string): Error => new Fault("error", message);
  const options: VerifyOptions = readAll(given, VERIFY_RULES, refuse);
  return { ...options, reductions: readAll(options.reductions, REDUCTION_RULES, refuse, "reductions.") };
}

/** A later release may know these keys, so they are no error. */
export function unknownOptions(options: VerifyOptions | undefined): string[] {
  const unknownIn = (given: object | undefined, rules: Rules): string[] =>
    Object.entries(given ?? {}).flatMap(([name, value]) =>
      value === undefined || Object.hasOwn(rules, name) ? [] : name,
    );
  const reductions = unknownIn(options?.reductions, REDUCTION_RULES).map((name) => `reductions.${name}`);
  return [...unknownIn(options, VERIFY_RULES), ...reductions];
}

/** Throws a `TypeError` that names the wrong argument. */
export function checkLoadArguments(content: unknown, given: unknown): LoadOptions {
  if (typeof content !== "string" && !ArrayBuffer.isView(content)) {
    throw new TypeError(`the content of a file must be a string or a Uint8Array, not ${describeValue(content)}`);
  }
  const options: LoadOptions = readAll(given, LOAD_RULES, (message) => new TypeError(message));
  return { ...options, file: options.file?.toString() };
}
