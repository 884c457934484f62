// Random guards, invariants, synchronisations and updates, over the names that one template can see.
import type { Dice } from "./dice.ts";
import type { Scope } from "./expressions.ts";
import type { Features } from "./networks.ts";
import type { ScalarView } from "./scalars.ts";
import { type Edge, edge } from "./sketch.ts";
import { bare } from "./terms.ts";
import { isLeaf, ranged } from "./values.ts";

export interface Channel {
  name: string;
  isUrgent: boolean;
  indices: "2" | "id_t" | undefined;
}

export interface Names {
  scope: Scope;
  clocks: string[];
  channels: Channel[];
  scalars?: ScalarView;
}

/** Multiplying all time constants by one number keeps every verdict, so each has the factor `K`. */
export function time(units: number | string): string {
  return units === 0 ? "0" : units === 1 ? "K" : `${units} * K`;
}

export class Labels {
  private readonly dice: Dice;
  private readonly has: Features;
  private readonly largest: number;
  private readonly names: Names;
  private readonly pure: Scope;

  constructor(dice: Dice, has: Features, largest: number, names: Names) {
    this.dice = dice;
    this.has = has;
    this.largest = largest;
    this.names = names;
    this.pure = names.scope.limitedTo("reads");
  }

  edge(source: string, target: string, sendPercent: number): Edge {
    const { dice, has, names } = this;
    const select: string[] = [];
    let { scope, scalars } = names;
    if (has.select && dice.chance(35)) {
      const type = ranged(0, dice.between(1, 2));
      select.push(`s : ${type.name}`);
      scope = scope.with([{ name: "s", type, isWritable: false }]);
    }
    if (scalars && dice.feature("select of a scalar", scalars.isMember ? 8 : 40)) {
      select.push("e : id_t");
      scalars = scalars.with("e");
    }
    const labels = new Labels(dice, has, this.largest, { ...names, scope, scalars });
    const channel = dice.chance(50) ? dice.pick(names.channels) : undefined;
    return edge(source, target, {
      owner: dice.chance(35) ? ["u"] : [],
      select,
      guard: labels.guard(!channel?.isUrgent),
      sync: labels.sync(channel ? [channel] : [], sendPercent),
      updates: labels.updates(),
    });
  }

  guard(isTimed: boolean): string[] {
    const { dice, has } = this;
    const conjuncts = dice.chance(this.names.scalars ? 65 : 25) ? [this.condition()] : [];
    if (!isTimed || this.names.clocks.length === 0) return conjuncts;
    const convex = () => this.constraint([">=", ">=", ">=", ">", ">", "==", "==", "<=", "<=", "<"]);
    const timed = dice.choose({
      "no clock guard": [has["few clock guards"] ? 10 : 3, () => []],
      "one clock guard": [6, () => [convex()]],
      "two clock guards": [1.5, () => [convex(), convex()]],
      "clock formula": [has["disjunctive guards"] && 6, () => [this.formula(2)]],
    });
    return dice.shuffled([...conjuncts, ...timed]);
  }

  invariant(percent: number, isInitial: boolean): string[] {
    const { dice, has } = this;
    const conjuncts = !isInitial && dice.feature("invariant on data", 5) ? [this.condition()] : [];
    if (this.names.clocks.length === 0) return conjuncts;
    const upper = () => {
      const least = isInitial && has["clock initialisers"] ? this.largest : Math.ceil(this.largest / 2);
      const bound = isInitial ? time(dice.between(least, this.largest)) : this.bound(least);
      return `${this.clock()} ${dice.chance(85) ? "<=" : "<"} ${bound}`;
    };
    if (dice.chance(percent)) conjuncts.push(upper(), ...(dice.feature("several upper bounds", 25) ? [upper()] : []));
    if (!isInitial && dice.feature("other clock invariant", 6)) conjuncts.push(this.constraint(["<=", "<", ">="]));
    if (!isInitial && dice.feature("conditional invariant", 4)) conjuncts.push(`(${this.condition()} || ${upper()})`);
    return conjuncts;
  }

  stopwatch(): string {
    const rate = this.dice.feature("variable rate", 25) ? this.pure.condition(0).text : "0";
    return `${this.dice.pick(this.names.clocks)}' == ${rate}`;
  }

