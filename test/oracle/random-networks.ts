// Arbitrary networks. A shape fixes the declarations; locations and edges are then drawn, and shrunk, within it.
import fc from "fast-check";
import {
  allOf,
  binary,
  type Channel,
  type Domain,
  type Edge,
  type Expression,
  type Location,
  type Network,
  named,
  range,
  type Template,
  type Update,
  type Variable,
} from "./network.ts";
import {
  anyOf,
  chance,
  clockConstraint,
  formula,
  INTEGER_VALUES,
  integerCondition,
  integerValue,
  sometimes,
  type Vocabulary,
  weighted,
} from "./vocabulary.ts";

export const FEATURES = ["disjunctions", "differences", "copies", "priorities", "branches", "symmetry"] as const;
export type Feature = (typeof FEATURES)[number];

type Outline = Omit<Template, "locations" | "edges"> & { size: number };

export interface Shape extends Omit<Network, "templates"> {
  features: readonly Feature[];
  largestConstant: number;
  /** The share of locations with a clock invariant. Only with many of them is anything inevitable. */
  invariantPercent: number;
  outlines: Outline[];
}

const MOST_CLOCKS = 3;

export function shapes(features: readonly Feature[]): fc.Arbitrary<Shape> {
  const has = (feature: Feature) => features.includes(feature);
  const fewestClocks = has("differences") || has("copies") ? 2 : 1;
  const channel = fc.record({ broadcast: chance(50), urgent: chance(20), isArray: chance(20) });
  const level = has("priorities") ? fc.nat(2) : fc.constant(0);
  const outline = fc.record({ size: anyOf([2, 3, 3, 4]), hasVariable: chance(20), level });
  return fc
    .record({
      processes: anyOf(has("symmetry") ? [2, 2, 3] : [1, 2, 2, 2, 3]),
      scalarSize: anyOf(has("symmetry") ? [2, 2, 3] : [0]),
      outlines: fc.tuple(outline, outline, outline),
      // The template that declares each clock; any other number makes it global.
      clockOwners: fc.array(fc.nat(3), { minLength: fewestClocks, maxLength: MOST_CLOCKS }),
      initialValues: fc.array(fc.nat(INTEGER_VALUES - 1), { minLength: 1, maxLength: 2 }),
      channels: fc.array(channel, { minLength: 1, maxLength: 2 }),
      channelLevels: fc.tuple(level, level, level),
      largestConstant: anyOf([2, 3, 3, 4]),
      invariantPercent: anyOf([40, 70, 100]),
    })
    .map((drawn) => {
      const { scalarSize, largestConstant, invariantPercent } = drawn;
      const templates = scalarSize > 0 ? 1 + Math.max(0, drawn.processes - scalarSize) : drawn.processes;
      const priorities = drawn.outlines.map(({ level }) => level).sort();
      const outlines = drawn.outlines.slice(0, templates).map(({ size, hasVariable }, index) => ({
        name: "PQR"[index],
        symmetric: scalarSize > 0 && index === 0,
        priority: priorities[index],
        clocks: [],
        variables: hasVariable ? [{ name: "n", domain: INTEGER_VALUES, initial: 0 }] : [],
        size,
      }));
      const variables: Variable[] = drawn.initialValues.map((initial, index) => ({
        name: "vw"[index],
        domain: INTEGER_VALUES,
        initial,
      }));
      if (scalarSize > 0) {
        variables.splice(1, 1, { name: "owner", domain: "scalar", initial: 0 });
        variables.push({ name: "flag", domain: INTEGER_VALUES, initial: 0, indices: "scalar" });
      }
      const indices: Domain = scalarSize > 0 ? "scalar" : INTEGER_VALUES;
      const channels = drawn.channels.map(({ broadcast, urgent, isArray }, index) => ({
        name: "ab"[index],
        broadcast: broadcast || drawn.processes + scalarSize === 1,
        urgent,
        indices: isArray ? indices : undefined,
      }));
      return {
        features,
        largestConstant,
        invariantPercent,
        scalarSize,
        variables,
        channels,
        channelPriorities: priorityLevels(channels, drawn.channelLevels),
        ...withClocks(outlines, scalarSize > 0 ? [0, ...drawn.clockOwners.slice(1)] : drawn.clockOwners, scalarSize),
      };
    });
}

