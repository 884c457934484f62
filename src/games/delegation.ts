/**
 * The multi-core host engine of Bak, Christiansen and Eriksen: one thread explores and keeps the order of the backward
 * steps, which decides how far the sets splinter, and the others do the federation work.
 */
import type { Courier, Recipient } from "../explore/courier.ts";
import type { Task } from "../explore/run.ts";
import type { StateId } from "../explore/state-store.ts";
import type { Part } from "../threads/helper.ts";
import { EMPTY, type Federation, type Stored } from "../zones/zones.ts";
import type { Arena } from "./arena.ts";
import { Position } from "./position.ts";
import type { Rule } from "./rules.ts";

// An equation is a letter for each target with a set, noted with its action, and then one with the domain, noted with
// the complement of the rule's number. Its solution is one letter. Each helper answers in order.

/** Enough to keep a helper busy while the first thread solves one itself. More would blur the order. */
const MOST_IN_HAND = 16;

type Callback = (solution: Stored) => void;

/** The first thread's side. */
export class Delegator {
  /** By helper, from 1. */
  private readonly awaited: Callback[][];
  private readonly courier: Courier;
  private readonly arena: Arena;
  private readonly rules: readonly Rule[];

  constructor(courier: Courier, arena: Arena, rules: readonly Rule[]) {
    this.courier = courier;
    this.arena = arena;
    this.rules = rules;
    this.awaited = Array.from({ length: arena.run.settings.threads - 1 }, () => []);
  }

  /** Has a helper apply the rule, unless they all have their hands full. */
  delegate(rule: Rule, state: StateId, domain: Stored, targets: readonly Stored[], onSolved: Callback): boolean {
    const { awaited, courier, arena } = this;
    const idlest = awaited.reduce((best, own, at) => (own.length < awaited[best].length ? at : best), 0);
    if (awaited[idlest].length >= MOST_IN_HAND) return false;
    const words = arena.states.wordsOf(state);
    for (let action = 0; action < arena.open(state).actions.length; action++) {
      if (targets[action] !== EMPTY) courier.send(idlest + 1, words, 0, targets[action], action);
    }
    courier.send(idlest + 1, words, 0, domain, ~this.rules.indexOf(rule));
    awaited[idlest].push(onSolved);
    return true;
  }

  /** Posts the equations, and hands over the solutions that have come. False if none had. */
  exchange(): boolean {
    return this.courier.exchange(this.receive);
  }

  private readonly receive: Recipient = (_words, _offset, set, _note, sender) => {
    const { zones } = this.arena.run;
    this.awaited[sender - 1].shift()?.(zones.answer(zones.keep(set)));
  };
}

interface Equation {
  readonly rule: Rule;
  readonly state: StateId;
  readonly domain: Federation;
  readonly targets: readonly Federation[];
}

/** A helper's side. */
export class Delegate implements Part {
  readonly width: number;
  private courier: Courier | undefined;
  private readonly equations: Equation[] = [];
  /** Of the equation that is still arriving. */
  private targets: Federation[] = [];
  private readonly arena: Arena;
  private readonly rules: readonly Rule[];

  constructor(arena: Arena, rules: readonly Rule[]) {
    this.arena = arena;
    this.rules = rules;
    this.width = arena.states.width;
  }

  share(courier: Courier): void {
    this.courier = courier;
  }

  obey(): () => Task<boolean> {
    return () => this.work(this.courier as Courier);
  }

  private *work(courier: Courier): Task<boolean> {
    const { arena, equations } = this;
    const { zones } = arena.run;
    while (courier.exchange(this.receive) || equations.length > 0) {
      const equation = equations.shift();
      if (!equation) continue;
      const { rule, state, domain, targets } = equation;
      const shape = arena.open(state);
      const sets = shape.actions.map((_, action) => targets[action] ?? EMPTY);
      const solution = zones.merge(rule.apply(new Position(zones, shape, domain), sets, EMPTY));
      courier.send(0, arena.states.wordsOf(state), 0, solution, 0);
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

  private readonly receive: Recipient = (words, offset, set, note) => {
    if (note >= 0) {
      this.targets[note] = set;
      return;
    }
    const state = this.arena.states.intern(words, offset);
    this.equations.push({ rule: this.rules[~note], state, domain: set, targets: this.targets });
    this.targets = [];
  };
}
