// Arbitrary queries about the networks of one shape.
import fc from "fast-check";
import {
  binary,
  type Expression,
  type Game,
  type Measure,
  type Name,
  named,
  not,
  type Objective,
  type ProcessName,
  type Query,
} from "./network.ts";
import type { Shape } from "./random-networks.ts";
import {
  anyOf,
  clockConstraint,
  combined,
  formula,
  integerCondition,
  sometimes,
  type Vocabulary,
  weighted,
} from "./vocabulary.ts";

/** What a query can name, given the quantified variables that stand for symmetric processes. */
function vocabularyOf(shape: Shape, instances: string[]) {
  const processes = shape.outlines.flatMap((outline) => {
    const template = outline.name;
    const names: ProcessName[] = outline.symmetric
      ? instances.map((instance) => ({ template, instance }))
      : [{ template }];
    return names.map((process) => ({ process, outline }));
  });
  const member = (process: ProcessName, name: string): Name => ({ ...named(name), process });
  const vocabulary: Vocabulary = {
    clocks: [
      ...shape.clocks.map((name) => named(name)),
      ...processes.flatMap(({ process, outline }) => outline.clocks.map((name) => member(process, name))),
    ],
    integers: [
      ...shape.variables
        .filter(({ domain }) => domain !== "scalar")
        .flatMap(({ name, indices }) => (indices ? instances.map((i) => named(name, named(i))) : [named(name)])),
      ...processes.flatMap(({ process, outline }) => outline.variables.map(({ name }) => member(process, name))),
    ],
    conditions: instances.map((instance) => binary(named("owner"), "==", named(instance))),
    largestConstant: shape.largestConstant + 1,
    differences: shape.features.includes("differences"),
  };
  const locations = processes.flatMap(({ process, outline }) =>
    Array.from({ length: outline.size - 1 }, (_, index): Expression => ({ kind: "at", process, location: index + 1 })),
  );
  return { vocabulary, locations };
}

/** Predicates that seldom hold initially, so that something has to happen first. */
export function targets(shape: Shape, { deadlock = false } = {}): fc.Arbitrary<Expression> {
  const over = (instances: string[]) => {
    const { vocabulary, locations } = vocabularyOf(shape, instances);
    const hasClocks = vocabulary.clocks.length > 0;
    const atom = weighted<Expression>(
      [2, () => anyOf(locations)],
      [2, () => integerCondition(vocabulary)],
      [hasClocks ? 6 : 0, () => clockConstraint(vocabulary, [">=", ">", "==", "!=", "<=", "<"])],
      [deadlock ? 4 : 0, () => fc.constant({ kind: "deadlock" })],
    );
    const late = () => clockConstraint({ ...vocabulary, differences: false }, [">=", ">", "=="], 1);
    return weighted(
      [3, () => anyOf(locations)],
      [6, () => combined(anyOf(locations), ["&&"], formula(atom, 2))],
      [hasClocks, () => combined(anyOf(locations), ["||"], late())],
      [hasClocks, () => combined(late(), ["&&"], formula(atom, 1))],
      [1, () => formula(atom, 2)],
      [deadlock ? 2 : 0, () => fc.constant({ kind: "deadlock" })],
    );
  };
  if (shape.scalarSize === 0) return over([]);
  const exists = (name: string, body: Expression): Expression => ({ kind: "exists", name, body });
  const distinct = binary(named("i"), "!=", named("j"));
  return weighted(
    [2, () => over(["i"]).map((body) => exists("i", body))],
    [1, () => over(["i"]).map((body): Expression => ({ kind: "forall", name: "i", body }))],
    [2, () => over(["i", "j"]).map((body) => exists("i", exists("j", binary(distinct, "&&", body))))],
  );
}

export function reachabilityQueries(shape: Shape, options = { deadlock: false }): fc.Arbitrary<Query> {
  const target = targets(shape, options);
  return fc.oneof(
    target.map((predicate): Query => ({ kind: "E<>", predicate })),
    target.map((bad): Query => ({ kind: "A[]", predicate: not(bad) })),
  );
}

export function livenessQueries(shape: Shape): fc.Arbitrary<Query> {
  const target = targets(shape);
  const response = fc.oneof(target, combined(target, ["||"], target));
  return fc.oneof(
    response.map((predicate): Query => ({ kind: "A<>", predicate })),
    response.map((avoided): Query => ({ kind: "E[]", predicate: not(avoided) })),
    fc.record({ kind: fc.constant("-->" as const), trigger: target, response }),
    target.map((trigger): Query => ({ kind: "-->", trigger, response: not(trigger) })),
  );
}

function objectives(shape: Shape, kinds: Objective["kind"][]): fc.Arbitrary<Objective> {
  const target = targets(shape);
  const goal = fc.oneof(target, combined(target, ["||"], target));
  return fc.record({ kind: anyOf(kinds), bad: target, goal }).map(({ kind, bad, goal }) => {
    if (kind === "A<>") return { kind, goal };
    return kind === "A[]" ? { kind, safe: not(bad) } : { kind, safe: not(bad), goal };
  });
}

export function games(shape: Shape, kind: Game["kind"], kinds: Objective["kind"][]): fc.Arbitrary<Game> {
  return objectives(shape, kinds).map((objective) => ({ kind, objective }));
}

export function measures(shape: Shape, kinds: Measure["kind"][]): fc.Arbitrary<Measure> {
  const { clocks, integers } = vocabularyOf(shape, []).vocabulary;
  return fc.record({
    kind: anyOf(kinds),
    predicate: sometimes(85, targets(shape), true),
    subject: weighted<Expression>(
      [1, () => anyOf(integers)],
      [1, () => combined(anyOf(integers), ["+", "-", "*"], anyOf([2, ...integers]))],
      [clocks.length > 0 ? 6 : 0, () => anyOf(clocks)],
    ),
  });
}