function withClocks(outlines: Outline[], owners: number[], scalarSize: number): Pick<Shape, "clocks" | "outlines"> {
  const clocks: string[] = [];
  let room = MOST_CLOCKS;
  for (const owner of owners) {
    const outline = outlines.at(owner);
    const instances = outline?.symmetric ? scalarSize : 1;
    if (instances > room) continue;
    room -= instances;
    if (outline) outline.clocks.push("xyz"[outline.clocks.length]);
    else clocks.push("ghk"[clocks.length]);
  }
  return { clocks, outlines };
}

function priorityLevels(channels: Channel[], levels: number[]): string[][] {
  const names = ["default", ...channels.map(({ name }) => name)];
  const groups = range(3).map((level) => names.filter((_, index) => levels[index] === level));
  const used = groups.filter((group) => group.length > 0);
  return used.length > 1 ? used : [];
}

export function networks(shape: Shape): fc.Arbitrary<Network> {
  const { scalarSize, clocks, variables, channels, channelPriorities } = shape;
  return fc
    .tuple(...shape.outlines.map((outline) => templates(shape, outline)))
    .map((templates) => ({ scalarSize, clocks, variables, channels, channelPriorities, templates }));
}

/** What one label can name. */
interface Scope extends Vocabulary {
  scalars: Expression[];
  assignable: Update["target"][];
}

function scopeOf(shape: Shape, outline: Outline, select?: Domain): Scope {
  const selected = (domain: Domain) => (select === domain ? [named("s"), named("s")] : []);
  const id = outline.symmetric ? [named("id")] : [];
  const scalars = shape.scalarSize > 0 ? [...id, ...selected("scalar"), named("owner")] : [];
  const assignable = [...shape.variables, ...outline.variables]
    .filter(({ domain }) => domain !== "scalar")
    .flatMap(({ name, indices }) => (indices ? scalars.map((index) => named(name, index)) : [named(name)]));
  return {
    clocks: [...outline.clocks, ...shape.clocks].map((name) => named(name)),
    integers: [...assignable, ...selected(INTEGER_VALUES)],
    conditions: scalars
      .slice(1)
      .flatMap((scalar) => [binary(scalars[0], "==", scalar), binary(scalars[0], "!=", scalar)]),
    largestConstant: shape.largestConstant,
    differences: shape.features.includes("differences"),
    scalars,
    assignable,
  };
}

function templates(shape: Shape, outline: Outline): fc.Arbitrary<Template> {
  const { size, ...declarations } = outline;
  const anywhere = fc.nat(size - 1);
  const scope = scopeOf(shape, outline);
  // A ring through all locations keeps most of them reachable; the other edges go anywhere.
  const ring = range(size).map((source) =>
    sometimes(92, edges(shape, outline, fc.constant(source), fc.constant((source + 1) % size)), undefined),
  );
  return fc
    .record({
      locations: fc.tuple(...range(size).map((index) => locations(shape, scope, index === 0))),
      ring: fc.tuple(...ring),
      others: fc.array(edges(shape, outline, anywhere, anywhere), { maxLength: 4 }),
    })
    .map(({ locations, ring, others }) => ({
      ...declarations,
      locations,
      edges: [...ring.filter((edge) => edge !== undefined), ...others],
    }));
}

