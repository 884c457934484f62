/** Holds a find to the reference semantics, which shares nothing with the searches. */
import type { Budget } from "../base/budget.ts";
import { paceOf } from "../base/pace.ts";
import type { Task } from "../base/task.ts";
import type { CheckedModel } from "../language/checked.ts";
import type { Condition } from "../language/condition.ts";
import type { Fault } from "../language/faults.ts";
import { statisticalIncrements } from "../network/analysis/statistics.ts";
import { selectedValues } from "../network/codegen/compiler.ts";
import type { MoveName } from "../network/semantics/synchroniser.ts";
import { ConcreteState } from "../reference/concrete.ts";
import { OwnFault } from "../reference/evaluator.ts";
import { Rational } from "../reference/rational.ts";
import type { Semantics } from "../reference/semantics.ts";
import type { TakenEdge } from "../reference/synchronisation.ts";
import { isInvalidIn, meets } from "../traces/claim.ts";
import { ReplayError } from "../traces/replay-error.ts";
import { bytesOfStep, type ConcreteRun, type ConcreteStep } from "../traces/run.ts";
import { TICKS } from "./clocks.ts";
import type { Ending } from "./moves.ts";
import type { Run } from "./path.ts";

export interface Find {
  readonly run: Run;
  readonly ending: Ending;
}

function edgesOf(name: MoveName, { processes }: CheckedModel): TakenEdge[] {
  return Array.from({ length: name.length / 3 }, (_, at) => {
    const [process, edge, selection] = name.slice(3 * at, 3 * at + 3);
    return { process, edge, select: selectedValues(processes[process].edges[edge].select, selection) };
  });
}

/** Whether it is the overflow of a meta variable that keeps statistics, which an exhaustive search overlooks. */
function isOverlooked(fault: Fault, model: CheckedModel, { poll }: Budget): boolean {
  return (
    fault instanceof OwnFault && [...statisticalIncrements(model, paceOf(poll))].some(({ span }) => span === fault.span)
  );
}

/**
 * Gives the run, with its steps only if `keepsSteps`; undefined if the reference semantics finds no error where the find
 * has one. Throws an `OwnFault` if it cannot tell, and a `ReplayError` if the find is no run or misses its condition.
 */
export function* replay(
  { run: { moves, delays }, ending }: Find,
  condition: Condition,
  semantics: Semantics,
  { keepsSteps, budget }: { readonly keepsSteps: boolean; readonly budget: Budget },
): Task<ConcreteRun | undefined> {
  const run: ConcreteRun = { initial: ConcreteState.initial(semantics), steps: [] };
  let state = run.initial;
  const add = (action: ConcreteStep["action"], next: ConcreteState): void => {
    state = next;
    if (!keepsSteps) return;
    budget.reserve(bytesOfStep(semantics));
    run.steps.push({ action, state });
  };
  for (const [position, ticks] of [...delays, ending.delay].entries()) {
    const failure = (reason: string): Error => new ReplayError(`move ${position + 1} of the swarm's run: ${reason}`);
    const delay = new Rational(BigInt(ticks), BigInt(TICKS));
    const later = state.after(delay);
    if (!later) throw failure(state.whyNotAfter(delay));
    if (ticks > 0) add(delay, later);
    if (position === moves.length) break;
    const transition = state.enabledTransitionBy(edgesOf(moves[position], semantics.model));
    if (transition?.fault instanceof OwnFault || transition?.fault?.severity === "unsupported") throw transition.fault;
    if (!transition || transition.fault) throw failure(transition?.fault?.message ?? "it is not enabled");
    add(transition, state.take(transition));
    yield;
  }
  if (!ending.fault) {
    if (meets(condition, state)) return run;
    throw new ReplayError("the last state of the swarm's run does not settle the query");
  }
  const isError = ending.isInQuery
    ? isInvalidIn(condition, state)
    : state
        .enabledTransitions()
        .some(({ fault }) => fault?.severity === "error" && !isOverlooked(fault, semantics.model, budget));
  return isError ? run : undefined;
}
