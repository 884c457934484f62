import { EMPTY, type Federation, type Zones } from "../zones/zones.ts";

/** The zones of a federation. It reads an answer at once, so it needs the CPU back end. */
export function zonesOf(zones: Zones, set: Federation): Federation[] {
  return zones.answer(zones.matrices(set)).map((matrix) => zones.close(Math.sqrt(matrix.length), matrix));
}

/** The valuations reached from `set` by delays that stay in `allowed`, first instant included: Pred_t, forwards. */
export function delayWithin(zones: Zones, set: Federation, allowed: Federation): Federation {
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
