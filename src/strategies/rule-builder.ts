import type { StateId } from "../base/state-store.ts";
import type { LocalGame } from "../games/local-games.ts";
import { CONTROLLER, ENVIRONMENT, Predecessors, type TargetSets } from "../games/predecessors.ts";
import type { Ranking } from "../games/ranking.ts";
import type { Solution } from "../games/solutions.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import type { Sets } from "./sets.ts";
import { type RuleKind, WAIT } from "./table.ts";

interface ActionRule {
  /** An action of the local game, or WAIT. */
  readonly action: number;
  set: Federation;
}

type Option = readonly [action: number, where: Federation];

/** Works out the rules of one discrete state from the solution of the game, over the actions and slots of its local game. */
export class RuleBuilder {
  readonly lists: Record<RuleKind, ActionRule[]> = { rules: [], offers: [], branches: [], hopes: [] };
  /**
   * The rules that later sets may join, by kind and action. One without a first instant may be obeyed anywhere in its
   * set, so it is sealed: it must not absorb a higher rank.
   */
  private readonly unsealed = new Map<string, ActionRule>();
  private readonly local: LocalGame;
  private readonly predecessors: Predecessors;
  private readonly targets: readonly StateId[];
  private readonly solution: Solution;
  private readonly state: StateId;
  private readonly sets: Sets;

  constructor(solution: Solution, state: StateId, permissive: boolean, sets: Sets) {
    const { arena, domains, kind, isWon, ranking, approach } = solution;
    this.solution = solution;
    this.state = state;
    this.sets = sets;
    this.local = arena.open(state);
    this.predecessors = new Predecessors(sets.zones, this.local, domains.at(state));
    this.targets = this.local.actions.map((_, action) => arena.target(state, action));
    // The play is over here, in favour of the strategy.
    const over = !isWon ? this.predecessors.unsafe() : kind === "buchi" ? EMPTY : this.predecessors.goal();
    if (isWon) this.control(over, permissive);
    else if (kind === "until") this.attack(sets.minus(this.outside(state), over), this.targets.map(this.outside));
    else if (kind === "buchi") this.starve(over);
    else this.eachLayer(ranking, over, (layer, lost) => this.attack(layer, lost));
    if (approach) this.cooperate(approach);
    // A wait for an end that has no first instant has to reach into it.
    if (this.lists.rules.length > 0) this.add("rules", WAIT, over);
  }

  private readonly outside = (state: StateId): Federation =>
    this.sets.remainder(this.solution.domains.at(state), this.solution.region.at(state));

  private readonly won = (state: StateId): Federation =>
    this.solution.kind === "weakUntil" ? this.outside(state) : this.solution.region.at(state);

  private control(over: Federation, permissive: boolean): void {
    const { sets, predecessors, state } = this;
    const { kind, ranking, visits } = this.solution;
    const won = sets.or(this.won(state), over);
    const open = sets.minus(won, over);
    if (open === EMPTY) return;
    const holding = kind === "weakUntil" ? open : (visits?.at(state) ?? EMPTY);
    const options = holding !== EMPTY || permissive ? this.choices(CONTROLLER, this.targets.map(this.won)) : [];
    // Sets are merged at each step, as the cost of the next grows with the product of their sizes.
    const offered = sets.merged(this.unionOf(options.map(([, where]) => where)));
    const movable = sets.merged(sets.and(open, offered));
    const excused =
      options.length > 0 ? sets.and(won, sets.minus(predecessors.forced(), predecessors.obliged())) : EMPTY;
    if (holding !== EMPTY) {
      const pressing = sets.merged(sets.minus(movable, this.patient(won, movable, sets.or(over, excused))));
      const urgent = holding === open ? pressing : sets.and(holding, pressing);
      this.assign("rules", urgent, options, kind === "buchi");
      this.add("rules", WAIT, sets.minus(holding, urgent));
    }
    if (kind !== "weakUntil") {
      this.eachLayer(ranking, sets.or(over, holding), (layer, lower) =>
        this.add("rules", WAIT, this.assign("rules", layer, this.choices(CONTROLLER, lower), true)),
      );
    }
    if (!permissive) return;
    for (const [action, where] of options) this.add("offers", action, sets.and(where, open));
    for (const [action, where] of over === EMPTY ? [] : this.choices(CONTROLLER))
      this.add("offers", action, sets.and(where, over));
    const lasting = this.local.delays ? sets.and(won, sets.soon(won)) : EMPTY;
    this.add("offers", WAIT, sets.or(lasting, sets.minus(won, movable), excused));
  }

  /**
   * Where the controller can put off a move: it need never make one, or a later chance is sure to come. Moving as late
   * as possible lets time pass. If there is no last chance, the move is made one time unit before the end.
   */
  private patient(won: Federation, movable: Federation, restful: Federation): Federation {
    const { sets, local } = this;
    if (!local.delays || movable === EMPTY) return restful;
    const lost = sets.merged(sets.minus(this.predecessors.domain, won));
    const { words, length } = local.invariant;
    const isBounded = words.some((clock, at) => at < length && at % 3 === 1 && clock === 0);
    const forever = isBounded ? EMPTY : sets.minus(won, sets.until(lost, EMPTY));
    if (sets.includes(forever, movable)) return movable;
    const lastChances = sets.merged(sets.or(sets.minus(movable, sets.soon(movable)), sets.early(movable)));
    const chances = sets.merged(sets.until(lastChances, lost));
    return sets.merged(sets.or(forever, sets.until(restful, lost), sets.and(chances, sets.soon(chances))));
  }

