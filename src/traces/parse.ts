import { TRACE_FORMAT, TRACE_VERSION, type Trace } from "./format.ts";

/** A stored trace cannot be read. The message names the cause. */
export class TraceFormatError extends Error {}

/** Gives the path to the first part of a value that has the wrong form. */
type Form = (value: unknown) => string | undefined;

const simple =
  (fits: (value: unknown) => boolean): Form =>
  (value) =>
    fits(value) ? undefined : "";
const TEXT = simple((value) => typeof value === "string");
const INTEGER = simple(Number.isInteger);
const COUNT = simple((value) => Number.isInteger(value) && Number(value) >= 0);

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function listOf(form: Form): Form {
  return (value) => {
    if (!Array.isArray(value)) return "";
    const at = value.findIndex((item) => form(item) !== undefined);
    return at < 0 ? undefined : `[${at}]${form(value[at])}`;
  };
}

function recordOf(fields: Record<string, Form>): Form {
  return (value) => {
    if (!isRecord(value)) return "";
    const name = Object.keys(fields).find((field) => fields[field](value[field]) !== undefined);
    return name === undefined ? name : `.${name}${fields[name](value[name])}`;
  };
}

const STATE = recordOf({ locations: listOf(COUNT), variables: listOf(INTEGER), clocks: listOf(TEXT) });
const DELAY = recordOf({ delay: TEXT, state: STATE });
const MOVE = recordOf({
  edges: listOf(recordOf({ process: COUNT, edge: COUNT, select: listOf(INTEGER) })),
  state: STATE,
});
const LOOP = recordOf({ start: COUNT });
const PLAIN_ENDING = recordOf({
  kind: simple((kind) => ["state", "fault", "endless-delay", "stuck"].includes(String(kind))),
});
const TRACE = recordOf({
  fingerprint: TEXT,
  query: TEXT,
  processes: listOf(recordOf({ name: TEXT, locations: listOf(TEXT) })),
  variables: listOf(TEXT),
  clocks: listOf(TEXT),
  initial: STATE,
  steps: listOf((step) => (isRecord(step) && "delay" in step ? DELAY : MOVE)(step)),
  ending: (ending) => (isRecord(ending) && ending.kind === "loop" ? LOOP : PLAIN_ENDING)(ending),
  trigger: (trigger) => (trigger === undefined ? undefined : COUNT(trigger)),
});

export function parseTrace(text: string): Trace {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new TraceFormatError(`it is cut short or is not JSON: ${(error as Error).message}`);
  }
  // A line of `verify --json` holds its trace.
  if (isRecord(data) && isRecord(data.trace)) data = data.trace;
  if (!isRecord(data) || data.format !== TRACE_FORMAT) throw new TraceFormatError("it is not a Zonesmith trace");
  if (data.version !== TRACE_VERSION) {
    throw new TraceFormatError(
      `it has format version ${data.version}, and this release reads version ${TRACE_VERSION}`,
    );
  }
  const path = TRACE(data);
  if (path !== undefined) throw new TraceFormatError(`its field ${path.slice(1)} is missing or has the wrong form`);
  return data as unknown as Trace;
}
