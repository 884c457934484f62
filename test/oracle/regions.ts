// The reachable region graph. A region is stored as one concrete state in it, so the concrete semantics does all
// the work, and this file only says which states are alike and how far to delay to leave a region.
import { type Ceilings, findCeilings } from "./ceilings.ts";
import {
  type GraphOptions,
  isDeadlock,
  MOMENT,
  type Region,
  type RegionGraph,
  SPACING,
  type TimedSystem,
  TooManyRegions,
} from "./graph.ts";
import { instantiate, resolveInQuery, type System } from "./instantiate.ts";
import type { Expression, Name, Network } from "./network.ts";
import {
  blockedProcesses,
  clockNamedBy,
  enabledTransitions,
  evaluate,
  initialState,
  invariantsHold,
  type State,
} from "./semantics.ts";

interface StateRegion extends Region {
  state: State;
}

interface StateGraph extends RegionGraph<Expression> {
  system: System;
  regions: StateRegion[];
}

/** An extra clock that only shows its fraction, so that whole units of time can be counted. */
const METRONOME = "#metronome";

/** The network under the semantics of this folder, which shares no code with `src/`. */
export function independently(network: Network): TimedSystem<Expression> {
  return {
    explore: (observed, options) => buildRegionGraph(network, observed, options),
    clockOf(subject) {
      const system = instantiate(network);
      return clockNamedBy(system, resolveInQuery(system, subject));
    },
  };
}

/** The graph is fine enough to decide the expressions in `observed`. */
export function buildRegionGraph(
  network: Network,
  observed: Expression[],
  options: GraphOptions<Expression> = {},
): StateGraph {
  const { firstTick, horizon, mostRegions = 20_000 } = options;
  const atHorizon: Expression = !!horizon && {
    kind: "clock",
    clock: horizon.clock as Name,
    op: "<=",
    bound: horizon.value,
  };
  const system = instantiate(network);
  const ceilings = findCeilings(
    system,
    [...observed, atHorizon].map((expression) => resolveInQuery(system, expression)),
  );
  const start = initialState(system);
  const clocks = [...system.clocks];
  if (firstTick !== undefined) {
    clocks.push(METRONOME);
    ceilings.clocks[METRONOME] = Infinity;
    start.values[METRONOME] = firstTick;
  }
  if (!invariantsHold(system, start)) throw new Error("the initial state breaks an invariant");

  const known = new Map<string, StateRegion>();
  const regionOf = (state: State): StateRegion => {
    const key = regionKey(system, ceilings, clocks, state);
    let region = known.get(key);
    if (!region) {
      if (known.size === mostRegions) throw new TooManyRegions();
      region = {
        index: known.size,
        state: respaced(state, clocks),
        moves: [],
        successors: [],
        ticks: false,
        blocked: [],
      };
      known.set(key, region);
    }
    return region;
  };

  regionOf(start);
  for (const region of known.values()) {
    const { state } = region;
    region.moves = enabledTransitions(system, state).map(({ controllable, processes, outcomes }) => ({
      controllable,
      processes,
      outcomes: outcomes.map(({ state, origins }) => ({ region: regionOf(state), origins })),
    }));
    region.successors = region.moves.flatMap(({ outcomes }) => outcomes.map(({ region }) => region));
    region.blocked = blockedProcesses(system, state, delayed(state, clocks, MOMENT));
    const later = delayed(state, clocks, delayToNextRegion(state, clocks, ceilings));
    if (region.blocked.length === 0 && invariantsHold(system, later)) {
      region.later = regionOf(later);
      region.ticks = state.values[METRONOME] % 1 === 0;
    }
  }
  const regions = [...known.values()];
  const valuesOf = (expression: Expression) => {
    const resolved = resolveInQuery(system, expression);
    const values = regions.map((region) => evaluate(system, region.state, resolved, isDeadlock(region)));
    return (region: Region) => values[region.index];
  };
  return { system, regions, clocks: system.clocks, valuesOf };
}

/** The same for two states exactly when they are in the same region. */
function regionKey(system: System, ceilings: Ceilings, clocks: string[], { locations, values }: State): string {
  const parts: (number | string)[] = [...locations, ...system.variables.map(({ name }) => values[name])];
  const isLow = (clock: string) => values[clock] <= ceilings.clocks[clock];
  clocks.forEach((x, position) => {
    parts.push(unitInterval(x === METRONOME ? values[x] % 1 : values[x], ceilings.clocks[x]));
    for (const y of clocks.slice(0, position)) {
      if (isLow(x) && isLow(y)) parts.push(Math.sign((values[x] % 1) - (values[y] % 1)));
      if (ceilings.difference !== undefined && x !== METRONOME) {
        parts.push(unitInterval(values[x] - values[y], ceilings.difference));
      }
    }
  });
  return parts.join();
}

/** Names the integer, or the open interval between two integers, in which `value` lies. */
function unitInterval(value: number, ceiling: number): number | string {
  if (Math.abs(value) > ceiling) return value > 0 ? "high" : "low";
  return Math.floor(value) + Math.ceil(value);
}

/** Keeps the integer parts and the order of the fractions, and so every clock constraint. */
function respaced({ locations, values }: State, clocks: string[]): State {
  const fractions = [...new Set([0, ...clocks.map((clock) => values[clock] % 1)])].sort((a, b) => a - b);
  const spaced = { ...values };
  for (const clock of clocks)
    spaced[clock] = Math.floor(values[clock]) + fractions.indexOf(values[clock] % 1) * SPACING;
  return { locations, values: spaced };
}

function delayed({ locations, values }: State, clocks: string[], delay: number): State {
  const later = { ...values };
  for (const clock of clocks) later[clock] += delay;
  return { locations, values: later };
}

function delayToNextRegion({ values }: State, clocks: string[], ceilings: Ceilings): number {
  const fractions = clocks.filter((clock) => values[clock] <= ceilings.clocks[clock]).map((clock) => values[clock] % 1);
  return fractions.length === 0 || fractions.includes(0) ? MOMENT : 1 - Math.max(...fractions);
}
