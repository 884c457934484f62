export interface TraceOptions {
  readonly trace?: "some" | "shortest" | "fastest";
}

export interface Trace {
  readonly version: number;
}
