import { paceOf } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import { Fault } from "../language/faults.ts";
import { declaresScalarSet } from "../network/analysis/symmetry-check.ts";
import { BeyondDevice } from "../network/codegen/print-wgsl.ts";
import type { Network } from "../network/semantics/network.ts";
import type { Finding } from "../search/search.ts";
import { type Answer, allowsSymmetry, answerOfFinding, needsPaths } from "../verify/answer.ts";
import { onSlice } from "../verify/slicing.ts";
import { type Abstraction, coarseFirst, findsAreReal, NeedsExactSearch } from "../zone-graph/abstraction.ts";
import { Predicate } from "../zone-graph/predicate.ts";
import type { FaultSink } from "../zone-graph/system.ts";
import { type ImmediateGraph, networkFor, ZoneGraph } from "../zone-graph/zone-graph.ts";
import type { GpuZones } from "../zones/gpu/gpu-zones.ts";
import { EMPTY } from "../zones/zones.ts";
import type { StoredState } from "./memory.ts";
import { DeviceSearch } from "./search.ts";
import { searchTablesOf } from "./search-tables.ts";

/** Decides `E<> predicate` or `A[] predicate` wholly on the context's device. If it cannot, a notice says why. */
export function* checkOnDevice(
  model: CheckedModel,
  kind: "E<>" | "A[]",
  predicate: Expression,
  context: QueryContext,
): Task<Answer | undefined> {
  const condition = { predicate, holds: kind === "E<>" };
  try {
    const answer = yield* onSlice({ model, observed: [predicate] }, context, (slice) => {
      refuseWhatIsLacking(slice, context);
      return coarseFirst(context, (abstraction) => findReal(slice, condition, abstraction, context));
    });
    return { ...answer, holds: answer.holds === condition.holds };
  } catch (error) {
    if (!(error instanceof BeyondDevice)) throw error;
    context.notices.add(`The GPU did only the zone work for this query, as ${error.message}.`);
    context.restart();
    context.counts.stored = 0;
    return undefined;
  }
}

function refuseWhatIsLacking(model: CheckedModel, context: QueryContext): void {
  if (context.settings.order !== "bfs") throw new BeyondDevice("a whole search there is breadth-first");
  if (allowsSymmetry(context) && declaresScalarSet(model))
    throw new BeyondDevice("a whole search there would lose the symmetry of a scalar set");
}

function* findReal(
  model: CheckedModel,
  condition: Condition,
  abstraction: Abstraction,
  context: QueryContext,
): Task<Answer> {
  const { predicate, holds } = condition;
  const network = networkFor(model, [{ predicate, polarity: holds ? "holds" : "fails" }], context);
  const mayBeFalse = !findsAreReal(abstraction, network, [predicate]);
  try {
    const answer = yield* find(network, condition, abstraction, context);
    if (!answer.holds || !mayBeFalse) return answer;
  } catch (error) {
    if (!(mayBeFalse && (error instanceof Fault || error instanceof Unconfirmed))) throw error;
  }
  throw new NeedsExactSearch();
}

/** The device stopped at a state in which the CPU finds nothing. */
class Unconfirmed extends BeyondDevice {}

function* find(network: Network, condition: Condition, abstraction: Abstraction, context: QueryContext): Task<Answer> {
  const graph = new ZoneGraph(network, abstraction, context.forkOnCpu());
  const keepsPaths = needsPaths(network.model, context);
  const tables = searchTablesOf(graph, abstraction, condition, keepsPaths, paceOf(context.budget.poll));
  const [matrix] = graph.context.zones.matricesOf(graph.start());
  const search = new DeviceSearch(tables, { words: network.initialState, matrix }, context.zones as GpuZones, context);
  const entry = yield* search.run();
  if (entry === undefined) return { holds: false };
  const finding = examine(yield* search.memory.stateOf(entry), condition, graph);
  if (!finding) throw new Unconfirmed("some code runs for too long there, or is invalid where that does not count");
  const offers = keepsPaths ? yield* search.memory.pathTo(entry) : undefined;
  const path = { pathTo: () => offers?.map((move) => tables.model.nameOf(move)) };
  graph.usedStopwatch = search.usedStopwatch;
  return answerOfFinding({ ...finding, entry }, path, graph, condition);
}

/** Only the CPU decides that a state meets the goal, or has an invalid evaluation that counts, and names its place. */
function examine(
  { words, matrix }: StoredState,
  { predicate, holds }: Condition,
  graph: ImmediateGraph,
): Omit<Finding, "entry"> | undefined {
  const { zones } = graph.context;
  const zone = zones.store(zones.close(Math.sqrt(matrix.length), matrix));
  let first: Fault | undefined;
  const note: FaultSink = (part, fault) => {
    if (part !== EMPTY) first ??= fault;
  };
  const met = new Predicate(predicate, holds, graph).test({ words, offset: 0, zone }, note);
  if (first) return { fault: first, isInQuery: true };
  if (met !== EMPTY) return {};
  graph.load(words);
  graph.forEachMove(zone, ({ fault, guard }) => fault && note(graph.where(zone, guard), fault));
  return first && { fault: first };
}
