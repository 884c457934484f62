import { groupBy } from "../../base/groups.ts";
import type { Pace } from "../../base/pace.ts";
import type { Edge, Process } from "../../language/checked.ts";
import type { Accesses, Part } from "./accesses.ts";
import type { Ranges } from "./ranges.ts";
import type { Timers } from "./timers.ts";

/** Bounds from below the time that a process needs by itself: it stays in a location until a guard's timer gets there. */
export class RemainingTime {
  constructor(
    private readonly timers: Timers,
    private readonly ranges: Ranges,
    private readonly accesses: Accesses,
    private readonly pace: Pace,
  ) {}

  /** By location: from any instant in it to one of the destinations. */
  to(isDestination: readonly boolean[], { edges }: Process): number[] {
    const moves = edges.filter(({ source, target }) => source !== target);
    const movesInto = groupBy(moves, ({ target }) => target);
    const resetOnEntry = isDestination.map((_, location) => this.resetByAll(movesInto.get(location) ?? []));
    const stays = new Map(moves.map((move) => [move, this.stayBefore(move, resetOnEntry[move.source])]));
    const fromEntry = isDestination.map((is): number => (is ? 0 : Infinity));
    const fromAnyInstant = fromEntry.slice();
    const waiting = new Set([...isDestination.keys()].filter((location) => isDestination[location]));
    for (const target of waiting) {
      waiting.delete(target);
      for (const move of movesInto.get(target) ?? []) {
        const { source } = move;
        const time = (stays.get(move) as number) + fromEntry[target];
        this.pace();
        fromAnyInstant[source] = Math.min(fromAnyInstant[source], fromEntry[target]);
        if (time >= fromEntry[source]) continue;
        fromEntry[source] = time;
        waiting.add(source);
      }
    }
    return fromAnyInstant;
  }

  /** Any other reset of a timer only makes the stay longer. */
  private stayBefore({ guard }: Edge, resetOnEntry: ReadonlySet<Part>): number {
    let stay = 0;
    for (const { clock, operator, bound } of this.timers.constraintsIn(guard)) {
      const timer = this.accesses.exactly(clock);
      if (timer && resetOnEntry.has(timer) && /^[>=]/.test(operator)) stay = Math.max(stay, this.ranges.of(bound).min);
    }
    return stay;
  }

  private resetByAll(edges: readonly Edge[]): Set<Part> {
    let common: Set<Part> | undefined;
    for (const { updates } of edges) {
      this.pace(1 + updates.length);
      const own = updates.flatMap((update) => (update.kind === "reset" && this.accesses.exactly(update.clock)) || []);
      common = new Set(own.filter((clock) => common?.has(clock) ?? true));
    }
    return common ?? new Set();
  }
}
