export { loadModel } from "./api/model.ts";
export { ModelError } from "./api/problems.ts";
export { loadQueries } from "./api/queries.ts";
export * from "./api/strategy-exports.ts";
export * from "./api/trace-exports.ts";
export type {
  GpuStats,
  LoadOptions,
  Model,
  Problem,
  Progress,
  Query,
  Reductions,
  Result,
  Stats,
  Value,
  Verdict,
  VerifyOptions,
} from "./api/types.ts";
