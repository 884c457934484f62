// Random networks in the whole symbolic language. Each has a few of the features, so that those meet often.
import { declareFunction, declareVariable, emptyScope } from "./declarations.ts";
import type { Dice } from "./dice.ts";
import type { Scope } from "./expressions.ts";
import { type Channel, Labels, type Names, time } from "./labels.ts";
import { ScalarSet } from "./scalars.ts";
import { type Edge, edge, type Location, type Sketch, type Template, template } from "./sketch.ts";
import { bare } from "./terms.ts";
import { leafNames, ranged } from "./values.ts";

/** By feature, the percentage of networks that have it. */
const FEATURES = {
  "rich data": 40,
  functions: 35,
  "scalar set": 15,
  parameters: 25,
  select: 30,
  channels: 65,
  "urgent locations": 35,
  "channel priorities": 15,
  "process priorities": 15,
  "branch points": 30,
  hooks: 10,
  "clock initialisers": 12,
  "few clock guards": 30,
  "many clocks": 5,
  "large constants": 20,
  "clock array": 15,
  "clock copies": 18,
  "clock differences": 25,
  "disjunctive guards": 25,
  "variable bounds": 30,
  stopwatches: 8,
  "invalid evaluations": 30,
};

export type Features = Record<keyof typeof FEATURES, boolean>;

/** A focused network has one of these groups and little else, so it is cheap, and makes much use of them. */
const FOCUSES: (keyof Features)[][] = [
  ["scalar set"],
  ["scalar set"],
  ["scalar set", "channels"],
  ["branch points", "channels"],
  ["branch points", "channels", "few clock guards"],
  ["clock differences", "few clock guards"],
  ["clock differences", "clock copies"],
  ["variable bounds", "disjunctive guards", "invalid evaluations"],
  ["channels", "urgent locations", "channel priorities", "process priorities"],
  ["many clocks", "large constants"],
  ["stopwatches"],
];

/** What a query can speak of. Nothing in it tells the members of a scalar set apart. */
export interface Observables {
  /** For each process or family of processes, an integer that says where it is. */
  positions: string[];
  places: string[];
  integers: string[];
  clocks: string[];
  constraints: string[];
}

export interface RandomNetwork {
  sketch: Sketch;
  observables: Observables;
  /** No time constant is larger. Each is written as a multiple of the constant `K`, which is 1. */
  largest: number;
  /** Whether the engine should get it with the largest `K` that the language allows. */
  isScaled: boolean;
}

class Builder {
  readonly sketch: Sketch = { declarations: [["const int K = 1;"]], templates: [] };
  readonly observables: Observables = { positions: [], places: [], integers: [], clocks: [], constraints: [] };
  readonly largest: number;
  private readonly dice: Dice;
  readonly has: Features;
  private readonly isFocused: boolean;
  private readonly scalars: ScalarSet | undefined;
  private readonly globals: Names;
  private readonly invariantPercent: number;
  /** How many more clocks the region graph can bear. */
  private clocksLeft: number;

  constructor(dice: Dice, isFocused: boolean) {
    this.dice = dice;
    this.isFocused = isFocused;
    const focus = isFocused ? dice.pick(FOCUSES) : [];
    const draw = (name: string, percent: number) =>
      dice.feature(name, focus.includes(name as keyof Features) ? 100 : isFocused ? percent / 4 : percent);
    const has: Features = Object.fromEntries(
      Object.entries(FEATURES).map((entry) => [entry[0], draw(...entry)]),
    ) as Features;
    this.has = has;
    this.largest = has["many clocks"] ? 1 : dice.pick([1, 2, 2, 3, 3, 4]);
    this.invariantPercent = has["many clocks"] ? 80 : dice.pick([20, 40, 80]);
    const needsTwo = has["clock differences"] || has["clock copies"] || has["clock array"] || has.stopwatches;
    this.clocksLeft = dice.pick(
      has["many clocks"] ? [3, 4] : needsTwo ? [2, 2, 3] : isFocused ? [1, 1, 2] : [1, 2, 2, 3],
    );
    const { declarations } = this.sketch;
    const { scope, lines } = emptyScope(dice, has["invalid evaluations"] ? 15 : 0, true);
    declarations.push(...lines.map((line) => [line]));
    this.scalars = has["scalar set"] ? new ScalarSet(dice, declarations) : undefined;
    const clocks = this.declareClocks(declarations, needsTwo && dice.chance(70) ? 2 : dice.below(2), 1);
    this.globals = {
      scope: this.declareData(scope, declarations, isFocused ? 1 : dice.between(1, 2)),
      clocks,
      channels: this.declareChannels(),
    };
    this.observe("", this.globals.scope.variables, clocks);
  }

