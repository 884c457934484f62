/** How far a state is from a condition. This only guides the searches: no answer depends on it. */
import { unlessTooDeep } from "../base/stack.ts";
import type { CheckedModel, Edge, Expression, Process } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { asFault } from "../language/faults.ts";
import { mentions } from "../language/walk.ts";
import { type Bits, overlap } from "../network/analysis/bits.ts";
import { Gaps } from "./gap.ts";
import type { Simulation } from "./simulation.ts";

/** Without `isTimed`, clock constraints count as met. */
type Term = (isTimed: boolean) => number;

/** A condition whose negations have been pushed down to its atoms. */
type Tree = Condition | { readonly isConjunction: boolean; readonly parts: readonly Tree[] };

const UNREACHABLE = 1 << 10;
/** For how many processes it looks at the guards on the way to the goal, and at how many edges of each location. */
const MOST_FOLLOWED_PROCESSES = 64;
const MOST_FOLLOWED_EDGES = 4;
const MOST_ATOMS = 1 << 13;
const NOTHING: Term = () => 0;

function treeOf(predicate: Expression, holds: boolean): Tree {
  if (predicate.kind === "unary" && predicate.operator === "!") return treeOf(predicate.operand, !holds);
  if (predicate.kind !== "binary" || (predicate.operator !== "&&" && predicate.operator !== "||"))
    return { predicate, holds };
  const isConjunction = (predicate.operator === "&&") === holds;
  const parts = [treeOf(predicate.left, holds), treeOf(predicate.right, holds)].flatMap((part) =>
    "parts" in part && part.isConjunction === isConjunction ? part.parts : [part],
  );
  return { isConjunction, parts };
}

function atomsOf(tree: Tree): Condition[] {
  return "parts" in tree ? tree.parts.flatMap(atomsOf) : [tree];
}

/** By location, the fewest edges that a process must take for one of them to be wanted. */
function movesUntil({ locations, edges }: Process, isWanted: (edge: Edge) => boolean): number[] {
  const moves = locations.map(() => UNREACHABLE);
  const entering = locations.map((): Edge[] => []);
  for (const edge of edges) entering[edge.target].push(edge);
  const waiting = [...new Set(edges.filter(isWanted).map(({ source }) => source))];
  for (const location of waiting) moves[location] = 1;
  const isSeen = new Set(waiting);
  for (const location of waiting) {
    for (const { source } of entering[location]) {
      if (isSeen.has(source)) continue;
      isSeen.add(source);
      moves[source] = moves[location] + 1;
      waiting.push(source);
    }
  }
  return moves.map((count, location) => (isSeen.has(location) ? count : UNREACHABLE + locations.length));
}

/** For an atom on the location of a process: by location, the fewest edges that make it true. */
export function costsByLocation(atom: Condition, { processes }: CheckedModel): { process: number; moves: number[] } {
  const { process, isMet } = placeOf(atom);
  const moves = movesUntil(processes[process], ({ target }) => isMet(target));
  return { process, moves: moves.map((count, location) => (isMet(location) ? 0 : count)) };
}

function squashed(distance: number): number {
  return distance / (1 + distance);
}

function joined(terms: readonly Term[], isConjunction: boolean): Term {
  if (terms.length === 1) return terms[0];
  if (isConjunction) {
    return (isTimed) => {
      let sum = 0;
      for (let at = 0; at < terms.length; at++) sum += terms[at](isTimed);
      return sum;
    };
  }
  return (isTimed) => {
    let least = UNREACHABLE;
    for (let at = 0; at < terms.length; at++) least = Math.min(least, terms[at](isTimed));
    return least;
  };
}

/**
 * A conjunction adds up the distances of its parts, and a disjunction takes the least. A location is as far as the edges
 * to it are many, and a flag as far as the nearest edge that sets it. The guard of the next such edge counts for a part.
 */
export class Distance {
  readonly of: Term;
  private readonly simulation: Simulation;
  private readonly gaps = new Gaps();
  /** Those whose gap has been invalid in this search. */
  private readonly invalid = new Set<Expression>();
  private readonly changes = new Map<Edge, Bits>();
  private followed = 0;

  constructor({ predicate, holds }: Condition, simulation: Simulation) {
    this.simulation = simulation;
    const whole = unlessTooDeep(() => {
      const tree = treeOf(predicate, holds);
      const { length } = atomsOf(tree);
      if (length > MOST_FOLLOWED_PROCESSES) this.followed = Infinity;
      return length > MOST_ATOMS ? this.ofVariables({ predicate, holds }) : this.termOf(tree, true);
    });
    this.of = whole ?? NOTHING;
  }

  /** Called before each search. */
  forget(): void {
    this.invalid.clear();
  }

  private termOf(tree: Tree, looksBack: boolean): Term {
    if ("parts" in tree) {
      const isTabled = (part: Tree): part is Condition =>
        this.followed >= MOST_FOLLOWED_PROCESSES && "predicate" in part && part.predicate.kind === "inLocation";
      const tabled = tree.parts.filter(isTabled);
      const terms = tree.parts.filter((part) => !isTabled(part)).map((part) => this.termOf(part, looksBack));
      if (tabled.length > 0) terms.push(this.ofLocations(tabled, tree.isConjunction));
      return joined(terms, tree.isConjunction);
    }
    const { predicate } = tree;
    if (predicate.kind === "clockConstraint") return this.ofClocks(tree);
    if (predicate.kind === "inLocation") return this.ofLocation(tree);
    const term = this.ofVariables(tree);
    const setting = looksBack && this.ofSetting(predicate);
    if (!setting) return term;
    return (isTimed) => {
      const gap = term(isTimed);
      return gap > 0 ? gap + squashed(setting(isTimed)) : 0;
    };
  }

