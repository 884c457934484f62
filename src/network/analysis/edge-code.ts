import type { CheckedModel, Edge, Expression, Variable } from "../../language/checked.ts";
import { conjunctsOf } from "../../language/walk.ts";
import type { Access, Accesses, Part } from "./accesses.ts";
import { MANY } from "./slice.ts";
import type { Validity } from "./validity.ts";

/** An update, or a conjunct of a guard. */
export interface Code extends Access {
  readonly expression: Expression;
  /** Whether it is proved valid in each state of the model in which it runs. */
  readonly isValid: boolean;
}

export interface EdgeCode {
  readonly edge: Edge;
  readonly conjuncts: readonly Code[];
  readonly updates: readonly Code[];
}

/** Gives a function that describes the edges of a process, which must have no branch point. */
export function edgeCodeIn(
  model: CheckedModel,
  accesses: Accesses,
  validity: Validity,
): (process: number) => EdgeCode[] {
  // For each variable that is written, the process that does so, or `MANY`.
  const writers = new Map<Variable, number>();
  model.processes.forEach(({ edges }, at) => {
    for (const { variable } of accesses.of(edges.flatMap(({ updates }) => updates)).changes)
      writers.set(variable, (writers.get(variable) ?? at) === at ? at : MANY);
  });
  const described = (expression: Expression, isValid: boolean): Code => ({
    ...accesses.of([expression]),
    expression,
    isValid,
  });
  return (process) =>
    model.processes[process].edges.map((edge) => {
      const isOthers = ({ variable }: Part): boolean => (writers.get(variable) ?? process) !== process;
      validity.forget();
      const conjuncts = (edge.guard ? conjunctsOf(edge.guard) : []).map((each) =>
        described(each, validity.provesTest(each)),
      );
      // The sender's updates, and those of earlier receivers, come between a receiver's guard and its own.
      if (edge.sync && !edge.sync.sends) validity.forget(isOthers);
      return { edge, conjuncts, updates: edge.updates.map((each) => described(each, validity.provesUpdate(each))) };
    });
}
