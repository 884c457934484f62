import type { Pace } from "../../base/pace.ts";
import type { Edge, Expression, Location, Process } from "../../language/checked.ts";
import { conjunctsOf } from "../../language/walk.ts";
import type { Accesses, Part } from "./accesses.ts";
import { receivesBroadcast } from "./channels.ts";
import type { Ranges } from "./ranges.ts";
import type { Timers } from "./timers.ts";

/** A timer and the value at which an invariant makes a process leave. A strict bound counts as half a unit less. */
interface Deadline {
  readonly timer: Part;
  readonly value: number;
}

/** A round may rule out just one location, so a long chain that ends in a timelock is given up. */
const MOST_ROUNDS = 32;

function isFree({ kind, invariant }: Location): boolean {
  return kind === "normal" && !invariant;
}

/** Whether a process can stay where it starts for ever, and then takes part in no move. */
export function canIdle({ locations, initial, edges }: Process): boolean {
  return isFree(locations[initial]) && !edges.some((edge) => edge.source === initial && receivesBroadcast(edge));
}

/**
 * Recognises the processes that never need to hold up the others: whatever broadcasts they get, they accept them, and can
 * let time diverge by edges of their own. Urgent channels and invalid evaluations are the caller's concern.
 */
export class Nonblocking {
  private readonly timers: Timers;
  private readonly ranges: Ranges;
  private readonly accesses: Accesses;
  private readonly pace: Pace;

  constructor(timers: Timers, ranges: Ranges, accesses: Accesses, pace: Pace) {
    this.ranges = ranges;
    this.pace = pace;
    this.timers = timers;
    this.accesses = accesses;
  }

  holdsFor(process: Process): boolean {
    const { locations, initial, edges } = process;
    const receptions = edges.filter(receivesBroadcast);
    if (!receptions.every((edge) => this.meetsInvariant(edge, locations))) return false;
    const diverging = this.divergingIn(process);
    return diverging.has(initial) && receptions.every(({ target }) => diverging.has(target));
  }

  /** The locations from which exits lead to a free one, or again and again to one where some time passes. */
  private divergingIn({ locations, edges }: Process): Set<number> {
    const exits = edges.filter((edge) => this.isExit(edge, locations));
    const exitsInto = locations.map((): Edge[] => []);
    for (const exit of exits) exitsInto[exit.target].push(exit);
    const free = [...locations.keys()].filter((location) => isFree(locations[location]));
    const timed = exits.filter((exit) => {
      const deadline = this.deadlineOf(locations[exit.target]);
      return locations[exit.target].kind === "normal" && deadline && deadline.value > 0 && this.resets(exit, deadline);
    });
    let diverging = new Set(locations.keys());
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const fewer = new Set([
        ...free,
        ...timed.filter(({ target }) => diverging.has(target)).map(({ source }) => source),
      ]);
      for (const location of fewer) for (const { source } of exitsInto[location]) fewer.add(source);
      this.pace(locations.length + exits.length);
      if (fewer.size === diverging.size) return fewer;
      diverging = fewer;
    }
    return new Set(free);
  }

  /** Whether the process can take the edge by itself whenever it has to leave the source. */
  private isExit(edge: Edge, locations: readonly Location[]): boolean {
    const { kind, invariant } = locations[edge.source];
    const deadline = this.deadlineOf(locations[edge.source]);
    if (edge.sync || (invariant && !deadline) || !this.meetsInvariant(edge, locations)) return false;
    if (!edge.guard) return true;
    const holdsAtDeadline = (conjunct: Expression): boolean => {
      const limit = this.limitIn(conjunct);
      if (!limit || limit.timer !== deadline?.timer) return false;
      const relation =
        deadline.value < limit.constant ? /^(<|!=)/ : deadline.value > limit.constant ? /^(>|!=)/ : /^[<>=]=/;
      return relation.test(limit.operator);
    };
    return kind === "normal" && conjunctsOf(edge.guard).every(holdsAtDeadline);
  }

  private meetsInvariant(edge: Edge, locations: readonly Location[]): boolean {
    if (!locations[edge.target].invariant) return true;
    const [before, after] = [edge.source, edge.target].map((location) => this.deadlineOf(locations[location]));
    if (!after) return false;
    return this.resets(edge, after) || (before?.timer === after.timer && before.value <= after.value);
  }

  private resets({ updates }: Edge, { timer }: Deadline): boolean {
    return updates.some((update) => update.kind === "reset" && this.accesses.exactly(update.clock) === timer);
  }

  /** Undefined unless the invariant is one upper bound on a timer, which 0 meets. */
  private deadlineOf({ invariant }: Location): Deadline | undefined {
    const limit = invariant && this.limitIn(invariant);
    if (!limit?.operator.startsWith("<")) return undefined;
    const value = limit.constant - (limit.operator === "<" ? 0.5 : 0);
    return value < 0 ? undefined : { timer: limit.timer, value };
  }

  private limitIn(formula: Expression): { timer: Part; operator: string; constant: number } | undefined {
    if (!this.timers.constrainsTimer(formula)) return undefined;
    const timer = this.accesses.exactly(formula.clock);
    const { min, max } = this.ranges.of(formula.bound);
    return timer && min === max ? { timer, operator: formula.operator, constant: min } : undefined;
  }
}
