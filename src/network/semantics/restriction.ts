import type { VisibleExpression } from "../analysis/clock-bounds.ts";
import type { Network } from "./network.ts";
import type { Supervisor } from "./supervisor.ts";

/** Leaves the controller only the moves and delays of a strategy. */
export interface Restriction {
  /** The strategy's own objective, so that all that it depends on stays live. */
  readonly visible: readonly VisibleExpression[];
  /** Triples (clock, lower, upper) that cover every constant in the strategy. */
  readonly bounds: readonly number[];
  /** Triples (i, j, bound) for every clock difference in it. */
  readonly diagonals: readonly number[];
  bind(network: Network): Supervisor;
}