  /** The environment moves into `lost` where it can, and elsewhere waits, ready to send the controller's moves there. */
  private attack(within: Federation, lost: TargetSets): void {
    // Where a move is fatal, the search has not followed the others.
    const rank = ([action]: Option): number => (this.local.actions[action].isFatal ? 0 : 1);
    const own = this.choices(ENVIRONMENT, lost).sort((first, second) => rank(first) - rank(second));
    const waiting = this.assign("rules", within, own, this.solution.kind !== "until");
    this.add("rules", WAIT, waiting);
    for (const group of this.groups(CONTROLLER)) {
      if (group.length > 1) {
        this.assign("branches", waiting, this.entries(lost, group), false);
      }
    }
  }

  /** In a Büchi game, a play that visits the goal must go on to an earlier round's losses. */
  private starve(over: Federation): void {
    const { sets, predecessors } = this;
    const { ranking } = this.solution;
    this.eachLayer(ranking, over, (layer, earlier, round) => {
      const { byDelay, cornered } = predecessors.doomed(ranking.before(this.state, round), earlier);
      const doomed = sets.or(byDelay, sets.and(cornered, predecessors.goal()));
      this.attack(sets.and(layer, doomed), earlier);
      this.attack(sets.minus(layer, doomed), this.setsBefore(ranking, round + 1));
    });
  }

  private cooperate(approach: Ranking): void {
    this.eachLayer(approach, this.won(this.state), (layer, nearer) => {
      const options = this.entries(nearer, [...nearer.keys()]);
      this.add("hopes", WAIT, this.assign("hopes", layer, options, true));
    });
  }

  /** Visits what the state gained at each time, with the sets that its targets had before then. */
  private eachLayer(
    ranking: Ranking,
    settled: Federation,
    visit: (layer: Federation, lower: TargetSets, time: number) => void,
  ): void {
    const { sets, state } = this;
    for (const time of ranking.timesOf(state)) {
      const layer = sets.minus(sets.minus(ranking.before(state, time + 1), ranking.before(state, time)), settled);
      if (layer !== EMPTY) visit(layer, this.setsBefore(ranking, time), time);
    }
  }

  private setsBefore(ranking: Ranking, time: number): TargetSets {
    return this.targets.map((target) => ranking.before(target, time));
  }

  private entries(into: TargetSets, actions: readonly number[]): Option[] {
    return actions.map((action) => [action, this.predecessors.before(action, into[action])]);
  }

  /** There may be more sets than a call can take as arguments. */
  private unionOf(parts: readonly Federation[]): Federation {
    return parts.reduce((all, part) => this.sets.or(all, part), EMPTY);
  }

  /** The actions that make up each move of the player. */
  private groups(isController: boolean): number[][] {
    const groups: number[][] = [];
    this.local.actions.forEach(({ isControllable, choice }, action, actions) => {
      if (isControllable !== isController) return;
      if (actions[action - 1]?.choice !== choice) groups.push([]);
      groups[groups.length - 1].push(action);
    });
    return groups;
  }

  /** Where each move of the player is sure to lead `into` the sets, or without them where it is enabled. */
  private choices(isController: boolean, into?: TargetSets): Option[] {
    const { sets, predecessors } = this;
    return this.groups(isController).map((group) => {
      if (!into) return [group[0], this.unionOf(group.map((action) => predecessors.enabled(action)))];
      const good = group.map((action) => predecessors.before(action, into[action]));
      if (group.length === 1) return [group[0], good[0]];
      const bad = group.map((action, at) => sets.minus(predecessors.enabled(action), good[at]));
      return [group[0], sets.minus(this.unionOf(good), this.unionOf(bad))];
    });
  }

  /** Gives each valuation the first option that holds there, and returns those that have none. */
  private assign(kind: RuleKind, within: Federation, options: readonly Option[], isRanked: boolean): Federation {
    const { sets } = this;
    let rest = within;
    for (const [action, where] of options) {
      const set = sets.and(rest, where);
      if (set === EMPTY) continue;
      const isSealed =
        isRanked && this.local.delays && !sets.includes(set, sets.and(sets.soon(set), this.predecessors.domain));
      this.add(kind, action, set, isSealed);
      rest = sets.minus(rest, where);
    }
    return rest;
  }

  private add(kind: RuleKind, action: number, set: Federation, isSealed = false): void {
    if (this.sets.includes(EMPTY, set)) return;
    const key = `${kind} ${action}`;
    const shared = isSealed ? undefined : this.unsealed.get(key);
    if (shared) {
      shared.set = this.sets.or(shared.set, set);
      return;
    }
    const rule = { action, set };
    this.lists[kind].push(rule);
    if (!isSealed) this.unsealed.set(key, rule);
  }
}
