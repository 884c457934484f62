/** The interface between a semantics and the algorithms. A product is a transition system that is made from another. */
import type { Task } from "../base/task.ts";
import type { Fault } from "../language/faults.ts";
import type { Move } from "../network/semantics/network.ts";
import type { Federation, Stored } from "../zones/zones.ts";

/** A discrete state, as `width` words from `offset`, with valuations. Its source reuses the object. */
export interface SymbolicState {
  readonly words: Int32Array;
  readonly offset: number;
  readonly zone: Stored;
}

/** Bits that a system puts on an edge or a state. An algorithm ignores those that mean nothing to it. */
export type Marks = number;

export const NO_MARKS: Marks = 0;
/** On an edge: its target is committed. */
export const COMMITTED: Marks = 1;
/** On an edge: a cycle through it is accepting. */
export const ACCEPTING: Marks = 2;
/** On a state: a cycle counts only if it leads to such a state. */
export const GOAL: Marks = 4;
/** On a state: a maximal run can end in it. */
export const FINAL: Marks = 8;

export interface EdgeSink {
  /** The arguments are valid only during the call. There is no move for an initial state, or a step of a product alone. */
  offer(target: Int32Array, zone: Federation, move: Move | undefined, marks: Marks): void;
  /** Whether it would ignore this offer. A system may then save itself the firing of the move. */
  ignores?(target: Int32Array, zone: Federation): boolean;
}

/** Receives an invalid evaluation, with the valuations for which it counts. There may be none. */
export type FaultSink = (part: Federation, fault: Fault) => void;

export const IGNORE_FAULTS: FaultSink = () => {};

export interface TransitionSystem {
  /** Of a discrete state, in words. */
  readonly width: number;
  initial(sink: EdgeSink): void;
  /** Offers each successor, and gives the marks of the state itself. It is not re-entrant. */
  successors(state: SymbolicState, sink: EdgeSink, faults: FaultSink): Marks;
  /** Set if the system works better on zones that it has seen in advance, a batch at a time. */
  readonly prefetch?: (zones: readonly Stored[]) => Task<void>;
}