  /** One constraint, if there is a clock. */
  clockGuard(): string[] {
    return this.names.clocks.length > 0 ? [this.constraint([">=", ">=", ">", "<=", "<=", "<"])] : [];
  }

  sync(channels: Channel[], sendPercent: number): string[] {
    if (channels.length === 0) return [];
    const { dice } = this;
    const { name, indices } = dice.pick(channels);
    const index = indices === "id_t" ? this.names.scalars?.member() : indices && this.index();
    return [`${name}${index ? `[${index}]` : ""}${dice.chance(sendPercent) ? "!" : "?"}`];
  }

  updates(): string[] {
    const { dice } = this;
    const { scope, scalars } = this.names;
    const data = dice.list(0, dice.pick([1, 1, 2]), () =>
      scalars && dice.chance(85) ? scalars.update() : bare(scope.effect(this.depth())),
    );
    return dice.shuffled([...data, ...this.resets()]);
  }

  resets(): string[] {
    const { dice, has } = this;
    const { clocks } = this.names;
    const copies = has["clock copies"] && clocks.length > 1;
    const value = () =>
      dice.choose({
        "reset to zero": [8, () => "0"],
        "reset to a value": [1.5, () => this.bound(0)],
        "clock copy": [copies && 4, () => this.clock()],
        "clock copy with an offset": [copies && 1.5, () => `${this.clock()} + K`],
      });
    return dice.list(0, Math.min(clocks.length, dice.pick([1, 1, 2])), () => `${this.clock()} = ${value()}`);
  }

  condition(): string {
    const { scalars } = this.names;
    return scalars && this.dice.chance(90) ? scalars.condition() : this.pure.condition(this.depth()).text;
  }

  constraint(operators: string[]): string {
    const { dice } = this;
    const [clock, operator] = [this.clock(), dice.pick(operators)];
    const others = this.names.clocks.filter((other) => other !== clock);
    if (!this.has["clock differences"] || others.length === 0 || dice.chance(55)) {
      return `${clock} ${operator} ${this.bound(operator === ">" ? 0 : 1, this.largest - Number(operator === ">" && dice.chance(70)))}`;
    }
    const other = dice.pick(others);
    return dice.chance(75)
      ? `${clock} - ${other} ${operator} ${this.bound(0)}`
      : `${clock} + ${this.bound(0)} ${operator} ${other}`;
  }

  private formula(depth: number): string {
    const { dice } = this;
    if (depth === 0) return dice.chance(75) ? this.constraint([">=", ">", "==", "!=", "<=", "<"]) : this.condition();
    const inner = () => this.formula(dice.below(depth));
    return dice.choose({
      "clock connective": [6, () => `(${inner()} ${dice.pick(["||", "||", "&&", "imply"])} ${inner()})`],
      "negated clock guard": [1, () => `!(${inner()})`],
      "conditional clock guard": [1, () => `(${inner()} ? ${inner()} : ${inner()})`],
      "quantified clock guard": [
        0.5,
        () => `(${dice.pick(["forall", "exists"])} (j : int[0,1]) ${this.clock()} != j * K)`,
      ],
    });
  }

  private clock(): string {
    const { dice } = this;
    const clock = dice.pick(this.names.clocks);
    if (clock.endsWith("]") && dice.feature("variable clock index", 35))
      return `${clock.slice(0, -3)}[${this.index()}]`;
    return clock;
  }

  private bound(least: number, largest = this.largest): string {
    const { dice, pure } = this;
    if (!this.has["variable bounds"] || dice.chance(55)) return time(dice.between(least, largest));
    // The engine extrapolates by the largest value that it cannot rule out, and would search that far.
    const value = pure.integer(this.depth());
    const isSmall = isLeaf(value.type) && value.type.min >= 0n && value.type.max <= this.largest;
    return time(isSmall ? value.text : `((${value.text} <? ${this.largest}) >? 0)`);
  }

  private index(): string {
    return this.pure.within(this.dice.chance(50) ? this.pure.condition(0) : this.pure.integer(0), ranged(0, 1)).text;
  }

  private depth(): number {
    return this.has["rich data"] || this.has.functions ? this.dice.pick([0, 1, 1, 2]) : this.dice.pick([0, 0, 0, 1]);
  }
}
