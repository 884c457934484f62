/** What a strategy and the rules of the game make of one discrete state. None of this is shared with the solver. */
import type { Objective } from "../../language/checked.ts";
import type { ClockFormula, Conjunction } from "../../network/clock-formula.ts";
import { type ClockMap, EMPTY, type Federation, type Stored } from "../../zones/zones.ts";
import type { Sets } from "../sets.ts";
import { type MoveName, type Plan, type Rule, type Table, WAIT, withoutBranches } from "../table.ts";

export interface Transition {
  readonly name: MoveName;
  readonly isControllable: boolean;
  readonly enabled: ClockFormula;
  /** Undefined if the transition is an invalid evaluation. */
  readonly map: ClockMap | undefined;
  readonly fault: string | undefined;
}

/** All that the network says about a state. */
export interface Facts {
  readonly clocks: readonly number[];
  readonly delays: boolean;
  readonly invariant: Conjunction;
  readonly goal: ClockFormula;
  readonly unsafe: ClockFormula;
  readonly transitions: readonly Transition[];
  /** For each process that takes part in a transition: its own invariant, or true if it lets no time pass. */
  readonly limits: readonly (readonly [process: number, limit: Conjunction | true])[];
}

export interface Flaw {
  readonly reason: string;
  readonly set: Stored;
}

/** Where a play under one list of rules can go. Valuations at which the player has won are left out. */
export interface Conduct {
  readonly cover: Stored;
  readonly wait: Stored;
  /** The regions of the moves that follow a wait and have no first instant. */
  readonly late: readonly Stored[];
  /** Whether a delay ends before it leaves the cover. */
  readonly isConfined: boolean;
  /** By transition. */
  readonly sources: readonly Stored[];
  readonly flaws: readonly Flaw[];
}

/** "pace" is "rules" with an opponent who moves only while the player waits. */
export type Mode = "rules" | "offers" | "hopes" | "pace";

export class Scene {
  readonly facts: Facts;
  readonly inside: Stored;
  /** Where the strategy's player has won. */
  readonly over: Stored;
  /** In a Büchi game, where the goal counts as visited. */
  readonly visits: Stored;
  readonly conducts: Readonly<Record<Mode, Conduct>>;
  private readonly enabled: readonly Federation[];
  private readonly goal: Federation;
  private readonly forbidden: Federation;
  private readonly stopped: Federation;
  private forced: Federation = EMPTY;
  private obliged: Federation = EMPTY;
  private readonly isController: boolean;
  private readonly kind: Objective["kind"];
  private readonly table: Table;
  private readonly sets: Sets;

  constructor(facts: Facts, plan: Plan | undefined, table: Table, kind: Objective["kind"], sets: Sets) {
    this.facts = facts;
    this.table = table;
    this.kind = kind;
    this.sets = sets;
    this.isController = table.player === "controller";
    this.inside = sets.keep(
      sets.fromFormula([facts.invariant], facts.clocks, sets.zones.universe(facts.clocks.length)),
    );
    this.enabled = facts.transitions.map(({ enabled }) => this.where(enabled));
    this.goal = this.where(facts.goal);
    const final = kind === "buchi" ? EMPTY : this.goal;
    const unsafe = sets.minus(this.where(facts.unsafe), final);
    this.over = sets.keep(this.isController ? final : unsafe);
    this.forbidden = this.isController ? unsafe : final;
    this.stopped = facts.delays ? sets.minus(this.inside, sets.soon(this.inside)) : this.inside;
    this.findDuties();
    const rules = this.conduct(plan?.rules ?? [], plan?.branches ?? [], false);
    const paced = rules.sources.map((set, at) => (this.isOwn(at) ? set : sets.keep(sets.and(set, rules.wait))));
    this.conducts = {
      rules: { ...rules, flaws: [...rules.flaws, ...this.endlessWaits(rules.wait)] },
      offers: table.permissive ? this.conduct(plan?.offers ?? [], [], true) : rules,
      hopes: this.hope(plan?.hopes ?? []),
      pace: { ...rules, sources: paced },
    };
    const idle = this.isController ? sets.and(this.obliged, rules.wait) : EMPTY;
    this.visits = kind === "buchi" ? sets.keep(sets.minus(this.goal, idle)) : EMPTY;
  }

  where(formula: ClockFormula): Federation {
    return this.sets.fromFormula(formula, this.facts.clocks, this.inside);
  }

  isOwn(transition: number): boolean {
    return this.facts.transitions[transition].isControllable === this.isController;
  }

  private findDuties(): void {
    const { sets, facts } = this;
    for (const [process, limit] of facts.limits) {
      const own =
        limit === true ? EMPTY : sets.fromFormula([limit], facts.clocks, sets.zones.universe(facts.clocks.length));
      const blocked = sets.minus(this.inside, sets.soon(own));
      const able = (isControllable: boolean): Federation =>
        this.enabledWhere(
          ({ name, ...transition }) =>
            transition.isControllable === isControllable && name.some((each, at) => at % 3 === 0 && each === process),
        );
      if (blocked === EMPTY) continue;
      this.obliged = sets.or(this.obliged, sets.and(blocked, able(true)));
      this.forced = sets.or(this.forced, sets.minus(sets.and(blocked, able(false)), able(true)));
    }
  }

  private enabledWhere(isWanted: (transition: Transition, at: number) => boolean): Federation {
    const { transitions } = this.facts;
    return this.sets.or(...this.enabled.filter((_, at) => transitions[at].map && isWanted(transitions[at], at)));
  }

