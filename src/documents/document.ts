/** A model as its file has it, whatever the format: structure and layout, with every label still text. */
import type { EdgeText, LabelText, LocationText, ModelText, TemplateText } from "../language/model-text.ts";
import type { Source } from "../language/source.ts";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Label extends LabelText {
  readonly position?: Point;
}

export interface Option {
  readonly key: string;
  readonly value: string;
}

export interface DocumentLocation extends LocationText {
  readonly name?: Label;
  readonly invariant?: Label;
  readonly exponentialRate?: Label;
  readonly comments?: Label;
  readonly position?: Point;
  /** As written in the file, normally `#rrggbb`. */
  readonly color?: string;
}

export interface DocumentEdge extends EdgeText {
  readonly id?: string;
  readonly select?: Label;
  readonly guard?: Label;
  readonly sync?: Label;
  readonly update?: Label;
  readonly weight?: Label;
  readonly comments?: Label;
  readonly nails: readonly Point[];
  readonly color?: string;
}

export interface DocumentTemplate extends TemplateText {
  readonly locations: readonly DocumentLocation[];
  readonly edges: readonly DocumentEdge[];
}

/** What a query's author expects, from `<expect>` or from an `EXPECT:` comment in a query file. */
export interface Expectation {
  readonly outcome?: "satisfied" | "not-satisfied" | "maybe-satisfied" | "maybe-not-satisfied" | "error";
  readonly value?: string;
}

/** The attributes of a `<result>` that UPPAAL's editor saved. It may be stale, and never informs a verdict. */
export interface SavedResult {
  readonly outcome: string;
  readonly type?: string;
  readonly value?: string;
  readonly timestamp?: string;
  readonly options: readonly Option[];
}

export interface DocumentQuery {
  readonly formula: Source;
  /** The formula holds nothing but blanks and comments. */
  readonly empty: boolean;
  readonly comment: string;
  readonly options: readonly Option[];
  readonly expected?: Expectation;
  readonly saved?: SavedResult;
}

export interface Document extends ModelText {
  readonly file: string;
  readonly format: "xml" | "xta";
  readonly templates: readonly DocumentTemplate[];
  /** The model-wide `<option>`s of `<queries>`. */
  readonly options: readonly Option[];
  readonly queries: readonly DocumentQuery[];
}
