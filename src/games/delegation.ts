/**
 * The multi-core host engine of Bak, Christiansen and Eriksen: one thread explores and keeps the order of the backward
 * steps, which decides how far the sets splinter, and the others do the federation work.
 */

import type { StateId } from "../base/state-store.ts";
import type { Task } from "../base/task.ts";
import type { WorkerTask } from "../parallel/worker.ts";
import type { MessageHandler, Transport } from "../search/transport.ts";
import type { ImmediateZones } from "../zones/immediate.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import type { Arena } from "./arena.ts";
import type { FixpointOperator } from "./operators.ts";
import { Predecessors } from "./predecessors.ts";

// An equation is a message for each target with a set, tagged with its action, and then one with the domain, tagged
// with the complement of the operator's number. Its solution is one message. Each worker answers in order.

/** Enough to keep a worker busy while the first thread solves one itself. More would blur the order. */
const MOST_OUTSTANDING = 16;

type Callback = (solution: Stored) => void;

/** The first thread's side. */
export class Delegator {
  readonly zones: ImmediateZones;
  /** By worker, from 1. */
  private readonly awaited: Callback[][];
  private readonly transport: Transport;
  private readonly arena: Arena;
  private readonly operators: readonly FixpointOperator[];

  constructor(transport: Transport, arena: Arena, operators: readonly FixpointOperator[], zones: ImmediateZones) {
    this.zones = zones;
    this.transport = transport;
    this.arena = arena;
    this.operators = operators;
    this.awaited = Array.from({ length: arena.context.settings.threads - 1 }, () => []);
  }

  /** Has a worker apply the operator. False if all of them have enough to do. */
  delegate(
    operator: FixpointOperator,
    state: StateId,
    domain: Stored,
    targets: readonly Stored[],
    onSolved: Callback,
  ): boolean {
    const { awaited, transport, arena } = this;
    const idlest = awaited.reduce((best, own, at) => (own.length < awaited[best].length ? at : best), 0);
    if (awaited[idlest].length >= MOST_OUTSTANDING) return false;
    const words = arena.states.wordsOf(state);
    for (let action = 0; action < arena.open(state).actions.length; action++) {
      if (targets[action] !== EMPTY) transport.send(idlest + 1, words, 0, targets[action], action);
    }
    transport.send(idlest + 1, words, 0, domain, ~this.operators.indexOf(operator));
    awaited[idlest].push(onSolved);
    return true;
  }

  /** Posts the equations, and hands over the solutions that have come. False if none had. */
  exchange(): boolean {
    return this.transport.exchange(this.receive);
  }

  private readonly receive: MessageHandler = (_words, _offset, set, _tag, sender) => {
    this.awaited[sender - 1].shift()?.(this.zones.store(set));
  };
}

interface Equation {
  readonly operator: FixpointOperator;
  readonly state: StateId;
  readonly domain: Federation;
  readonly targets: readonly Federation[];
}

/** A worker's side. */
export class Delegate implements WorkerTask {
  readonly width: number;
  private transport: Transport | undefined;
  private readonly equations: Equation[] = [];
  /** Of the equation that is still arriving. */
  private targets: Federation[] = [];
  private readonly arena: Arena;
  private readonly operators: readonly FixpointOperator[];

  constructor(arena: Arena, operators: readonly FixpointOperator[]) {
    this.arena = arena;
    this.operators = operators;
    this.width = arena.states.width;
  }

  share(transport: Transport): void {
    this.transport = transport;
  }

  handleCommand(): () => Task<boolean> {
    return () => this.work(this.transport as Transport);
  }

  private *work(transport: Transport): Task<boolean> {
    const { arena, equations } = this;
    const { zones } = arena.context;
    while (transport.exchange(this.receive) || equations.length > 0) {
      const equation = equations.shift();
      if (!equation) continue;
      const { operator, state, domain, targets } = equation;
      const local = arena.open(state);
      const sets = local.actions.map((_, action) => targets[action] ?? EMPTY);
      const solution = zones.merge(operator.apply(new Predecessors(zones, local, domain), sets, EMPTY));
      transport.send(0, arena.states.wordsOf(state), 0, solution, 0);
      zones.discard();
      if (zones.wantsCollection) zones.collect(this.roots());
      yield;
    }
    return false;
  }

  /** The first thread sends only stored sets, and those arrive stored. */
  private roots(): Stored[] {
    const sets = this.equations.flatMap(({ domain, targets }) => [domain, ...Object.values(targets)]);
    return [...sets, ...Object.values(this.targets)] as Stored[];
  }

  private readonly receive: MessageHandler = (words, offset, set, tag) => {
    if (tag >= 0) {
      this.targets[tag] = set;
      return;
    }
    const state = this.arena.states.intern(words, offset);
    this.equations.push({ operator: this.operators[~tag], state, domain: set, targets: this.targets });
    this.targets = [];
  };
}