  private conduct(rules: readonly Rule[], branches: readonly Rule[], isConfined: boolean): Conduct {
    const { sets, facts, table } = this;
    const regions = rules.map(({ region }) => sets.minus(this.where(region), this.over));
    const wait = sets.or(...regions.filter((_, at) => rules[at].move === WAIT));
    const cover = sets.or(...regions);
    const flaws: [string, Federation][] = [
      [this.isController ? "the state is unsafe" : "the goal is reached", this.forbidden],
      ["the strategy has no rule here", sets.minus(this.inside, sets.or(cover, this.over, this.forbidden))],
      ...this.idleness(sets.and(wait, this.stopped)),
    ];
    // The environment wins ties, so the controller can move only while it waits.
    const exposed = this.isController ? cover : wait;
    const choices = facts.transitions.map(({ name }) =>
      (this.isController ? withoutBranches(table.model, name) : name).join(),
    );
    const chosen: Federation[] = facts.transitions.map(() => EMPTY);
    rules.forEach(({ move }, rule) => {
      if (move === WAIT) return;
      const key = table.moves[move].join();
      const matching = [...choices.keys()].filter((at) => choices[at] === key && this.isOwn(at));
      for (const at of matching) chosen[at] = sets.or(chosen[at], regions[rule]);
      const possible = sets.or(...matching.map((at) => this.enabled[at]));
      flaws.push(["the strategy calls for a move that its player cannot make", sets.minus(regions[rule], possible)]);
    });
    const sources = facts.transitions.map(({ fault }, at) => {
      const set = sets.and(
        this.enabled[at],
        this.isOwn(at) ? chosen[at] : sets.minus(exposed, this.diverted(at, branches)),
      );
      if (fault !== undefined) flaws.push([`an evaluation is invalid: ${fault}`, set]);
      return fault === undefined ? sets.keep(set) : EMPTY;
    });
    return {
      cover: sets.keep(cover),
      wait: sets.keep(wait),
      late: this.lateAmong(regions, wait),
      isConfined,
      sources,
      flaws: this.keepFlaws(flaws),
    };
  }

  /** Where the environment sends the move of this transition down another branch. */
  private diverted(transition: number, branches: readonly Rule[]): Federation {
    const { sets, table } = this;
    const { name } = this.facts.transitions[transition];
    const others = branches.map(({ move, region }) => {
      const branch = table.moves[move];
      const isSibling = withoutBranches(table.model, branch).join() === withoutBranches(table.model, name).join();
      return isSibling
        ? sets.and(
            this.where(region),
            this.enabledWhere((each) => each.name.join() === branch.join()),
          )
        : EMPTY;
    });
    const isSame = (at: number): boolean => table.moves[branches[at].move].join() === name.join();
    return sets.minus(sets.or(...others), sets.or(...others.filter((_, at) => isSame(at))));
  }

  private hope(rules: readonly Rule[]): Conduct {
    const { sets } = this;
    const regions = rules.map(({ region }) => this.where(region));
    const wait = sets.or(...regions.filter((_, at) => rules[at].move === WAIT));
    const sources = this.facts.transitions.map(({ name, map }, at) => {
      const own = regions.filter((_, rule) => map && this.table.moves[rules[rule].move]?.join() === name.join());
      return sets.keep(sets.and(this.enabled[at], sets.or(...own)));
    });
    const late = this.lateAmong(regions, wait);
    return {
      cover: sets.keep(sets.or(...regions)),
      wait: sets.keep(wait),
      late,
      isConfined: false,
      sources,
      flaws: [],
    };
  }

  private lateAmong(regions: readonly Federation[], wait: Federation): Stored[] {
    const { sets } = this;
    const brink = this.facts.delays ? sets.minus(wait, sets.soon(wait)) : EMPTY;
    return brink === EMPTY
      ? []
      : regions.filter((set) => sets.and(brink, sets.soon(set)) !== EMPTY).map((set) => sets.keep(set));
  }

  /** What is wrong with waiting where time has stopped. */
  private idleness(idle: Federation): [string, Federation][] {
    const { sets, forced, obliged, kind } = this;
    // Where an end of the play would be good for the controller.
    const content = kind === "weakUntil" ? idle : kind === "buchi" ? sets.and(idle, this.goal) : EMPTY;
    const wanting = sets.minus(idle, content);
    if (!this.isController) {
      return [
        ["time stops, and the controller need not move", sets.minus(content, obliged)],
        ["the strategy waits where the environment is forced to move", sets.and(wanting, forced)],
      ];
    }
    const shirking = sets.minus(sets.and(content, obliged), kind === "buchi" ? forced : EMPTY);
    return [
      ["the strategy waits where the controller is obliged to move", shirking],
      ["time stops short of the goal, and the environment need not move", sets.minus(wanting, forced)],
    ];
  }

  private endlessWaits(wait: Federation): Flaw[] {
    const { sets, kind, isController } = this;
    if (!this.facts.delays || kind === (isController ? "weakUntil" : "until")) return [];
    const futile = kind !== "buchi" ? wait : isController ? sets.minus(wait, this.goal) : sets.and(wait, this.goal);
    const ending = sets.until(sets.or(sets.minus(this.inside, futile), this.stopped), EMPTY);
    return this.keepFlaws([
      ["the strategy waits for ever, and its opponent need not move", sets.minus(futile, ending)],
    ]);
  }

  private keepFlaws(flaws: readonly [string, Federation][]): Flaw[] {
    return flaws.map(([reason, set]) => ({ reason, set: this.sets.keep(set) })).filter(({ set }) => set !== EMPTY);
  }
}
