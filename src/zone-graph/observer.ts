import type { Conjunction } from "../network/clock-formula.ts";
import type { Network } from "../network/semantics/network.ts";
import { atMost } from "../zones/bound.ts";
import { NO_CONSTANT } from "../zones/zones.ts";

/** A clock that a product adds to the network. It ticks once a period has passed, so ticks without end take time. */
export class ObserverClock {
  /** The extra bounds of a graph in which it ticks, and of one with the same active clocks in which it is free. */
  readonly ticking: readonly number[];
  readonly free: readonly number[];
  private readonly clock: number;
  private readonly elapsed: Conjunction;
  private readonly network: Network;

  constructor(network: Network, period: number) {
    this.network = network;
    this.clock = network.layout.spareClock;
    this.elapsed = [0, this.clock, atMost(-period)];
    this.ticking = [this.clock, period, NO_CONSTANT];
    this.free = [this.clock, NO_CONSTANT, NO_CONSTANT];
  }

  /** Makes the rest of the current step reset the clock, and gives the guard with the period added. */
  tick(guard: Conjunction): Conjunction {
    this.network.machine.resets.assign(this.clock, 0, 0);
    return [...guard, ...this.elapsed];
  }

  /** Takes a step in which the clock stands still if `other` does. */
  inStepWith<Result>(other: number, step: () => Result): Result {
    const { stopped } = this.network.machine;
    if (!stopped.includes(other)) return step();
    stopped.push(this.clock);
    const result = step();
    stopped.pop();
    return result;
  }
}