  build(): void {
    const { dice, has, scalars, sketch, observables } = this;
    for (
      let left = dice.pick(this.isFocused ? [1 + Number(has.channels)] : has.channels ? [2, 2, 2, 3] : [1, 1, 2]);
      left > 0;
    ) {
      const isFirst = sketch.templates.length === 0;
      const name = "PQR"[sketch.templates.length];
      left -= isFirst && scalars ? this.addFamily(name, scalars) : this.addTemplate(name, left);
    }
    if (has.hooks) this.declareHooks();
    observables.integers.push(...(scalars?.observables() ?? []));
    if (observables.clocks.length === 0) return;
    const labels = this.labels({ ...this.globals, clocks: observables.clocks });
    observables.constraints.push(...dice.list(2, 3, () => labels.constraint(["<", "<=", "==", ">=", ">"])));
  }

  private labels(names: Names): Labels {
    return new Labels(this.dice, this.has, this.largest, names);
  }

  private declareData(outer: Scope, declarations: string[][], count: number): Scope {
    const { dice, has } = this;
    let scope = outer;
    for (let left = count + Number(has["rich data"] && count > 0); left > 0 || !scope.canWrite; left--) {
      const { variable, lines } = declareVariable(scope, has["rich data"] ? undefined : dice.pick(scope.style.leaves));
      declarations.push(lines);
      scope = scope.with([variable]);
    }
    for (let left = has.functions ? dice.between(count > 0 ? 1 : 0, count + 1) : 0; left > 0; left--) {
      const routine = declareFunction(scope);
      declarations.push(routine.lines);
      scope = scope.with([], [routine]);
    }
    return scope;
  }

  private declareClocks(declarations: string[][], wanted: number, instances: number): string[] {
    const { dice, has } = this;
    const count = Math.min(wanted, Math.floor(this.clocksLeft / instances));
    this.clocksLeft -= count * instances;
    const start = () => time(has["clock initialisers"] ? dice.below(this.largest + 1) : 0);
    const initialised = (value: string) => (has["clock initialisers"] ? ` = ${value}` : "");
    if (count === 2 && has["clock array"]) {
      const name = dice.name("t");
      declarations.push([`clock ${name}[2]${initialised(`{ ${start()}, ${start()} }`)};`]);
      return [`${name}[0]`, `${name}[1]`];
    }
    const names = dice.list(count, count, () => dice.name("x"));
    declarations.push(...names.map((name) => [`clock ${name}${initialised(start())};`]));
    return names;
  }

  private declareChannels(): Channel[] {
    const { dice, has, scalars } = this;
    const { declarations } = this.sketch;
    const channels = dice.list(Number(has.channels), has.channels ? dice.pick([1, 1, 2]) : 0, (): Channel => {
      const [name, isUrgent] = [dice.name("c"), dice.feature("urgent channel", 15)];
      const indices = dice.feature("channel array", 25) ? (scalars ? "id_t" : "2") : undefined;
      const prefix = `${isUrgent ? "urgent " : ""}${dice.feature("broadcast", 60) ? "broadcast " : ""}`;
      declarations.push([`${prefix}chan ${name}${indices ? `[${indices}]` : ""};`]);
      return { name, isUrgent, indices };
    });
    if (has["channel priorities"] && channels.length > 0) {
      const names = channels.map(({ name, indices }) => (indices === "2" && dice.chance(50) ? `${name}[1]` : name));
      const ranked = dice
        .shuffled([...names, "default"])
        .map((name, at) => (at ? dice.pick(["< ", "< ", ", "]) : "") + name);
      declarations.push([`chan priority ${ranked.join(" ")};`]);
    }
    return channels;
  }

