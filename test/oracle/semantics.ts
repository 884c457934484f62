// UPPAAL's concrete semantics, on states whose clocks are plain numbers.
//
// Readings:
// - A broadcast takes one edge from every other process that has a receiving edge whose guard holds, clock
//   guards included. If a target invariant then fails, the broadcast is not there; no receiver is dropped.
// - All guards and channel indices are read in the source state. The sender updates first, then the receivers in
//   system order; an edge's branch updates straight after that edge. Then every process's invariant must hold.
// - A branch point is part of the transition. A branch whose target invariant fails is not there, and a transition
//   with no branch left is not enabled.
// - A transition is blocked in a valuation where one of higher priority is enabled, the committed rule and target
//   invariants included. Channel priority decides first (tau has the default), then the highest priority among
//   the processes that take part.
// - An urgent channel stops time as soon as the guards of a synchronisation hold, whatever target invariants,
//   committed locations and priorities say. An urgent broadcast needs no receiver.
import type { FlatEdge, System } from "./instantiate.ts";
import { type Expression, type Name, type Operator, range } from "./network.ts";

export interface State {
  locations: number[];
  /** Variables and clocks. */
  values: Record<string, number>;
}

export interface Outcome {
  state: State;
  /** For each clock that was assigned: the clock of the source state whose value it now has, or null. */
  origins: Record<string, string | null>;
}

export interface Transition {
  controllable: boolean;
  processes: number[];
  /** One for each choice of branches; never empty. */
  outcomes: Outcome[];
}

export const OPERATORS: Record<Operator, (left: number, right: number) => number | boolean> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "%": (left, right) => left % right,
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  "==": (left, right) => left === right,
  "!=": (left, right) => left !== right,
  ">=": (left, right) => left >= right,
  ">": (left, right) => left > right,
  "&&": (left, right) => left !== 0 && right !== 0,
  "||": (left, right) => left !== 0 || right !== 0,
  imply: (left, right) => left === 0 || right !== 0,
};

/** Truth values are 0 and 1. Only a query can ask for `deadlock`, which the region graph supplies. */
export function evaluate(system: System, state: State, expression: Expression, deadlock = false): number {
  if (typeof expression !== "object") return Number(expression);
  const value = (part: Expression) => evaluate(system, state, part, deadlock);
  switch (expression.kind) {
    case "name": {
      const found = state.values[element(system, state, expression)];
      if (found === undefined) throw new Error(`no value for ${expression.name}`);
      return found;
    }
    case "clock":
      return Number(
        OPERATORS[expression.op](value(expression.clock) - value(expression.minus ?? 0), value(expression.bound)),
      );
    case "binary":
      return Number(OPERATORS[expression.op](value(expression.left), value(expression.right)));
    case "not":
      return Number(value(expression.operand) === 0);
    case "at": {
      const process = system.processes.findIndex(({ name }) => name === expression.process.template);
      return Number(state.locations[process] === expression.location);
    }
    case "deadlock":
      return Number(deadlock);
    default:
      throw new Error("quantifiers are unrolled before evaluation");
  }
}

function element(system: System, state: State, { name, index }: Name): string {
  return index === undefined ? name : `${name}[${evaluate(system, state, index)}]`;
}

export function initialState(system: System): State {
  const variables = system.variables.map(({ name, initial }) => [name, initial]);
  const clocks = system.clocks.map((name) => [name, 0]);
  return { locations: system.processes.map(() => 0), values: Object.fromEntries([...variables, ...clocks]) };
}

function locationOf(system: System, state: State, process: number) {
  return system.processes[process].locations[state.locations[process]];
}

function invariantHolds(system: System, state: State, process: number): boolean {
  return evaluate(system, state, locationOf(system, state, process).invariant) !== 0;
}

export function invariantsHold(system: System, state: State): boolean {
  return system.processes.every((_, process) => invariantHolds(system, state, process));
}

