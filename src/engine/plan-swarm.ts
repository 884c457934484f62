/** Where the swarm comes in: alone with `search: "swarm"`, and with a small share of the default search. */
import { Stopped } from "../base/budget.ts";
import { resultOf, type Task } from "../base/task.ts";
import type { QueryContext } from "../context/context.ts";
import type { Condition } from "../language/condition.ts";
import type { Discovery, Swarm } from "../swarm/swarm.ts";
import type { GpuZones } from "../zones/gpu/gpu-zones.ts";
import { isOnDevice } from "../zones/gpu/on-device.ts";
import { type BatchedPlan, followedBy, type Plan, type Report, type Request } from "./plan.ts";
import { adopted, newSwarm, reportOf } from "./swarm-reports.ts";
import { SwarmShare } from "./swarm-share.ts";

/** Without a time limit, the swarm gives up after this much of its own effort: about a minute of one core. */
const EFFORT_WITHOUT_LIMIT = 2 ** 31;

function* searchAnywhere(swarm: Swarm, context: QueryContext): Task<Discovery | undefined> {
  const isLimited = context.budget.limits.deadline < Infinity;
  const effort = context.settings.swarmEffort ?? (isLimited ? Infinity : EFFORT_WITHOUT_LIMIT);
  if (!isOnDevice(context.zones)) return yield* swarm.search(effort);
  const { searchOnDevice } = yield* resultOf(import("../swarm/device-swarm.ts"));
  return yield* searchOnDevice(swarm, effort, context as QueryContext<GpuZones>);
}

function planAlone(request: Request, condition: Condition): Plan {
  const { options } = request;
  let known: Report | undefined;
  let swarm: Swarm | undefined;
  const plan: BatchedPlan = {
    *start(context: QueryContext): Task<Report> {
      if (options.approximation) context.notices.add("The swarm has approximations of its own, and uses no other.");
      swarm = yield* newSwarm(request, condition, context);
      const discovery = yield* searchAnywhere(swarm, context);
      if (!discovery) throw new Stopped("the effort for a search without a time limit is spent");
      const report = yield* reportOf(discovery, request, context, (verdict) => {
        known = verdict;
      });
      return adopted(report, request, context);
    },
    salvage: () => known,
    explain: (reason) => {
      if (!swarm) return reason;
      if (swarm.isConfirming) return `${reason}, so the swarm's find is not confirmed`;
      const sought = condition.holds ? "witness" : "counterexample";
      return `${reason}: the swarm found no ${sought} in ${swarm.searches} searches, and cannot show that there is none`;
    },
  };
  // With "auto" it stays on the CPU, so that a seed gives the same run on every machine.
  return options.backend === "gpu" ? plan : { ...plan, gpuLacks: "the swarm" };
}

function planShared(plan: BatchedPlan, request: Request, condition: Condition): Plan {
  const share = new SwarmShare(request, condition);
  return {
    ...plan,
    start: (context: QueryContext) =>
      context.settings.deepProbes && context.isImmediate()
        ? share.run(plan.start(context), context)
        : plan.start(context),
    salvage: () => share.found ?? share.searched ?? plan.salvage?.(),
    get product(): string | undefined {
      return share.found?.trace ? "shorter or faster trace" : share.searched ? "definite answer" : plan.product;
    },
  };
}

/** The plan of a query, with the swarm in its place or beside it, as the options ask. */
export function withSwarm(plan: Plan, request: Request): Plan {
  const { query, options } = request;
  const { property } = query;
  if ((property.kind === "E<>" || property.kind === "A[]") && query.under === undefined) {
    const condition = { predicate: property.predicate, holds: property.kind === "E<>" };
    if (options.search === "swarm") return planAlone(request, condition);
    return plan.gpuLacks === undefined ? planShared(plan, request, condition) : plan;
  }
  if (options.search !== "swarm") return plan;
  // biome-ignore lint/correctness/useYield: there is nothing to wait for
  return followedBy(plan, function* (report, context) {
    context.notices.add("The swarm is only for E<> and A[] without a strategy, so it took no part.");
    return report;
  });
}
