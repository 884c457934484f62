import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import type { CheckedModel, Expression, Property } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { textOf } from "../language/source.ts";
import { operandsOf } from "../language/walk.ts";
import type { Network } from "../network/semantics/network.ts";
import { CoveringList } from "../search/lists/covering.ts";
import { Search } from "../search/search.ts";
import { EXACT } from "../zone-graph/abstraction.ts";
import { deadlocked } from "../zone-graph/predicate.ts";
import { networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import { ZoneSystem } from "../zone-graph/zone-system.ts";
import { EMPTY } from "../zones/zones.ts";
import { STOPWATCH_DOUBT } from "./answer.ts";
import { checkReachability } from "./reachability.ts";

/** What the runs of a model make use of. The first two are by process, then by location or edge. */
export interface Coverage {
  readonly reached: readonly boolean[][];
  readonly taken: readonly boolean[][];
  /** The locations of a state in which time stops for good, if there is one. */
  timeLock?: readonly number[];
}

function stopsTime({ delayCondition }: Network): boolean {
  delayCondition.evaluate();
  const { words, length } = delayCondition.invariant;
  return !delayCondition.delays || words.some((clock, at) => at < length && at % 3 === 1 && clock === 0);
}

export function* findCoverage(model: CheckedModel, context: ImmediateContext): Task<Coverage> {
  const network = networkFor(model, [], context);
  const graph = new ZoneGraph(network, EXACT, context);
  const system = new ZoneSystem(graph);
  const reached = model.processes.map(({ locations }) => locations.map(() => false));
  const taken = model.processes.map(({ edges }) => edges.map(() => false));
  const coverage: Coverage = { reached, taken };
  const finding = yield* new Search(system, new CoveringList(system.width, context), context).explore(
    ({ words, offset, zone }) => {
      graph.load(words, offset);
      network.locations.forEach((location, process) => {
        reached[process][location] = true;
      });
      graph.forEachMove(zone, (move) => {
        const edges = move.vector.edges
          .slice(0, move.vector.count)
          .filter(({ process, index }) => !taken[process][index]);
        if (edges.length === 0 || graph.where(zone, network.enabledness(move)) === EMPTY) return;
        for (const { process, index, edge } of edges) {
          taken[process][index] = true;
          reached[process][edge.target] = true;
        }
      });
      if (!coverage.timeLock && stopsTime(network) && deadlocked(zone, graph) !== EMPTY)
        coverage.timeLock = [...network.locations];
      return EMPTY;
    },
  );
  if (graph.usedStopwatch)
    throw new Fault("unsupported", `the model cannot be explored exactly, as ${STOPWATCH_DOUBT}`);
  if (finding?.fault) throw finding.fault;
  return coverage;
}

/** The left sides of the implications in a formula. One under a quantifier holds if it does for some value. */
function premisesIn(formula: Expression): Expression[] {
  if (formula.kind === "quantifier") {
    return premisesIn(formula.body).map((body) => ({
      ...formula,
      operator: "exists",
      body,
      type: { kind: "bool" },
      span: body.span,
    }));
  }
  const inner = operandsOf(formula).flatMap(premisesIn);
  if (formula.kind !== "binary" || formula.operator !== "||" || formula.left.kind !== "unary") return inner;
  const premise = formula.left.operand;
  const between = { source: formula.span.source, start: premise.span.end, end: formula.right.span.start };
  return /\bimply\b/.test(textOf(between)) ? [premise, ...inner] : inner;
}

/** The premises of a property that no reachable state satisfies. */
export function* findVacuousPremises(
  model: CheckedModel,
  property: Property,
  context: ImmediateContext,
): Task<Expression[]> {
  const premises =
    property.kind === "leadsTo" ? [property.premise] : property.kind === "A[]" ? premisesIn(property.predicate) : [];
  // An unrolled quantifier leaves many premises at one place in the text.
  const byPlace = new Map<string, Expression>();
  for (const premise of premises) {
    const place = `${premise.span.start} ${premise.span.end}`;
    const left = byPlace.get(place);
    const type = left?.type.kind === "constraint" ? left.type : premise.type;
    byPlace.set(
      place,
      left ? { kind: "binary", operator: "||", left, right: premise, type, span: premise.span } : premise,
    );
  }
  const vacuous: Expression[] = [];
  for (const premise of byPlace.values()) {
    context.restart();
    if (!(yield* checkReachability(model, "E<>", premise, context)).holds) vacuous.push(premise);
  }
  return vacuous;
}