  private declareHooks(): void {
    const update = bare(this.globals.scope.effect(1));
    const hook = this.dice.pick(["before_update { # }", "after_update { # }", "void __ON_BEGIN__() { #; }"]);
    this.sketch.declarations.push([hook.replace("#", () => update)]);
  }

  private observe(prefix: string, variables: Scope["variables"], clocks: string[]): void {
    const state = variables.filter(({ isState }) => isState);
    this.observables.integers.push(...state.flatMap(({ name, type }) => leafNames(prefix + name, type)));
    this.observables.clocks.push(...clocks.map((clock) => prefix + clock));
  }

  /** Gives the number of processes. */
  private addTemplate(name: string, room: number): number {
    const { dice, has, globals, observables } = this;
    const count = has.parameters && room > 1 && dice.chance(60) ? 2 : 1;
    const own = template(name, {});
    let { scope } = globals;
    if (has.parameters) {
      const referred = dice.pick(scope.variables.filter(({ isWritable }) => isWritable));
      const others = scope.variables.filter(({ type, isWritable }) => isWritable && type === referred.type);
      const isState = dice.feature("variable parameter", 30);
      own.parameters = [`${isState ? "" : "const "}int[0,2] n`, `${referred.type.name} &shared`];
      own.instances = dice.list(count, count, (at) => ({
        name: name + at,
        operands: `${dice.below(3)}, ${dice.pick(others).name}`,
      }));
      scope = scope.with([
        { ...referred, name: "shared" },
        { name: "n", type: ranged(0, 2), isWritable: isState, isState: true },
      ]);
    }
    const inner = this.declareData(scope, own.declarations, Number(!this.isFocused && dice.chance(30)));
    const clocks = this.declareClocks(own.declarations, room === count ? 4 : dice.between(1, 2), count);
    const places = this.addAutomaton(own, {
      ...globals,
      scope: inner,
      clocks: [...globals.clocks, ...clocks],
      scalars: this.scalars?.view,
    });
    for (const process of has.parameters ? own.instances.map((instance) => instance.name) : [name]) {
      this.observe(`${process}.`, inner.variables.slice(scope.variables.length), clocks);
      observables.places.push(...places.map((place) => `${process}.${place}`));
      observables.positions.push(`(${places.map((place, at) => `${at + 1} * ${process}.${place}`).join(" + ")})`);
    }
    return count;
  }

  private addFamily(name: string, scalars: ScalarSet): number {
    const { dice, globals, observables } = this;
    const own = template(name, {});
    const { count, member, every, view } = scalars.family(own);
    const scope = this.declareData(
      globals.scope,
      own.declarations,
      Number(!this.isFocused && count < 3 && dice.chance(30)),
    );
    const clocks = this.declareClocks(own.declarations, 1, count);
    const places = this.addAutomaton(
      own,
      { ...globals, scope, clocks: [...globals.clocks, ...clocks], scalars: view },
      count > 2 ? 3 : 4,
    );
    const weighted = places.map((place, at) => `${(count + 1) ** at} * ${member}.${place}`);
    observables.positions.push(every("sum", `(${weighted.join(" + ")})`));
    for (const place of places) {
      observables.places.push(every("exists", `${member}.${place}`), every("forall", `${member}.${place}`));
    }
    for (const clock of clocks) {
      const bound = `${dice.pick(["<", "<=", ">=", ">"])} ${time(dice.between(1, this.largest))}`;
      observables.constraints.push(every("exists", `(${member}.${dice.pick(places)} && ${member}.${clock} ${bound})`));
    }
    return count - dice.below(2);
  }

