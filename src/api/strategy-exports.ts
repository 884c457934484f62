export { StrategyError } from "../strategies/read-json.ts";
export { loadStrategy, validateStrategy } from "./strategy-library.ts";
export type {
  Decision,
  PlayStep,
  Situation,
  Strategy,
  StrategyFiles,
  StrategyFormat,
  StrategyMove,
  Validation,
} from "./strategy-types.ts";