/** The processes that let no more time pass; `soon` is `state` a moment later. */
export function blockedProcesses(system: System, state: State, soon: State): number[] {
  const onUrgentChannel = guardedEdgeSets(system, state)
    .filter(([first]) => channelOf(system, first)?.urgent)
    .flatMap((edges) => edges.map(({ process }) => process));
  return range(system.processes.length).filter(
    (process) =>
      locationOf(system, state, process).kind !== "normal" ||
      !invariantHolds(system, soon, process) ||
      onUrgentChannel.includes(process),
  );
}

export function enabledTransitions(system: System, state: State): Transition[] {
  const isCommitted = (process: number) => locationOf(system, state, process).kind === "committed";
  const anyCommitted = range(system.processes.length).some(isCommitted);
  const candidates = guardedEdgeSets(system, state)
    .filter((edges) => !anyCommitted || edges.some(({ process }) => isCommitted(process)))
    .map((edges) => ({
      controllable: edges.every(({ controllable }) => controllable),
      processes: edges.map(({ process }) => process),
      outcomes: fire(system, state, edges).filter((outcome) => invariantsHold(system, outcome.state)),
      channelPriority: channelPriority(system, edges[0]),
      processPriority: Math.max(...edges.map(({ process }) => system.processes[process].priority)),
    }))
    .filter(({ outcomes }) => outcomes.length > 0);
  return candidates.filter(
    (low) =>
      !candidates.some(
        (high) => (high.channelPriority - low.channelPriority || high.processPriority - low.processPriority) > 0,
      ),
  );
}

function channelOf(system: System, edge: FlatEdge) {
  return system.channels.find(({ name }) => name === edge.sync?.channel.name);
}

function channelPriority(system: System, edge: FlatEdge): number {
  const level = (name: string) => system.channelPriorities.findIndex((names) => names.includes(name));
  const own = edge.sync ? level(edge.sync.channel.name) : -1;
  return own >= 0 ? own : level("default");
}

/** Every set of edges that could move together going by guards alone, with the sender first. */
function guardedEdgeSets(system: System, state: State): FlatEdge[][] {
  const ready = system.processes.map(({ edges }, process) =>
    edges.filter(({ source, guard }) => source === state.locations[process] && evaluate(system, state, guard) !== 0),
  );
  return ready.flat().flatMap((edge) => {
    if (!edge.sync) return [[edge]];
    if (!edge.sync.sends) return [];
    const channel = element(system, state, edge.sync.channel);
    const listens = ({ process, sync }: FlatEdge) =>
      process !== edge.process && sync?.sends === false && element(system, state, sync.channel) === channel;
    const listeners = ready.map((edges) => edges.filter(listens)).filter((edges) => edges.length > 0);
    if (channelOf(system, edge)?.broadcast) return oneFromEach([[edge], ...listeners]);
    return listeners.flat().map((receiver) => [edge, receiver]);
  });
}

function fire(system: System, source: State, edges: FlatEdge[]): Outcome[] {
  return oneFromEach(edges.map(({ branches }) => branches)).map((branches) => {
    const state = { locations: [...source.locations], values: { ...source.values } };
    const origins: Outcome["origins"] = {};
    branches.forEach((branch, position) => {
      state.locations[edges[position].process] = branch.target;
      for (const { target, value } of branch.updates) {
        state.values[element(system, state, target)] = evaluate(system, state, value);
        if (!system.clocks.includes(target.name)) continue;
        const copied = clockNamedBy(system, value);
        origins[target.name] = copied === undefined ? null : originOf(origins, copied);
      }
    });
    return { state, origins };
  });
}

export function originOf(origins: Outcome["origins"], clock: string): string | null {
  return clock in origins ? origins[clock] : clock;
}

export function clockNamedBy(system: System, expression: Expression): string | undefined {
  const isName = typeof expression === "object" && expression.kind === "name";
  return isName && system.clocks.includes(expression.name) ? expression.name : undefined;
}

function oneFromEach<T>(lists: T[][]): T[][] {
  return lists.reduce<T[][]>((chosen, list) => chosen.flatMap((some) => list.map((item) => [...some, item])), [[]]);
}
