// The reachable region graph. A region is stored as one concrete state in it, so the concrete semantics does all
// the work, and this file only says which states are alike and how far to delay to leave a region.
import { type Ceilings, findCeilings } from "./ceilings.ts";
import { instantiate, resolveInQuery, type System } from "./instantiate.ts";
import type { Expression, Network } from "./network.ts";
import {
  blockedProcesses,
  enabledTransitions,
  evaluate,
  initialState,
  invariantsHold,
  type Outcome,
  type State,
} from "./semantics.ts";

export interface Move {
  controllable: boolean;
  processes: number[];
  outcomes: { region: Region; origins: Outcome["origins"] }[];
}

export interface Region {
  index: number;
  state: State;
  moves: Move[];
  /** The targets of all moves. */
  successors: Region[];
  /** The next region in time, if time can get there; the region itself once every clock is above its ceiling. */
  later?: Region;
  /** Whether the step to `later` begins a new period of the metronome. */
  ticks: boolean;
  /** The processes that let no more time pass. */
  blocked: number[];
}

export interface RegionGraph {
  system: System;
  /** The first is the initial region. */
  regions: Region[];
}

export type RegionSet = (region: Region) => boolean;

export class TooManyRegions extends Error {}

interface GraphOptions {
  /** Adds a metronome, which ticks as time passes beyond `firstTick`, `firstTick + 1` and so on. */
  firstTick?: 0 | 0.5;
  mostRegions?: number;
}

/** An extra clock that only shows its fraction, so that whole units of time can be counted. */
const METRONOME = "#metronome";
/** Stored fractions are multiples of this. Binary fractions are exact, and there is room for seven clocks. */
const SPACING = 1 / 8;
const MOMENT = SPACING / 2;

/** The graph is fine enough to decide the expressions in `observed`. */
export function buildRegionGraph(network: Network, observed: Expression[], options: GraphOptions = {}): RegionGraph {
  const { firstTick, mostRegions = 20_000 } = options;
  const system = instantiate(network);
  const ceilings = findCeilings(
    system,
    observed.map((expression) => resolveInQuery(system, expression)),
  );
  const start = initialState(system);
  const clocks = [...system.clocks];
  if (firstTick !== undefined) {
    clocks.push(METRONOME);
    ceilings.clocks[METRONOME] = Infinity;
    start.values[METRONOME] = firstTick;
  }
  if (!invariantsHold(system, start)) throw new Error("the initial state breaks an invariant");

  const known = new Map<string, Region>();
  const regionOf = (state: State): Region => {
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
  return { system, regions: [...known.values()] };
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

/** The value in a region of an expression that the graph was built to observe. */
export function valuesOf(graph: RegionGraph, expression: Expression): (region: Region) => number {
  const resolved = resolveInQuery(graph.system, expression);
  const values = graph.regions.map((region) => evaluate(graph.system, region.state, resolved, isDeadlock(region)));
  return (region) => values[region.index];
}

export function where(graph: RegionGraph, predicate: Expression): RegionSet {
  const value = valuesOf(graph, predicate);
  return (region) => value(region) !== 0;
}

/** No transition is enabled, now or after any delay that the state allows. */
function isDeadlock(start: Region): boolean {
  const seen = new Set<Region>();
  for (let region: Region | undefined = start; region && !seen.has(region); region = region.later) {
    if (region.moves.length > 0) return false;
    seen.add(region);
  }
  return true;
}
