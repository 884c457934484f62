import type { StateId } from "../base/state-store.ts";
import type { Arena } from "./arena.ts";

interface Held {
  readonly followers: StateId[];
  isDueAgain: boolean;
}

/**
 * The states that a backward pass has taken but not finished, because a worker has their equation or a target's. Waiting
 * for the targets keeps the pass's order. Sets computed from stale ones splinter, and cost more than threads gain.
 */
export class PendingStates {
  /** Held states whose wait is over. */
  readonly ready: StateId[] = [];
  private readonly held = new Map<StateId, Held>();
  private readonly arena: Arena;
  private readonly revisit: (state: StateId) => void;

  constructor(arena: Arena, revisit: (state: StateId) => void) {
    this.arena = arena;
    this.revisit = revisit;
  }

  /** For a state that the pass has come to. If it is still held, it is revisited afterwards. */
  postpones(state: StateId): boolean {
    const held = this.held.get(state);
    if (held) held.isDueAgain = true;
    return held !== undefined;
  }

  /** Holds the state if a target is held. Only targets that a pass takes first count, so no wait is circular. */
  waitsForTarget(state: StateId, actions: number): boolean {
    for (let action = 0; action < actions && this.held.size > 0; action++) {
      const target = this.arena.target(state, action);
      if (target > state && this.held.get(target)?.followers.push(state)) {
        this.hold(state);
        return true;
      }
    }
    return false;
  }

  hold(state: StateId): void {
    if (!this.held.has(state)) this.held.set(state, { followers: [], isDueAgain: false });
  }

  finish(state: StateId): void {
    const held = this.held.get(state);
    if (!held) return;
    this.held.delete(state);
    for (const follower of held.followers) this.ready.push(follower);
    if (held.isDueAgain) this.revisit(state);
  }
}
