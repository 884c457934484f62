import type { ImmediateContext } from "../context/context.ts";
import type { ClockAges } from "../network/scope.ts";
import type { Network } from "../network/semantics/network.ts";
import { UNBOUNDED } from "../zones/bound.ts";
import { EMPTY, type Federation, FREE } from "../zones/zones.ts";
import type { ActiveClocks } from "./active-clocks.ts";

/** Stands in for a missing bound, and is larger than any other. */
const FAR = 2 ** 32;

/**
 * Ranks the clocks of a zone by the sum of their row less that of their column. That does not depend on the order of
 * the clocks, and is at least as large for a clock that is at least as large throughout the zone.
 */
export class AgesInZone implements ClockAges {
  private zone: Federation = EMPTY;
  private isKnown = false;
  private readonly locations: Int32Array;
  private readonly activeClocks: ActiveClocks;
  /** By slot. */
  private readonly ages: Float64Array;
  private readonly network: Network;
  private readonly context: ImmediateContext;

  /** It updates `activeClocks` at will, so nothing else may use them. */
  constructor(network: Network, activeClocks: ActiveClocks, context: ImmediateContext) {
    this.network = network;
    this.context = context;
    this.locations = network.locations.slice();
    this.activeClocks = activeClocks;
    this.ages = new Float64Array(network.layout.clockNames.length);
  }

  /** Takes a set of the network's current state. It is read only if members are equal but for their clocks. */
  enter(zone: Federation): void {
    const { locations } = this.network;
    this.zone = zone;
    this.isKnown = false;
    for (let process = 0; process < locations.length; process++) this.locations[process] = locations[process];
  }

  of(clock: number): number {
    if (!this.isKnown) this.read();
    const slot = this.activeClocks.slots[clock];
    return slot === FREE ? 0 : this.ages[slot];
  }

  private read(): void {
    const { activeClocks, ages } = this;
    activeClocks.update(this.locations);
    const { dimension } = activeClocks;
    const [matrix] = this.context.zones.matricesOf(this.zone);
    ages.fill(2 * dimension * FAR, 0, dimension);
    for (let row = 0, at = 0; matrix && row < dimension; row++) {
      for (let column = 0; column < dimension; column++, at++) {
        const bound = matrix[at] === UNBOUNDED ? FAR : matrix[at];
        ages[row] += bound;
        ages[column] -= bound;
      }
    }
    this.isKnown = true;
  }
}
