import type { Courier, Recipient } from "../explore/courier.ts";
import { PagedInts } from "../explore/paged-ints.ts";
import type { Run } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import { type Arena, INITIAL_STATE } from "./arena.ts";
import type { Attractor } from "./attractor.ts";

/** The note on a reached zone. On any other letter it is the number of an attractor. */
const REACHED = -1;

export interface Arrival {
  readonly state: StateId;
  readonly zone: Federation;
}

/**
 * Where one thread's part of a game meets the others. Zones that reach a foreign state go to its owner, which from
 * then on sends back the state's sets whenever they grow. A thread thus computes its own states from copies.
 */
export class Border {
  /** The zones that other threads have sent, for the frontier. */
  readonly arrivals: Arrival[] = [];
  /** By state: a bit for each thread that has sent a zone. */
  private readonly followers: PagedInts;
  private readonly courier: Courier;
  private readonly arena: Arena;
  private readonly attractors: readonly Attractor[];
  private readonly run: Run;

  constructor(courier: Courier, arena: Arena, attractors: readonly Attractor[], run: Run) {
    this.courier = courier;
    this.arena = arena;
    this.attractors = attractors;
    this.run = run;
    this.followers = new PagedInts(run);
    attractors.forEach((attractor, number) => {
      attractor.onGrowth = (state) => this.report(state, number, this.followers.get(state));
    });
  }

  get isCongested(): boolean {
    return this.courier.isCongested;
  }

  /** Sends a reached zone to the owner of its state, unless that is this thread. */
  forwards(state: StateId, zone: Federation): boolean {
    const { courier } = this;
    const words = this.arena.states.wordsOf(state);
    // The first thread gives the verdict, so the initial state is its own.
    const owner = state === INITIAL_STATE ? 0 : courier.ownerOf(words, 0);
    if (owner !== courier.self) courier.send(owner, words, 0, zone, REACHED);
    return owner !== courier.self;
  }

  /** False if there was no mail. */
  exchange(): boolean {
    return this.courier.exchange(this.receive);
  }

  private readonly receive: Recipient = (words, offset, set, note, sender) => {
    const { zones } = this.run;
    const state = this.arena.states.intern(words, offset);
    if (note !== REACHED) {
      this.attractors[note].grow(state, zones.answer(zones.keep(set)));
      return;
    }
    this.arrivals.push({ state, zone: set });
    const followers = this.followers.get(state);
    if (followers & (1 << sender)) return;
    this.followers.set(state, followers | (1 << sender));
    for (const number of this.attractors.keys()) this.report(state, number, 1 << sender);
  };

  private report(state: StateId, attractor: number, threads: number): void {
    const set = this.attractors[attractor].region.at(state);
    for (let left = set === EMPTY ? 0 : threads; left !== 0; left &= left - 1) {
      this.courier.send(31 - Math.clz32(left & -left), this.arena.states.wordsOf(state), 0, set, attractor);
    }
  }
}
