import type { Fault } from "../language/faults.ts";
import type { ClockFormula } from "../network/clock-formula.ts";
import { selectedValues } from "../network/compiler.ts";
import { isDiscrete } from "../network/layout.ts";
import type { Network } from "../network/network.ts";
import type { Party } from "../network/synchroniser.ts";
import { type Bound, constantOf, isStrict } from "../zones/bound.ts";
import type { TraceEdge, TraceState } from "./format.ts";
import { Rational } from "./rational.ts";

export interface ConcreteMove {
  readonly edges: readonly TraceEdge[];
  readonly isControllable: boolean;
  /** The guard and the target's invariant together. */
  readonly enabled: ClockFormula;
  readonly fault: Fault | undefined;
  readonly target: Int32Array;
  /** Triples (clock, source, offset). */
  readonly resets: readonly (readonly number[])[];
}

export function edgesOf({ edges, selections, count }: Party): TraceEdge[] {
  return edges.slice(0, count).map(({ process, index, edge }, at) => ({
    process,
    edge: index,
    select: selectedValues(edge.select, selections[at]),
  }));
}

function keyOf(edges: readonly TraceEdge[]): string {
  return edges.map(({ process, edge, select }) => `${process} ${edge} ${select}`).join(";");
}

const listed = new WeakMap<Network, readonly number[]>();

/** The addresses of the integers and booleans that a trace lists. */
export function listedAddresses(network: Network): readonly number[] {
  const { layout, locations } = network;
  const addresses =
    listed.get(network) ??
    [...layout.cells.keys()]
      .slice(locations.length, layout.stateCells)
      .filter((address) => isDiscrete(layout.cells[address].type));
  listed.set(network, addresses);
  return addresses;
}

/** All that holds in a discrete state whatever the clocks are. */
class Place {
  readonly words: Int32Array;
  readonly invariant: ClockFormula;
  readonly delays: boolean;
  readonly stopped: readonly number[];
  private known: ConcreteMove[] | undefined;
  private readonly network: Network;

  constructor(network: Network, words: Int32Array) {
    const { stance } = network;
    network.load(words);
    stance.evaluate();
    this.network = network;
    this.words = words;
    this.invariant = stance.formula();
    this.delays = stance.delays;
    this.stopped = [...stance.stopped];
  }

  get moves(): readonly ConcreteMove[] {
    if (this.known) return this.known;
    const { network, words } = this;
    const { resets } = network.machine;
    const moves: ConcreteMove[] = [];
    network.load(words);
    network.forEachMove((move) => {
      moves.push({
        edges: edgesOf(move.party),
        isControllable: move.isControllable,
        enabled: network.enabledness(move),
        fault: move.fault,
        target: network.words.slice(0, words.length),
        resets: [...resets.assigned.subarray(0, resets.count)].map((clock) => [
          clock,
          resets.sources[clock],
          resets.offsets[clock],
        ]),
      });
    });
    this.known = moves;
    return moves;
  }
}

/** A state of the concrete semantics: exact clock values, and no zones. It never changes. */
export class ConcreteState {
  readonly network: Network;
  readonly place: Place;
  /** By the network's clock numbers. */
  readonly clocks: readonly Rational[];

  private constructor(network: Network, place: Place, clocks: readonly Rational[]) {
    this.network = network;
    this.place = place;
    this.clocks = clocks;
  }

  static initial(network: Network): ConcreteState {
    network.loadInitial();
    return new ConcreteState(
      network,
      new Place(network, network.initialState),
      network.layout.clockNames.map(() => Rational.ZERO),
    );
  }

  satisfies(formula: ClockFormula): boolean {
    return formula.some((conjunction) => {
      for (let at = 0; at < conjunction.length; at += 3) {
        const order = this.slack(conjunction, at).compare(Rational.ZERO);
        if (order < 0 || (order === 0 && isStrict(conjunction[at + 2] as Bound))) return false;
      }
      return true;
    });
  }

  /** Undefined if the state does not allow the delay. */
  after(delay: Rational): ConcreteState | undefined {
    if (delay.isZero) return this;
    const later = new ConcreteState(
      this.network,
      this.place,
      this.clocks.map((value, clock) => (this.runs(clock) ? value.plus(delay) : value)),
    );
    return this.place.delays && later.satisfies(this.place.invariant) ? later : undefined;
  }

  whyNotAfter(delay: Rational): string {
    return this.place.delays ? `a delay of ${delay} breaks an invariant` : "no time can pass here";
  }

  enabledMoves(): ConcreteMove[] {
    return this.place.moves.filter(({ enabled }) => this.satisfies(enabled));
  }

  enabledMoveBy(edges: readonly TraceEdge[]): ConcreteMove | undefined {
    const key = keyOf(edges);
    return this.place.moves.find(
      (move) => move.edges[0].edge === edges[0]?.edge && keyOf(move.edges) === key && this.satisfies(move.enabled),
    );
  }

  take({ target, resets }: ConcreteMove): ConcreteState {
    const clocks = [...this.clocks];
    for (const [clock, source, offset] of resets) clocks[clock] = this.clocks[source].plus(Rational.of(offset));
    return new ConcreteState(this.network, new Place(this.network, target), clocks);
  }

  /** Zero, and each delay at which a constraint of the formulas or of the invariant changes, in rising order. */
  changes(formulas: readonly ClockFormula[]): Rational[] {
    const changes = new Map([["0", Rational.ZERO]]);
    for (const conjunction of this.place.delays ? [...formulas, this.place.invariant].flat() : []) {
      for (let at = 0; at < conjunction.length; at += 3) {
        const drift = Number(this.runs(conjunction[at])) - Number(this.runs(conjunction[at + 1]));
        const change = drift > 0 ? this.slack(conjunction, at) : Rational.ZERO.minus(this.slack(conjunction, at));
        if (drift !== 0 && change.compare(Rational.ZERO) > 0) changes.set(`${change}`, change);
      }
    }
    return [...changes.values()].sort((first, second) => first.compare(second));
  }

  /** The possible delays that stand for all others, with their states: each change, and one instant after each. */
  *instants(formulas: readonly ClockFormula[]): Iterable<[Rational, ConcreteState]> {
    const sorted = this.changes(formulas);
    for (const delay of sorted.flatMap((change, at) => [change, Rational.between(change, sorted[at + 1])])) {
      const state = this.after(delay);
      if (!state) return;
      yield [delay, state];
    }
  }

  get isDeadlocked(): boolean {
    for (const [, state] of this.instants(this.place.moves.map(({ enabled }) => enabled))) {
      if (state.enabledMoves().length > 0) return false;
    }
    return true;
  }

  get canWaitForEver(): boolean {
    const [invariant] = this.place.invariant;
    return (
      this.place.delays &&
      !invariant.some((clock, at) => at % 3 === 0 && this.runs(clock) && !this.runs(invariant[at + 1]))
    );
  }

  snapshot(): TraceState {
    const { network } = this;
    network.load(this.place.words);
    return {
      locations: [...network.locations],
      variables: listedAddresses(network).map((address) => network.machine.load(address)),
      clocks: this.clocks.slice(1, network.layout.elapsedClock).map(String),
    };
  }

  private runs(clock: number): boolean {
    return clock > 0 && !this.place.stopped.includes(clock);
  }

  /** How far a constraint is from its bound. */
  private slack(conjunction: readonly number[], at: number): Rational {
    const difference = this.clocks[conjunction[at]].minus(this.clocks[conjunction[at + 1]]);
    return Rational.of(constantOf(conjunction[at + 2] as Bound)).minus(difference);
  }
}
