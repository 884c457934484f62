import type { StateId } from "../explore/state-store.ts";
import type { History } from "../games/history.ts";
import { CONTROLLER, ENVIRONMENT, Position, type TargetSets } from "../games/position.ts";
import type { Shape } from "../games/shapes.ts";
import type { Solution } from "../games/solutions.ts";
import { EMPTY, type Federation } from "../zones/zones.ts";
import type { Sets } from "./sets.ts";
import { type RuleKind, WAIT } from "./table.ts";

interface DraftRule {
  /** An action of the shape, or WAIT. */
  readonly action: number;
  set: Federation;
}

type Option = readonly [action: number, where: Federation];

/** Works out the rules of one discrete state from the solution of the game, over the actions and slots of its shape. */
export class Draft {
  readonly lists: Record<RuleKind, DraftRule[]> = { rules: [], offers: [], branches: [], hopes: [] };
  /**
   * The rules that later sets may join, by kind and action. One without a first instant may be obeyed anywhere in its
   * set, so it is sealed: it must not absorb a higher rank.
   */
  private readonly unsealed = new Map<string, DraftRule>();
  private readonly shape: Shape;
  private readonly position: Position;
  private readonly targets: readonly StateId[];
  private readonly solution: Solution;
  private readonly state: StateId;
  private readonly sets: Sets;

  constructor(solution: Solution, state: StateId, permissive: boolean, sets: Sets) {
    const { arena, domains, kind, isWon, history, approach } = solution;
    this.solution = solution;
    this.state = state;
    this.sets = sets;
    this.shape = arena.open(state);
    this.position = new Position(sets.zones, this.shape, domains.at(state));
    this.targets = this.shape.actions.map((_, action) => arena.target(state, action));
    // The play is over here, in favour of the strategy.
    const over = !isWon ? this.position.unsafe() : kind === "buchi" ? EMPTY : this.position.goal();
    if (isWon) this.control(over, permissive);
    else if (kind === "until") this.attack(sets.minus(this.outside(state), over), this.targets.map(this.outside));
    else if (kind === "buchi") this.starve(over);
    else this.eachLayer(history, over, (layer, lost) => this.attack(layer, lost));
    if (approach) this.cooperate(approach);
    // A wait for an end that has no first instant has to reach into it.
    if (this.lists.rules.length > 0) this.add("rules", WAIT, over);
  }

  private readonly outside = (state: StateId): Federation =>
    this.sets.remainder(this.solution.domains.at(state), this.solution.region.at(state));

  private readonly won = (state: StateId): Federation =>
    this.solution.kind === "weakUntil" ? this.outside(state) : this.solution.region.at(state);

  private control(over: Federation, permissive: boolean): void {
    const { sets, position, state } = this;
    const { kind, history, visits } = this.solution;
    const won = sets.or(this.won(state), over);
    const open = sets.minus(won, over);
    if (open === EMPTY) return;
    const holding = kind === "weakUntil" ? open : (visits?.at(state) ?? EMPTY);
    const options = holding !== EMPTY || permissive ? this.choices(CONTROLLER, this.targets.map(this.won)) : [];
    // Sets are merged at each step, as the cost of the next grows with the product of their sizes.
    const offered = sets.merged(this.unionOf(options.map(([, where]) => where)));
    const movable = sets.merged(sets.and(open, offered));
    const excused = options.length > 0 ? sets.and(won, sets.minus(position.forced(), position.obliged())) : EMPTY;
    if (holding !== EMPTY) {
      const pressing = sets.merged(sets.minus(movable, this.patient(won, movable, sets.or(over, excused))));
      const hurried = holding === open ? pressing : sets.and(holding, pressing);
      this.assign("rules", hurried, options, kind === "buchi");
      this.add("rules", WAIT, sets.minus(holding, hurried));
    }
    if (kind !== "weakUntil") {
      this.eachLayer(history, sets.or(over, holding), (layer, lower) =>
        this.add("rules", WAIT, this.assign("rules", layer, this.choices(CONTROLLER, lower), true)),
      );
    }
    if (!permissive) return;
    for (const [action, where] of options) this.add("offers", action, sets.and(where, open));
    for (const [action, where] of over === EMPTY ? [] : this.choices(CONTROLLER))
      this.add("offers", action, sets.and(where, over));
    const lasting = this.shape.delays ? sets.and(won, sets.soon(won)) : EMPTY;
    this.add("offers", WAIT, sets.or(lasting, sets.minus(won, movable), excused));
  }

