/** A model as its file has it, whatever the format: structure and layout, with every label still text. */
import type { Source } from "../language/source.ts";

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Label {
  readonly source: Source;
  readonly position?: Point;
}

export interface Option {
  readonly key: string;
  readonly value: string;
}

export interface DocumentLocation {
  /** The XML id; in XTA, the name. Unique within its template. */
  readonly id: string;
  readonly name?: Label;
  readonly kind: "normal" | "urgent" | "committed" | "branch";
  readonly invariant?: Label;
  readonly exponentialRate?: Label;
  readonly comments?: Label;
  readonly position?: Point;
  /** As written in the file, normally `#rrggbb`. */
  readonly color?: string;
}

export interface DocumentEdge {
  readonly id?: string;
  /** Indices into the template's locations. */
  readonly source: number;
  readonly target: number;
  readonly controllable: boolean;
  readonly select?: Label;
  readonly guard?: Label;
  readonly sync?: Label;
  readonly update?: Label;
  readonly weight?: Label;
  readonly comments?: Label;
  readonly nails: readonly Point[];
  readonly color?: string;
}

export interface DocumentTemplate {
  readonly name: Source;
  readonly parameters: Source;
  readonly declarations: Source;
  /** In document order, then the branch points: the order of a checked process's locations. */
  readonly locations: readonly DocumentLocation[];
  /** An index into the locations; undefined when the file marks none. */
  readonly initial?: number;
  readonly edges: readonly DocumentEdge[];
  /** XTA only: global declarations that stand between the previous template and this one. */
  readonly preamble?: Source;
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

export interface Document {
  readonly file: string;
  readonly format: "xml" | "xta";
  readonly declarations: Source;
  readonly templates: readonly DocumentTemplate[];
  /** The names of the live sequence charts, whose contents are not read. */
  readonly charts: readonly Source[];
  /** The `<instantiation>` element of UPPAAL 3 files, which comes before the system. */
  readonly instantiation?: Source;
  readonly system: Source;
  /** The model-wide `<option>`s of `<queries>`. */
  readonly options: readonly Option[];
  readonly queries: readonly DocumentQuery[];
}