function locations(shape: Shape, scope: Scope, isInitial: boolean): fc.Arbitrary<Location> {
  const bound = (percent: number) =>
    scope.clocks.length === 0
      ? fc.constant(true)
      : sometimes(percent, clockConstraint(scope, ["<=", "<=", "<=", "<"], isInitial ? 1 : 0), true);
  return fc.record({
    kind: sometimes(isInitial ? 6 : 16, anyOf(["urgent", "committed"] as const), "normal" as const),
    invariant: fc
      .tuple(bound(shape.invariantPercent), bound(10), sometimes(isInitial ? 0 : 5, integerCondition(scope), true))
      .map(allOf),
  });
}

function edges(
  shape: Shape,
  outline: Outline,
  source: fc.Arbitrary<number>,
  target: fc.Arbitrary<number>,
): fc.Arbitrary<Edge> {
  const branch = (target: fc.Arbitrary<number>) =>
    fc.record({ target, updates: updates(shape, scopeOf(shape, outline)) });
  const selecting = (select?: Domain) => {
    const scope = scopeOf(shape, outline, select);
    return fc
      .record({
        source,
        target: weighted<Edge["target"]>(
          [3, () => target],
          [shape.features.includes("branches"), () => fc.tuple(branch(target), branch(fc.nat(outline.size - 1)))],
        ),
        integerGuard: sometimes(select ? 50 : 20, integerCondition(scope), true),
        clockGuard: clockGuards(shape, scope),
        sync: sometimes(40, synchronisations(shape, scope), undefined),
        updates: updates(shape, scope),
        controllable: sometimes(35, fc.constant(false), true),
      })
      .map(({ integerGuard, clockGuard, ...edge }) => {
        const isUrgent = shape.channels.some(({ name, urgent }) => urgent && name === edge.sync?.channel.name);
        return { ...edge, select, guard: allOf([integerGuard, isUrgent || clockGuard]) };
      });
  };
  return weighted(
    [8, () => selecting()],
    [1, () => selecting(INTEGER_VALUES)],
    [shape.scalarSize > 0, () => selecting("scalar")],
  );
}

function clockGuards(shape: Shape, scope: Scope): fc.Arbitrary<Expression> {
  if (scope.clocks.length === 0) return fc.constant(true);
  const convex = clockConstraint(scope, [">=", ">=", ">=", ">", ">", "==", "<=", "<"]);
  const anyAtom = weighted(
    [4, () => clockConstraint(scope, [">=", ">", "==", "!=", "<=", "<"])],
    [1, () => integerCondition(scope)],
  );
  return weighted<Expression>(
    [3, () => fc.constant(true)],
    [6, () => convex],
    [1, () => fc.tuple(convex, convex).map(allOf)],
    [shape.features.includes("disjunctions") ? 6 : 0, () => formula(anyAtom, 2)],
  );
}

function synchronisations(shape: Shape, scope: Scope): fc.Arbitrary<Edge["sync"]> {
  const channels = shape.channels.map(({ name, indices }) => {
    if (indices === undefined) return fc.constant(named(name));
    return anyOf(indices === "scalar" ? scope.scalars : [0, ...scope.integers]).map((index) => named(name, index));
  });
  return fc.record({ channel: fc.oneof(...channels), sends: fc.boolean() });
}

function updates(shape: Shape, scope: Scope): fc.Arbitrary<Update[]> {
  const { clocks, scalars } = scope;
  const assign = (targets: Update["target"][], value: fc.Arbitrary<Expression>) =>
    fc.record({ target: anyOf(targets), value });
  const update = weighted<Update>(
    [clocks.length > 0 ? 7 : 0, () => assign(clocks, fc.constant(0))],
    [4, () => assign(scope.assignable, integerValue(scope))],
    [clocks.length > 0 ? 2 : 0, () => assign(clocks, integerValue(scope))],
    [clocks.length > 1 && shape.features.includes("copies") ? 5 : 0, () => assign(clocks, anyOf(clocks))],
    [scalars.length > 1 ? 3 : 0, () => assign([named("owner")], anyOf(scalars))],
  );
  return fc.array(update, { maxLength: 2 });
}
