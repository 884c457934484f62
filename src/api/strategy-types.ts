export interface StrategyOptions {
  readonly strategy?: "deterministic" | "permissive";
}

export interface Strategy {
  readonly player: "controller" | "environment";
}
