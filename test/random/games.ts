// Random games that are too large for a region graph. They have no data, and much that depends on clocks.
import type { Dice } from "./dice.ts";
import { type Edge, edge, type Location, type Sketch, type Template, template } from "./sketch.ts";

export interface RandomGame {
  /** The ways out of one location compare a clock with the constant `GATE`, which `gate` declares. */
  sketch: Sketch;
  gate: string[];
  /** No value of `GATE` beyond this is of interest. */
  horizon: number;
  /** The first asks whether the controller can get through the gate, to the end. */
  queries: string[];
}

/** A location, and the clocks that its invariant bounds. */
interface Place extends Location {
  bounded: string[];
}

class Board {
  readonly clocks: string[];
  readonly largest: number;
  private readonly dice: Dice;
  /** All but the first, if that measures the whole play. */
  private readonly timers: string[];
  private readonly environmentPercent: number;
  private readonly guardPercent: number;
  private readonly hasDifferences: boolean;

  constructor(dice: Dice) {
    this.dice = dice;
    this.clocks = ["t", "x", "y", "z"].slice(0, dice.pick([2, 3, 3, 3, 3, 4]));
    this.timers = this.clocks.slice(Number(dice.feature("clock that is never reset", 80)));
    this.largest = dice.pick([2, 4, 8]);
    this.environmentPercent = dice.pick([0, 0, 10, 25, 40]);
    this.guardPercent = dice.pick([0, 10, 25, 50]);
    this.hasDifferences = dice.feature("game with clock differences", 15);
  }

  constraint(operators: string[]): string {
    const { dice } = this;
    const [clock, other] = dice.shuffled(this.clocks);
    const operator = dice.pick(operators);
    if (this.hasDifferences && dice.chance(30)) return `${clock} - ${other} ${operator} ${dice.below(this.largest)}`;
    return `${clock} ${operator} ${dice.between(1, this.largest)}`;
  }

  /** A row of junctions. Between two there are routes of different lengths, each with its own resets. */
  process(name: string, junctions: number, hasGate: boolean): Template {
    const { dice } = this;
    const own = template(name, {});
    const add = (bounded: string[], place = `L${own.locations.length}`): Place => {
      const isUrgent = own.locations.length > 0 && dice.feature("urgency in a game", 3);
      const invariant = bounded.map((clock) => this.upperBound(clock));
      own.locations.push({ name: place, kind: isUrgent ? ["urgent"] : [], invariant });
      return { ...own.locations[own.locations.length - 1], bounded };
    };
    const route = (source: Place, target: Place, length: number, deadline: string[] = [], reset?: string[]): void => {
      let from = source;
      for (let left = length; left > 1; left--) {
        const to = add(dice.chance(10) ? this.bounded() : []);
        own.edges.push(dice.chance(20) ? this.edge(from, to) : edge(from.name, to.name));
        from = to;
      }
      const last = this.edge(from, target, reset);
      own.edges.push({ ...last, guard: [...last.guard, ...deadline] });
    };
    const row = dice.list(junctions, junctions, (at) => add(dice.chance(at === 0 ? 30 : 85) ? this.bounded() : []));
    const [last, end] = [row[row.length - 1], add([], "End")];
    for (const [at, junction] of row.slice(1).entries()) {
      const deadline = dice.feature("common deadline", 70)
        ? [`t <= ${(at + 1) * dice.between(1, this.largest / 2)}`]
        : [];
      const isGraded = junction.bounded.length > 1 && dice.feature("routes that reset more the longer they are", 60);
      const { bounded } = junction;
      const resets = isGraded
        ? [...bounded.map((clock) => [clock]), bounded]
        : dice.list(1, 4, () => this.resets(junction));
      for (const reset of resets) {
        const isLong = isGraded ? reset.length > 1 : dice.chance(35);
        route(row[at], junction, isLong ? dice.between(3, 7) : 1, deadline, reset);
      }
      if (dice.feature("dead end", 70)) route(junction, add([]), 1);
      if (dice.feature("way back", 15)) route(junction, dice.pick(row.slice(0, at + 2)), 1);
    }
    route(last, end, dice.between(1, 12));
    if (!hasGate) return own;
    const gated = dice.chance(75) ? last : dice.pick(row.slice(1));
    const gate = `${dice.chance(80) ? "t" : dice.pick(this.clocks)} ${dice.pick([">=", ">=", ">", "<="])} GATE`;
    const leadsOn = (place: string) => place === end.name || own.edges.some(({ source }) => source === place);
    for (const { source, target, guard } of own.edges) if (source === gated.name && leadsOn(target)) guard.push(gate);
    return own;
  }

  private bounded(): string[] {
    const { dice } = this;
    const clocks = dice.shuffled(dice.chance(85) ? this.timers : this.clocks);
    return clocks.slice(0, dice.feature("game with several upper bounds", 75) ? dice.between(2, 3) : 1);
  }

  private upperBound(clock: string): string {
    return `${clock} ${this.dice.chance(90) ? "<=" : "<"} ${this.dice.between(this.largest / 2, this.largest)}`;
  }

  private resets({ bounded }: Place): string[] {
    return this.timers.filter((clock) => this.dice.chance(bounded.includes(clock) ? 50 : 20));
  }

  private edge(source: Place, target: Place, reset = this.resets(target)): Edge {
    const { dice } = this;
    const guarded = dice.chance(this.guardPercent) ? dice.pick([1, 1, 1, 2]) : 0;
    return edge(source.name, target.name, {
      owner: dice.chance(this.environmentPercent) ? ["u"] : [],
      guard: dice.list(guarded, guarded, () => this.constraint([">=", ">=", ">", "==", "<=", "<=", "<"])),
      updates: reset.map((clock) => `${clock} = 0`),
    });
  }
}

export function randomGame(dice: Dice): RandomGame {
  const board = new Board(dice);
  const junctions = dice.pick([2, 2, 2, 2, 3, 3, 5]);
  const templates = [board.process("P", junctions, true)];
  const gate = ["const int GATE = 0;"];
  const declarations = [gate, [`clock ${board.clocks.join(", ")};`]];
  if (junctions < 4 && dice.feature("game of two processes", 8)) {
    templates.push(board.process("Q", 2, false));
    declarations.push([`${dice.pick(["", "broadcast "])}chan c;`]);
    for (const [at, { edges }] of templates.entries()) {
      for (const { sync } of edges) if (dice.chance(15)) sync.push(at === 0 ? "c!" : "c?");
    }
  }
  const place = () => `P.${dice.pick(templates[0].locations.slice(1)).name}`;
  const timed = () => `(${place()} && ${board.constraint([">=", ">", "<=", "<"])})`;
  const goal = () => dice.pick(["P.End", place(), timed()]);
  const late = () => `!P.End && ${dice.pick(board.clocks)} > ${dice.between(1, 2 * board.largest)}`;
  const safe = () => `!(${dice.pick([place(), late(), late(), `${place()} || ${timed()}`])})`;
  const other = dice.choose({
    "large until game": [1, () => `A[ ${safe()} U ${goal()} ]`],
    "large safety game": [2, () => `A[] ${safe()}`],
    "large weak until game": [1, () => `A[ ${safe()} W ${goal()} ]`],
  });
  const queries = ["control: A<> P.End", ...(dice.chance(50) ? [`control: ${other}`] : [])];
  return { sketch: { declarations, templates }, gate, horizon: junctions * board.largest + 1, queries };
}
