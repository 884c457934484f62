// What the engine may answer to a query, by the region graph of the reference semantics.
import type { Expression, Property } from "../../src/language/checked.ts";
import { decide } from "./decide.ts";
import { TooManyRegions, where } from "./graph.ts";
import { extremum, fewestTransitions, intervalsUpTo, type Limit, optimalTime } from "./measure.ts";
import type { Measure, Objective } from "./network.ts";
import type { ReferenceGraph, ReferenceSystem } from "./reference-regions.ts";

export interface Expectation {
  /** The first is the best. */
  verdicts: string[];
  values?: Limit[];
  /** The transitions of a shortest trace. */
  fewest?: () => number | undefined;
}

const verdictOf = (holds: boolean) => (holds ? "satisfied" : "not-satisfied");

function expressionsOf(property: Property): Expression[] {
  if ("objective" in property) return [property.objective.safe, property.objective.goal];
  if (property.kind === "leadsTo") return [property.premise, property.conclusion];
  return "predicate" in property ? [property.predicate] : [];
}

/** Throws `TooManyRegions` if the graph cannot tell. */
export function expectationOf(system: ReferenceSystem, property: Property, ignoreZeno: boolean): Expectation {
  const observed = expressionsOf(property);
  const graph = system.explore(observed);
  const isInvalid = observed.map(graph.valuesOf).some((value) => graph.regions.some((at) => Number.isNaN(value(at))));
  const failures = [...new Set(graph.faults.map(({ severity }) => severity)), ...(isInvalid ? ["error"] : [])];
  if (property.kind === "E<>" || property.kind === "A[]") {
    return reachability(system, graph, property.predicate, property.kind === "E<>", failures);
  }
  if (graph.isPartial || isInvalid) throw new TooManyRegions();
  const { verdicts, values } = exactly(system, property, ignoreZeno);
  // An answer that was found without meeting an invalid transition holds without that transition too.
  if (!graph.hasStopwatch) return { verdicts: [...verdicts, ...failures], values };
  const doubts = "objective" in property ? ["unsupported"] : ["maybe-satisfied", "maybe-not-satisfied", "unknown"];
  return { verdicts: [...verdicts, ...failures, ...doubts], values };
}

function reachability(
  system: ReferenceSystem,
  graph: ReferenceGraph,
  predicate: Expression,
  holds: boolean,
  failures: string[],
): Expectation {
  const isFound = graph.regions.some(where(graph, predicate, holds));
  const [found, absent] = [verdictOf(holds), verdictOf(!holds)];
  const verdicts = [...(isFound ? [found] : failures.length > 0 ? [] : [absent]), ...failures];
  if (!graph.hasStopwatch) return { verdicts, fewest: () => fewestTransitions(system, predicate, holds) };
  return { verdicts: [...verdicts, `maybe-${found}`, "unknown", ...(graph.isPartial ? [found, "error"] : [])] };
}

function exactly(system: ReferenceSystem, property: Property, ignoreZeno: boolean): Expectation {
  const decided = (query: Parameters<typeof decide<Expression>>[1]) => ({
    verdicts: [verdictOf(decide(system, query, { ignoreZeno }))],
  });
  if ("objective" in property) {
    const kind = ({ until: "U", weakUntil: "W", buchi: "buchi" } as const)[property.objective.kind];
    const objective: Objective<Expression> = { ...property.objective, kind };
    if (property.kind !== "timeOptimal") {
      return decided({ kind: property.kind === "control" ? "control" : "E<> control", objective });
    }
    const optimum = optimalTime(system, objective);
    return { verdicts: [verdictOf(optimum !== undefined)], values: optimum ? [optimum] : [] };
  }
  switch (property.kind) {
    case "A<>":
    case "E[]":
      return decided({ kind: property.kind, predicate: property.predicate });
    case "leadsTo":
      return decided({ kind: "-->", trigger: property.premise, response: property.conclusion });
    case "sup":
    case "inf":
    case "bounds":
      return measured(system, { kind: property.kind, predicate: property.predicate, subject: property.expressions[0] });
    default:
      throw new Error(`there is no oracle for ${property.kind}`);
  }
}

function measured(system: ReferenceSystem, measure: Measure<Expression>): Expectation {
  const limit = extremum(system, measure.kind === "bounds" ? { ...measure, kind: "sup" } : measure);
  if (!limit || measure.kind !== "bounds") return { verdicts: ["satisfied"], values: limit ? [limit] : [] };
  // An unbounded clock may have infinitely many intervals.
  if (limit.value === Infinity) return { verdicts: ["satisfied", "maybe-satisfied"] };
  const intervals = intervalsUpTo(system, measure, limit.value);
  return { verdicts: ["satisfied"], values: intervals.flatMap(({ lower, upper }) => [lower, upper]) };
}