  /** A path through all locations keeps most of them reachable. Gives their names, but for the first. */
  private addAutomaton(own: Template, names: Names, mostLocations = 5): string[] {
    const { dice, has } = this;
    const labels = this.labels(names);
    own.locations = dice.list(2 + dice.below(2), mostLocations, (at): Location => {
      const isUrgent = has["urgent locations"] && dice.chance(at === 0 ? 10 : 35);
      const kind = isUrgent
        ? [dice.choose({ urgent: [1, () => "urgent" as const], committed: [2, () => "commit" as const] })]
        : [];
      return { name: `L${at}`, kind, invariant: labels.invariant(this.invariantPercent, at === 0) };
    });
    if (has.stopwatches && names.clocks.length > 0) {
      for (const { invariant } of new Set(dice.list(1, 2, () => dice.pick([own.locations[0], ...own.locations])))) {
        invariant.push(labels.stopwatch());
      }
    }
    const places = own.locations.map(({ name }) => name);
    const path = places.slice(1).map((place, at) => [places[at], place]);
    const back = dice.chance(60) ? [[places[places.length - 1], places[0]]] : [];
    const others = dice.list(0, 3, () => [dice.pick(places), dice.pick(places)]);
    // Most channels need both ends, so templates lean to sending and to receiving in turn.
    const sendPercent =
      names.scalars?.isMember || own.instances.length > 1 ? 50 : this.sketch.templates.length % 2 ? 20 : 80;
    for (const [source, target] of [...path, ...back, ...others]) {
      const branches = has["branch points"] && dice.chance(this.isFocused ? 45 : 30);
      if (branches) this.addBranches(own, labels, source, [target, dice.pick(places)], sendPercent);
      else own.edges.push(labels.edge(source, target, sendPercent));
    }
    for (const { name, invariant } of own.locations) {
      const stopped = invariant.find((conjunct) => conjunct.includes("'"))?.split("'")[0];
      if (!stopped || dice.chance(25)) continue;
      for (const { target, updates } of own.edges) if (target === name) updates.push(`${stopped} = 0`);
    }
    if (has["process priorities"] && dice.chance(70)) own.rank.push("<");
    this.sketch.templates.push(own);
    return places.slice(1);
  }

  private addBranches(own: Template, labels: Labels, source: string, targets: string[], sendPercent: number): void {
    const { dice } = this;
    const point = dice.name("B");
    const entry = labels.edge(source, point, sendPercent / 2);
    const branches: Edge[] = targets.map((target) => edge(point, target, { updates: labels.updates() }));
    if (this.globals.channels.length > 0 && dice.feature("late synchronisation", 50)) {
      const channels = this.globals.channels.filter(({ isUrgent }) => !isUrgent);
      Object.assign(entry, { select: [], sync: [], guard: labels.clockGuard(), updates: labels.resets() });
      for (const branch of branches) branch.sync = dice.chance(85) ? labels.sync(channels, sendPercent / 2) : [];
    } else if (dice.feature("guard on a branch", 50)) {
      if (dice.chance(80)) entry.updates = [];
      for (const branch of branches) branch.guard = dice.chance(60) ? [labels.condition()] : labels.guard(true);
    }
    own.locations.push({ name: point, kind: ["branchpoint"], invariant: [] });
    own.edges.push(entry, ...branches.map((branch) => ({ ...branch, owner: [...entry.owner] })));
  }
}

export function randomNetwork(dice: Dice, isFocused: boolean): RandomNetwork {
  const builder = new Builder(dice, isFocused);
  builder.build();
  const { sketch, observables, largest, has } = builder;
  return { sketch, observables, largest, isScaled: has["large constants"] };
}
