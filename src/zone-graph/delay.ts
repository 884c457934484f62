import type { ClockFormula } from "../network/clock-formula.ts";
import type { DelayCondition } from "../network/semantics/delay-condition.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, FREE, type Zones } from "../zones/zones.ts";
import type { ActiveClocks } from "./active-clocks.ts";

/** How time passes in one discrete state. Unlike a delay condition, it outlives a visit. */
export interface Timing {
  readonly delays: boolean;
  readonly invariant: ClockFormula;
  /** The clocks that matter and stand still. */
  readonly stopped: readonly number[];
}

/** Of the network's current state. The active clocks must be that state's. */
export function timingOf(delayCondition: DelayCondition, activeClocks: ActiveClocks): Timing {
  delayCondition.evaluate();
  return {
    delays: delayCondition.delays,
    invariant: delayCondition.formula(),
    stopped: delayCondition.stopped.filter((clock) => activeClocks.isRead(clock)),
  };
}

/** What a set says of its stopped clocks alone, or of its running ones. */
export function projection(
  zones: Zones,
  set: Federation,
  activeClocks: ActiveClocks,
  stopped: readonly number[],
  keepsStopped: boolean,
): Federation {
  const { dimension, clocks } = activeClocks;
  const sources = clocks
    .slice(0, dimension)
    .map((clock, slot) => (slot === 0 || stopped.includes(clock) === keepsStopped ? slot : FREE));
  return zones.image(set, { dimension, sources, offsets: new Int32Array(dimension) });
}

/** The valuations that delays lead to from `set` within the invariant; with stopwatches, a superset closed under delay. */
export function ahead(
  zones: Zones,
  set: Federation,
  activeClocks: ActiveClocks,
  { delays, invariant, stopped }: Timing,
): Federation {
  const inside = activeClocks.where(zones, set, invariant);
  if (!delays) return inside;
  if (stopped.length === 0) return activeClocks.where(zones, zones.future(inside), invariant);
  const only = (keepsStopped: boolean, part: Federation): Federation =>
    projection(zones, part, activeClocks, stopped, keepsStopped);
  return activeClocks.where(zones, zones.intersect(only(true, inside), only(false, zones.future(inside))), invariant);
}

/** The zones of a federation. */
export function zonesOf(zones: ImmediateZones, set: Federation): Federation[] {
  return zones.matricesOf(set).map((matrix) => zones.close(Math.sqrt(matrix.length), matrix));
}

/** The valuations reached from `set` by delays that stay in `allowed`, first instant included: Pred_t, forwards. */
export function delayWithin(zones: ImmediateZones, set: Federation, allowed: Federation): Federation {
  let reached: Federation = EMPTY;
  for (const start of zonesOf(zones, zones.intersect(set, allowed))) {
    const future = zones.future(start);
    let safe = future;
    for (const obstacle of zonesOf(zones, zones.subtract(future, allowed))) {
      const shadow = zones.future(obstacle);
      const startingBehind = zones.future(zones.intersect(start, shadow));
      safe = zones.intersect(safe, zones.union(zones.subtract(future, shadow), startingBehind));
    }
    reached = zones.union(reached, safe);
  }
  return zones.merge(reached);
}