  /**
   * Where the controller can put off a move: it need never make one, or a later chance is sure to come. Moving as late
   * as possible lets time pass. If there is no last chance, the move is made one time unit before the end.
   */
  private patient(won: Federation, movable: Federation, restful: Federation): Federation {
    const { sets, shape } = this;
    if (!shape.delays || movable === EMPTY) return restful;
    const lost = sets.merged(sets.minus(this.position.domain, won));
    const { words, length } = shape.invariant;
    const isBounded = words.some((clock, at) => at < length && at % 3 === 1 && clock === 0);
    const forever = isBounded ? EMPTY : sets.minus(won, sets.until(lost, EMPTY));
    if (sets.includes(forever, movable)) return movable;
    const lastChances = sets.merged(sets.or(sets.minus(movable, sets.soon(movable)), sets.early(movable)));
    const chances = sets.merged(sets.until(lastChances, lost));
    return sets.merged(sets.or(forever, sets.until(restful, lost), sets.and(chances, sets.soon(chances))));
  }

  /** The environment moves into `lost` where it can, and elsewhere waits, ready to send the controller's moves there. */
  private attack(within: Federation, lost: TargetSets): void {
    const own = this.choices(ENVIRONMENT, lost);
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
    const { sets, position } = this;
    const { history } = this.solution;
    this.eachLayer(history, over, (layer, earlier, round) => {
      const { byDelay, cornered } = position.doomed(history.before(this.state, round), earlier);
      const doomed = sets.or(byDelay, sets.and(cornered, position.goal()));
      this.attack(sets.and(layer, doomed), earlier);
      this.attack(sets.minus(layer, doomed), this.setsBefore(history, round + 1));
    });
  }

  private cooperate(approach: History): void {
    this.eachLayer(approach, this.won(this.state), (layer, nearer) => {
      const options = this.entries(nearer, [...nearer.keys()]);
      this.add("hopes", WAIT, this.assign("hopes", layer, options, true));
    });
  }

  /** Visits what the state gained at each time, with the sets that its targets had before then. */
  private eachLayer(
    history: History,
    settled: Federation,
    visit: (layer: Federation, lower: TargetSets, time: number) => void,
  ): void {
    const { sets, state } = this;
    for (const time of history.timesOf(state)) {
      const layer = sets.minus(sets.minus(history.before(state, time + 1), history.before(state, time)), settled);
      if (layer !== EMPTY) visit(layer, this.setsBefore(history, time), time);
    }
  }

  private setsBefore(history: History, time: number): TargetSets {
    return this.targets.map((target) => history.before(target, time));
  }

  private entries(into: TargetSets, actions: readonly number[]): Option[] {
    return actions.map((action) => [action, this.position.before(action, into[action])]);
  }

  /** There may be more sets than a call can take as arguments. */
  private unionOf(parts: readonly Federation[]): Federation {
    return parts.reduce((all, part) => this.sets.or(all, part), EMPTY);
  }

  /** The actions that make up each move of the player. */
  private groups(isController: boolean): number[][] {
    const groups: number[][] = [];
    this.shape.actions.forEach(({ isControllable, choice }, action, actions) => {
      if (isControllable !== isController) return;
      if (actions[action - 1]?.choice !== choice) groups.push([]);
      groups[groups.length - 1].push(action);
    });
    return groups;
  }

  /** Where each move of the player is sure to lead `into` the sets, or without them where it is enabled. */
  private choices(isController: boolean, into?: TargetSets): Option[] {
    const { sets, position } = this;
    return this.groups(isController).map((group) => {
      if (!into) return [group[0], this.unionOf(group.map((action) => position.enabled(action)))];
      const good = group.map((action) => position.before(action, into[action]));
      if (group.length === 1) return [group[0], good[0]];
      const bad = group.map((action, at) => sets.minus(position.enabled(action), good[at]));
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
        isRanked && this.shape.delays && !sets.includes(set, sets.and(sets.soon(set), this.position.domain));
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
