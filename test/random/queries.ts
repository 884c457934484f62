// Queries about a random network. The region graph guides them to the edge of what is reachable, where mistakes show.
import type { Expression } from "../../src/language/checked.ts";
import type { Dice } from "./dice.ts";
import type { Explored } from "./lively.ts";
import type { Observables, RandomNetwork } from "./networks.ts";

const MOST_ALTERNATIVES = 30;

/** What some expressions can be together, each as a predicate, in the order in which a search finds them. */
interface Projection {
  reached: string[];
  /** Combinations of values that occur, but never together. */
  missed: string[];
}

export class Questioner {
  private readonly dice: Dice;
  private readonly network: RandomNetwork & Explored;
  private readonly observables: Observables;
  private readonly expressions = new Map<string, Expression>();

  constructor(dice: Dice, network: RandomNetwork & Explored) {
    this.dice = dice;
    this.network = network;
    this.observables = network.observables;
  }

  /** Queries that hold only if the search finds nothing beyond the reachable states, and misses none of the last. */
  reachability(): string[] {
    const { dice } = this;
    const { reached, missed } = this.project(dice.feature("deadlock", 25));
    const closed = reached.length <= MOST_ALTERNATIVES ? this.union(reached) : `!(${dice.pick([...missed, "false"])})`;
    const late = dice.chance(60) ? reached[reached.length - 1] : dice.pick(reached);
    return [
      dice.choose({
        "all that is reachable": [4, () => `A[] ${closed}`],
        "query that is invalid out of reach": [2, () => `A[] ${closed} || pit[beyond] == 0`],
        "state just out of reach": [missed.length > 0, () => `E<> ${dice.pick(missed)}`],
      }),
      dice.choose({
        "late state": [8, () => dice.pick([`E<> ${late}`, `A[] !(${late})`])],
        "query that is invalid within reach": [0.5, () => `E<> ${late} && pit[beyond] == 0`],
      }),
    ];
  }

  liveness(): string {
    const [p, q] = [this.target(), this.target()];
    return this.dice.choose({
      "A<>": [2, () => `A<> ${p} || ${q}`],
      "E[]": [2, () => `E[] !(${p})`],
      "-->": [2, () => `${p} --> ${q}`],
      "leaving a state": [1, () => `${p} --> !(${p})`],
    });
  }

  game(): string {
    const [bad, goal] = [this.target(), this.target()];
    return this.dice.choose({
      "reachability game": [3, () => `control: A<> ${goal}`],
      "until game": [1.5, () => `control: A[ !(${bad}) U ${goal} ]`],
      "safety game": [3, () => `control: A[] !(${bad})`],
      "weak until game": [1, () => `control: A[ !(${bad}) W ${goal} ]`],
      "game that cannot be lost": [
        5,
        () => `control: A[] !(${this.dice.pick([...this.project(false).missed, "false"])})`,
      ],
      "Büchi game": [0.7, () => `control: A[] (!(${bad}) and A<> ${goal})`],
      "cooperative game": [0.5, () => `E<> control: A<> ${goal} && !(${bad})`],
      "time-optimal game": [0.7, () => `control_t*: A<> ${goal}`],
    });
  }

  /** A game that is won because no play leaves the reachable values of the clock constraints. */
  closedGame(): string {
    const { positions, constraints } = this.observables;
    const { reached } = this.projectOn(positions, constraints);
    return `control: A[] ${reached.length <= MOST_ALTERNATIVES ? this.union(reached) : "true"}`;
  }

  measure(): string {
    const { dice } = this;
    const { clocks, integers, positions } = this.observables;
    const head = `${dice.pick(["sup", "sup", "inf", "bounds"])}${dice.chance(75) ? `{${this.target()}}` : ""}`;
    return dice.choose({
      "measure of a clock": [clocks.length > 0 && 2, () => `${head}: ${dice.pick(clocks)}`],
      "measure of an integer": [1, () => `${head}: ${dice.pick(integers)} + 16 * ${dice.pick(positions)}`],
    });
  }

  /** A predicate that seldom holds at the start. */
  private target(): string {
    const { dice } = this;
    const { places, constraints, integers } = this.observables;
    const extra = dice.choose({
      "place alone": [4, () => ""],
      "place and clocks": [
        constraints.length > 0 && 4,
        () => ` ${dice.pick(["&&", "&&", "||"])} ${dice.pick(constraints)}`,
      ],
      "place and data": [2, () => ` && ${dice.pick(integers)} ${dice.pick(["==", "!="])} ${dice.below(2)}`],
    });
    return `(${dice.pick(places)}${extra})`;
  }

  private union(predicates: string[]): string {
    return `(${predicates.map((predicate) => `(${predicate})`).join(" || ")})`;
  }

  private project(withDeadlock: boolean): Projection {
    const { dice } = this;
    const { positions, integers, constraints } = this.observables;
    const some = (texts: string[], most: number) => dice.shuffled(texts).slice(0, dice.between(0, most));
    const numbers = [
      ...positions.filter((_, at) => at === 0 || dice.chance(75)),
      ...some(integers, dice.pick([0, 1, 3])),
    ];
    const truths = [...some(constraints, 1), ...(withDeadlock ? ["deadlock"] : [])];
    return this.projectOn(numbers, truths);
  }

  private projectOn(numbers: string[], truths: string[]): Projection {
    const { dice } = this;
    const texts = [...numbers, ...truths];
    const observed = texts.map((text) => this.expressionOf(text));
    const graph = this.network.system.explore(observed);
    const columns = observed.map((expression) => graph.valuesOf(expression));
    const rows = new Map(
      graph.regions.map((region) => columns.map((value) => value(region))).map((row) => [`${row}`, row]),
    );
    const valid = [...rows.values()].filter((row) => !row.some(Number.isNaN));
    const spell = (row: number[]) =>
      row
        .map((value, at) => (at < numbers.length ? `${texts[at]} == ${value}` : `${value ? "" : "!"}(${texts[at]})`))
        .join(" && ");
    if (valid.length === 0) return { reached: ["true"], missed: [] };
    const mixed = dice.list(6, 6, () => texts.map((_, at) => dice.pick(valid)[at]));
    return { reached: valid.map(spell), missed: mixed.filter((row) => !rows.has(`${row}`)).map(spell) };
  }

  private expressionOf(text: string): Expression {
    let expression = this.expressions.get(text);
    if (expression) return expression;
    const { query, diagnostics } = this.network.model.prepare(`E<> ${text}`);
    if (query?.property.kind !== "E<>") throw new Error(`${text}: ${diagnostics[0].message}`);
    expression = query.property.predicate;
    this.expressions.set(text, expression);
    return expression;
  }
}
