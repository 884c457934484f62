import type { Task } from "../base/task.ts";
import type { ImmediateContext } from "../context/context.ts";
import { Execution } from "../engine/execution.ts";
import { type Outcome, outcomeOfError } from "../engine/outcome.ts";
import { toProblem } from "../engine/problems.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Query, VerifyOptions } from "../public/types.ts";
import { type Coverage, findCoverage, findVacuousPremises } from "../verify/audit.ts";
import type { LoadedModel } from "./model.ts";
import { sourceOf } from "./queries.ts";

export interface Audit {
  readonly warnings: readonly string[];
  /** Why the exploration did not finish. */
  readonly failure?: Outcome;
}

/** A template's part counts as used if any instance uses it. */
function* describeCoverage({ processes }: CheckedModel, { reached, taken, timeLock }: Coverage): Iterable<string> {
  for (const template of new Set(processes.map((process) => process.template))) {
    const instances = [...processes.keys()].filter((process) => processes[process].template === template);
    const isUnused = (used: readonly boolean[][], at: number): boolean =>
      instances.every((process) => !used[process][at]);
    const { locations, edges } = processes[instances[0]];
    for (const [at, { name }] of locations.entries()) {
      if (isUnused(reached, at)) yield `template ${template}: location ${name} is never reached`;
    }
    for (const [at, { source, target, text }] of edges.entries()) {
      if (!isUnused(taken, at) || isUnused(reached, source)) continue;
      const labels = [text.guard, text.sync].filter(Boolean).join(", ");
      yield `template ${template}: edge ${locations[source].name} -> ${locations[target].name}${labels && ` (${labels})`} is never taken`;
    }
  }
  const names = timeLock?.map(
    (location, process) => `${processes[process].name}.${processes[process].locations[location].name}`,
  );
  if (names) yield `time-lock: time can stop with no transition left, in ${names.join(" ")}`;
}

/** Explores a model for what is probably a mistake, though no query may fail because of it. */
export async function auditModel(
  model: LoadedModel,
  queries: readonly (string | Query)[],
  options: VerifyOptions,
): Promise<Audit> {
  const warnings: string[] = [];
  function* start(context: ImmediateContext): Task<void> {
    for (const text of describeCoverage(model.checked, yield* findCoverage(model.checked, context))) {
      warnings.push(`${model.document.file}: warning: ${text}`);
    }
    for (const query of queries) {
      const checked = model.checkQuery(sourceOf(query)).query;
      if (!checked || checked.under !== undefined) continue;
      for (const { span } of yield* findVacuousPremises(model.checked, checked.property, context)) {
        warnings.push(
          toProblem({ severity: "warning", message: "this never holds, so the implication says nothing", span }).text,
        );
      }
    }
  }
  const failure = await new Execution(options).complete(start).then(() => undefined, outcomeOfError);
  return { warnings, failure };
}
