import { type Pace, paceOf } from "../base/pace.ts";
import type { QueryContext } from "../context/context.ts";
import type { Settings } from "../context/settings.ts";
import type { CheckedModel, Property } from "../language/checked.ts";
import { digestOf } from "../platform/disk.ts";
import { WORKER_SCRIPT } from "../platform/worker.generated.ts";
import type { Identity } from "./folder.ts";

/** These change which states and zones are stored, or what their words mean. */
const SHAPING = [
  "inactiveClocks",
  "deadVariables",
  "lowerUpperBounds",
  "currentBounds",
  "symmetry",
  "slicing",
  "partialOrder",
  "aluSubsumption",
  "zoneMerging",
  "committedPassing",
  "localTime",
  "deadlinePruning",
] as const satisfies (keyof Settings)[];

const UNREAD = ["span", "text"];
const LONGEST_TEXT = 1 << 16;

/** Unlike a model's fingerprint, this leaves out nothing that an analysis may read: only places and spellings. */
function digestOfTree(tree: CheckedModel | Property, pace: Pace): string {
  const seen = new Map<object, number>();
  let text = "";
  for (const stack: unknown[] = [tree]; stack.length > 0; pace()) {
    const value = stack.pop();
    if (typeof value !== "object" || value === null) {
      text += `${typeof value === "string" ? JSON.stringify(value) : value},`;
    } else if (seen.has(value)) {
      text += `#${seen.get(value)},`;
    } else {
      seen.set(value, seen.size);
      const names = Array.isArray(value) ? undefined : Object.keys(value).filter((name) => !UNREAD.includes(name));
      const parts = names?.map((name) => Reflect.get(value, name)) ?? (value as unknown[]);
      text += `{${names ?? parts.length}}`;
      for (const part of parts) stack.push(part);
    }
    if (text.length > LONGEST_TEXT) text = digestOf(text);
  }
  return digestOf(text);
}

let program: string | undefined;

/** `outputs` are the options that shape the result. */
export function identityOf(
  model: CheckedModel,
  formula: string,
  property: Property,
  { settings, budget }: QueryContext,
  outputs: Identity["settings"],
): Identity {
  // The script starts with a digest of all sources, so it differs between any two builds that may differ.
  program ??= digestOf(WORKER_SCRIPT);
  const pace = paceOf(budget.poll);
  return {
    program,
    model: digestOfTree(model, pace),
    formula,
    query: digestOfTree(property, pace),
    settings: { ...outputs, ...Object.fromEntries(SHAPING.map((name) => [name, settings[name]])) },
  };
}
