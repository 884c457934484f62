/** Has the reference semantics check an answer. */

import { Stopped } from "../base/budget.ts";
import { resultOf, type Task } from "../base/task.ts";
import { checkInvariant, type Goal, Refutation } from "../certify/invariant.ts";
import { invariantOf } from "../certify/passed-list.ts";
import type { ImmediateContext } from "../context/context.ts";
import { isOutOfMemory } from "../context/limit-errors.ts";
import type { Settings } from "../context/settings.ts";
import { samplingOf } from "../games/sampling.ts";
import { solve } from "../games/solutions.ts";
import type { Objective } from "../language/checked.ts";
import { Fault } from "../language/faults.ts";
import { polling } from "../reference/polling.ts";
import { Semantics } from "../reference/semantics.ts";
import { extract } from "../strategies/extract.ts";
import type { Table } from "../strategies/table.ts";
import { validate } from "../strategies/validation/validate.ts";
import { ReplayError } from "../traces/replay-error.ts";
import { checkReachability } from "../verify/reachability.ts";
import type { Execution } from "./execution.ts";
import { type Outcome, outcomeOfError } from "./outcome.ts";
import type { Request } from "./plan.ts";
import { withTrace } from "./plan-trace.ts";
import { planVerification } from "./plan-verification.ts";
import type { TabledStrategy } from "./strategy.ts";

/** Why an answer cannot be checked. That says nothing against it. */
class Obstacle extends Error {}

/** The reductions under which the passed list is not closed under successors are off. */
const FOR_INVARIANT: Partial<Settings> = {
  threads: 1,
  mostThreads: 1,
  wantsWitness: false,
  symmetry: false,
  aluSubsumption: false,
  committedPassing: false,
  localTime: false,
  partialOrder: false,
  slicing: false,
  deadlinePruning: false,
};

const DISAGREEMENT = "a second search, with other reductions, gives the opposite answer";

function* certifyUnreachable({ model }: Request, goal: Goal, context: ImmediateContext): Task<void> {
  context.settings = { ...context.settings, ...FOR_INVARIANT };
  const { fault, doubt, exhausted } = yield* checkReachability(
    model,
    goal.holds ? "E<>" : "A[]",
    goal.predicate,
    context,
  );
  if (doubt) throw new Obstacle(doubt);
  if (fault) throw fault.severity === "error" ? new Refutation(`a second search finds that ${fault.message}`) : fault;
  if (!exhausted) throw new Refutation(DISAGREEMENT);
  const semantics = new Semantics(model, { poll: context.budget.poll });
  const invariant = invariantOf(exhausted.list, exhausted.graph, semantics.vector, context);
  yield* polling(checkInvariant(semantics, invariant, goal), context.budget.poll);
}

/** A trace has always been replayed. */
function* certifyWitness(request: Request, holds: boolean, context: ImmediateContext): Task<void> {
  const options = { ...request.options, trace: "some", symbolicTrace: false, approximation: undefined } as const;
  const traced = { ...request, options };
  context.settings = { ...context.settings, wantsWitness: true };
  const report = yield* withTrace(planVerification(traced), traced).start(context);
  if (report.fault) throw report.fault;
  if (report.doubt) throw new Obstacle(report.doubt);
  if (report.holds !== holds) throw new Refutation(DISAGREEMENT);
  if (!report.trace) throw new Obstacle("no concrete run was found for the witness");
}

function* certifyGame(
  { model, formula, options }: Request,
  objective: Objective,
  outcome: Outcome,
  context: ImmediateContext,
): Task<void> {
  let table: Table | undefined = (outcome.strategy as TabledStrategy | undefined)?.table;
  table ??= yield* extract(
    yield* solve(model, objective, "deterministic", context, { sampling: samplingOf(options) }),
    {
      formula,
      permissive: false,
      hasMargin: false,
    },
  );
  if ((table.player === "controller") !== (outcome.verdict === "satisfied")) throw new Refutation(DISAGREEMENT);
  context.restart();
  const { flaw } = yield* validate(table, { objective, isCooperative: false }, context);
  if (flaw) throw new Refutation(`the ${table.player}'s strategy can be beaten: ${flaw.reason}`);
}

function* check(request: Request, outcome: Outcome, context: ImmediateContext): Task<void> {
  const { property, under } = request.query;
  const holds = outcome.verdict === "satisfied";
  if (under !== undefined) throw new Obstacle("the query is under a strategy");
  switch (property.kind) {
    case "control":
      return yield* certifyGame(request, property.objective, outcome, context);
    case "partialObservation": {
      if (!holds) throw new Obstacle("with partial observation, a loss has no counter strategy to check");
      const { flawOfWin } = yield* resultOf(import("./plan-observation.ts"));
      const flaw = yield* flawOfWin(request, property, outcome.strategy, context);
      if (flaw) throw new Refutation(flaw);
      return;
    }
    case "E<>":
    case "A[]": {
      const goal = { predicate: property.predicate, holds: property.kind === "E<>" };
      if (holds !== goal.holds) return yield* certifyUnreachable(request, goal, context);
      break;
    }
    case "E[]":
    case "A<>":
    case "leadsTo":
    case "ltl":
      if (holds !== (property.kind === "E[]"))
        throw new Obstacle("a liveness answer is checked only if a run shows it");
      if (context.settings.ignoreZeno) throw new Obstacle("replay does not check that time diverges");
      break;
    default:
      throw new Obstacle("there is no check for this kind of query");
  }
  if (!outcome.trace) yield* certifyWitness(request, holds, context);
}

/** The outcome with `certified` set, or an error in its place if the check fails. */
export async function certify(request: Request | undefined, outcome: Outcome, execution: Execution): Promise<Outcome> {
  const { verdict } = outcome;
  if (outcome.certified) return outcome;
  try {
    if (!request || (verdict !== "satisfied" && verdict !== "not-satisfied")) throw new Obstacle("it is not definite");
    await execution.complete((context) => check(request, outcome, context));
    return { ...outcome, certified: true };
  } catch (error) {
    const isPrevented = [Obstacle, Stopped, Fault].some((kind) => error instanceof kind) || isOutOfMemory(error);
    const why = error instanceof Obstacle || error instanceof Refutation ? error.message : outcomeOfError(error).reason;
    if (isPrevented && !(error instanceof ReplayError)) {
      execution.notices.add(`The answer is not certified: ${why}.`);
      return { ...outcome, certified: false };
    }
    const reason = `certification failed: the engine answered ${verdict}, but ${why}. This is a fault in Zonesmith`;
    return { verdict: "error", reason, certified: false };
  }
}
