import type { ClockFormula } from "../clock-formula.ts";
import type { SyncVector } from "./synchroniser.ts";

/** A strategy at work in one network. */
export interface Supervisor {
  /** Called with the network in a source state, before its moves. */
  enter(): void;
  /** Where a controllable vector of that state is offered. */
  offers(vector: SyncVector): ClockFormula;
  /** The valuations of the network's current state that a delay may pass through and end in. */
  stays(): ClockFormula;
}
