import type { Abstraction } from "../explore/zone-graph.ts";
import type { Fault } from "../language/faults.ts";
import { STOPWATCH_DOUBT } from "./answer.ts";

export const EXACT: Abstraction = { extrapolation: "max+", splitsDiagonals: true };
/** A smaller graph that contains the real one. It can show false deadlocks and satisfy false clock differences. */
export const COARSE: Abstraction = { extrapolation: "lu+", splitsDiagonals: false };

/** An invalid evaluation, with a warning if the graph in which it was met is an over-approximation. */
export function qualified(fault: Fault, usedStopwatch: boolean): Fault {
  return usedStopwatch ? fault.at(`in a state that may be unreachable, as ${STOPWATCH_DOUBT}`) : fault;
}
