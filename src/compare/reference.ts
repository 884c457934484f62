/** What UPPAAL said, or what a model's author expects it to say. */

import type { DocumentQuery } from "../documents/document.ts";
import type { Verdict } from "../public/types.ts";

export interface Reference {
  /** "saved" is a `<result>`; "expected" is an `<expect>` or an `EXPECT:` comment. */
  readonly source: "saved" | "expected" | "log" | "verifyta";
  readonly verdict?: Verdict;
  /** Why there is no verdict. */
  readonly reason?: string;
  /** `strict` is absent where the source gives only the number. */
  readonly values?: readonly { readonly value: number | "inf" | "-inf"; readonly strict?: boolean }[];
  readonly stored?: number;
  readonly explored?: number;
  /** Processor time. */
  readonly seconds?: number;
}

const SAVED_OUTCOMES = new Map<string, Verdict>([
  ["success", "satisfied"],
  ["failure", "not-satisfied"],
  ["maybe_true", "maybe-satisfied"],
  ["maybe_false", "maybe-not-satisfied"],
  ["error", "error"],
]);

export function parseValue(text: string): number | "inf" | "-inf" | undefined {
  if (/^[-+]?(\u221e|inf(inity)?)$/i.test(text)) return text.startsWith("-") ? "-inf" : "inf";
  return /^[-+]?\d+(\.\d+)?$/.test(text) ? Number(text) : undefined;
}

/** Undefined for anything but a list of numbers, such as the estimate of a statistical query. */
function parseValues(text = ""): Reference["values"] {
  const values = text.split(",").map((part) => parseValue(part.trim()));
  return values.every((value) => value !== undefined) ? values.map((value) => ({ value })) : undefined;
}

export function referencesIn({ expected, saved }: DocumentQuery): Reference[] {
  const references: Reference[] = [
    { source: "expected", verdict: expected?.outcome, values: parseValues(expected?.value) },
    { source: "saved", verdict: SAVED_OUTCOMES.get(saved?.outcome ?? ""), values: parseValues(saved?.value) },
  ];
  return references.filter(({ verdict, values }) => verdict || values);
}
