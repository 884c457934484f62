import type { Run } from "../explore/run.ts";
import { ZoneGraph } from "../explore/zone-graph.ts";
import { fingerprintOf } from "../network/fingerprint.ts";
import { AT_MOST_ZERO, type Bound, constantOf, isStrict } from "../zones/bound.ts";
import { type Federation, NO_CONSTANT, type Stored } from "../zones/zones.ts";
import { listedAddresses } from "./concrete.ts";
import type { ConcreteRun } from "./follow.ts";
import {
  TRACE_FORMAT,
  TRACE_VERSION,
  type Trace,
  type TraceConstraint,
  type TraceEnding,
  type TraceState,
} from "./format.ts";
import { Rational } from "./rational.ts";
import { triplesOf } from "./route.ts";

export function constraintsOf(triples: readonly number[], clockNames: readonly string[]): TraceConstraint[] {
  return triples.flatMap((i, at) => {
    const [j, bound] = [triples[at + 1], triples[at + 2] as Bound];
    if (at % 3 !== 0 || (i === 0 && bound === AT_MOST_ZERO)) return [];
    const clocks = { ...(i > 0 && { clock: clockNames[i] }), ...(j > 0 && { minus: clockNames[j] }) };
    return { ...clocks, bound: constantOf(bound), strict: isStrict(bound) };
  });
}

/** For the initial state and each step, the exact zone over all clocks that the run's moves and any delays reach. */
export function zonesAlong({ initial, steps }: ConcreteRun, isTimed: boolean, outer: Run): TraceConstraint[][] {
  const { network } = initial;
  const run = outer.fork({ inactiveClocks: false });
  const { zones } = run;
  const extraBounds = isTimed ? [network.layout.elapsedClock, NO_CONSTANT, NO_CONSTANT] : [];
  const graph = new ZoneGraph(network, { extrapolation: "none", splitsDiagonals: false, extraBounds }, run);
  const described: TraceConstraint[][] = [];
  let zone: Stored;
  const arrive = (reached: Federation): void => {
    zone = zones.answer(zones.keep(reached));
    described.push(
      constraintsOf(triplesOf(zones.answer(zones.reduced(zone))[0], graph.target), network.layout.clockNames),
    );
    zones.discard();
    if (zones.wantsCollection) zones.collect([zone]);
  };
  arrive(graph.initial());
  steps.forEach(({ action }, at) => {
    if (action instanceof Rational) {
      described.push(described[at]);
      return;
    }
    const before = at === 0 ? initial : steps[at - 1].state;
    let ahead = before.place.moves.indexOf(action);
    network.load(before.place.words);
    graph.source.fit();
    network.forEachMove(({ guard }) => {
      if (ahead-- === 0) arrive(graph.successor(zone, guard.find((piece) => before.satisfies([piece])) ?? guard[0]));
    });
  });
  return described;
}

export function recordTrace(
  run: ConcreteRun,
  query: string,
  ending: TraceEnding,
  zones?: readonly TraceConstraint[][],
): Trace {
  const { network } = run.initial;
  const { model, layout } = network;
  const withZone = (state: TraceState, at: number): TraceState => (zones ? { ...state, zone: zones[at] } : state);
  return {
    format: TRACE_FORMAT,
    version: TRACE_VERSION,
    fingerprint: fingerprintOf(model),
    query,
    processes: model.processes.map(({ name, locations }) => ({
      name,
      locations: locations.map((location) => location.name),
    })),
    variables: listedAddresses(network).map((address) => layout.cells[address].name),
    clocks: layout.clockNames.slice(1, layout.elapsedClock),
    initial: withZone(run.initial.snapshot(), 0),
    steps: run.steps.map(({ action, state }, at) => ({
      ...(action instanceof Rational ? { delay: `${action}` } : { edges: action.edges }),
      state: withZone(state.snapshot(), at + 1),
    })),
    ending,
    ...(run.trigger !== undefined && { trigger: run.trigger }),
  };
}