  private ofVariables({ predicate, holds }: Condition): Term {
    if (predicate.type.kind === "constraint") return NOTHING;
    const { simulation, invalid } = this;
    const gap = simulation.network.compiler.value(this.gaps.of(predicate, holds));
    return () => {
      simulation.effort += 2;
      try {
        return invalid.size > 0 && invalid.has(predicate) ? 1 : Math.log2(1 + Math.abs(gap(0)));
      } catch (error) {
        asFault(error);
        invalid.add(predicate);
        return 1;
      }
    };
  }

  private ofClocks({ predicate, holds }: Condition): Term {
    const { simulation } = this;
    const { labels, network, clocks } = simulation;
    if (mentions(predicate, "inLocation")) return NOTHING;
    const formula = labels.memo(predicate, network.compiler.formula(predicate, holds));
    return (isTimed) => {
      if (!isTimed) return 0;
      simulation.effort += 2;
      let least = UNREACHABLE;
      try {
        for (const piece of formula.get(0)) least = Math.min(least, clocks.shortfall(piece, simulation.horizon));
      } catch (error) {
        asFault(error);
        simulation.effort += 256;
      }
      return least;
    };
  }

  /** Many atoms on locations, by one table. */
  private ofLocations(atoms: readonly Condition[], isConjunction: boolean): Term {
    const { simulation } = this;
    const { model, locations } = simulation.network;
    const costs: number[] = [];
    const [processes, starts] = [new Int32Array(atoms.length), new Int32Array(atoms.length)];
    for (const [at, atom] of atoms.entries()) {
      const { process, moves } = costsByLocation(atom, model);
      [processes[at], starts[at]] = [process, costs.length];
      for (const count of moves) costs.push(count);
    }
    const table = Int32Array.from(costs);
    return () => {
      let result = isConjunction ? 0 : UNREACHABLE;
      for (let at = 0; at < processes.length; at++) {
        const cost = table[starts[at] + locations[processes[at]]];
        result = isConjunction ? result + cost : Math.min(result, cost);
      }
      simulation.effort += 1 + (processes.length >> 3);
      return result;
    };
  }

  private ofLocation(atom: Condition): Term {
    if (this.followed >= MOST_FOLLOWED_PROCESSES) return this.ofLocations([atom], true);
    const { locations } = this.simulation.network;
    const { process, isMet } = placeOf(atom);
    const entering = this.ofEdges(process, ({ target }) => isMet(target));
    return (isTimed) => (isMet(locations[process]) ? 0 : entering(isTimed));
  }

  /** For a truth value or an equation on one variable: how far the nearest edge is that may change that. */
  private ofSetting(atom: Expression): Term | undefined {
    const { model, layout, effects } = this.simulation.network;
    const isEquation = atom.kind === "binary" && ["==", "!="].includes(atom.operator) && atom.right.kind === "literal";
    const address = layout.fixedAddress(isEquation ? atom.left : atom);
    if (address === undefined || this.followed >= MOST_FOLLOWED_PROCESSES) return undefined;
    const bits = effects.bitsAt(address, 1);
    const sets = (edge: Edge): boolean => {
      if (!this.changes.has(edge)) this.changes.set(edge, effects.of(edge.updates).changes);
      return overlap(bits, this.changes.get(edge) as Bits);
    };
    const setters = [...model.processes.keys()].filter((process) => model.processes[process].edges.some(sets));
    const followed = setters.slice(-(MOST_FOLLOWED_PROCESSES - this.followed));
    return setters.length > 0
      ? joined(
          followed.map((process) => this.ofEdges(process, sets)),
          false,
        )
      : undefined;
  }

  /** How far a process is from taking one of some edges. */
  private ofEdges(process: number, isWanted: (edge: Edge) => boolean): Term {
    const { simulation } = this;
    const { model, locations } = simulation.network;
    const { edges } = model.processes[process];
    const moves = movesUntil(model.processes[process], isWanted);
    const guards: (Term | undefined)[] = moves.map(() => undefined);
    const guardsAt = (location: number): Term => {
      const next = edges.filter(
        (edge) => edge.source === location && (isWanted(edge) || moves[edge.target] < moves[location]),
      );
      if (next.length === 0 || next.some(({ guard, select }) => !guard || select.length > 0)) return NOTHING;
      const trees = next.slice(0, MOST_FOLLOWED_EDGES).map(({ guard }) => treeOf(guard as Expression, true));
      return joined(
        trees.map((tree) => this.termOf(tree, false)),
        false,
      );
    };
    this.followed++;
    return (isTimed) => {
      const location = locations[process];
      simulation.effort++;
      guards[location] ??= unlessTooDeep(() => guardsAt(location)) ?? NOTHING;
      return moves[location] - (1 - squashed(guards[location](isTimed))) / 2;
    };
  }
}

function placeOf({ predicate, holds }: Condition): { process: number; isMet: (location: number) => boolean } {
  const { process, location: named } = predicate as Extract<Expression, { kind: "inLocation" }>;
  return { process, isMet: (location) => (location === named) === holds };
}
