import type { CheckedModel, Expression, Type, Variable } from "../language/checked.ts";
import { expressionsOfModel, rootsOf, walk } from "../language/walk.ts";

/**
 * The location of each process, then each leaf of each variable. NaN is a value that is not known: that of a clock, of a
 * double that changes, or of a variable that the state leaves open.
 */
export type DiscreteState = readonly number[];

export interface Leaf {
  readonly name: string;
  readonly type: Type;
  /** The clock's number, from 1; 0 for anything else, hybrid clocks included. */
  readonly clock: number;
  /** Whether the model has an assignment to its variable. */
  readonly isAssigned: boolean;
}

/** The variables that some assignment of the model may change. */
function assignedIn(model: CheckedModel): Set<Variable> {
  const assigned = new Set<Variable>();
  const note = (target: Expression): void => {
    for (const root of rootsOf(target)) assigned.add(root);
  };
  walk(expressionsOfModel(model), {
    expression: (expression) => {
      if (expression.kind === "assign") note(expression.target);
      if (expression.kind !== "call") return;
      for (const [at, parameter] of expression.callee.parameters.entries()) {
        if (parameter.storage === "reference" && assigned.has(parameter)) note(expression.operands[at]);
      }
    },
  });
  return assigned;
}

/** What each position of a discrete state holds. */
export class StateVector {
  readonly leaves: Leaf[] = [];
  /** By clock number. */
  readonly clockNames: string[] = ["0"];
  readonly initialClocks: number[] = [0];
  readonly initial: number[] = [];
  /** The positions of the integers and booleans. */
  readonly integers: number[] = [];
  /** The positions of the doubles that change, which no symbolic state tracks. */
  readonly untracked: number[] = [];
  private readonly positions = new Map<Variable, number>();

  constructor(model: CheckedModel) {
    for (const { name, locations, initial } of model.processes) {
      this.leaves.push({ name, type: { kind: "int", min: 0, max: locations.length - 1 }, clock: 0, isAssigned: true });
      this.initial.push(initial);
    }
    const assigned = assignedIn(model);
    for (const variable of model.variables) {
      this.positions.set(variable, this.leaves.length);
      this.add(variable, variable.name, variable.type, assigned.has(variable));
    }
  }

  positionOf(variable: Variable): number {
    return this.positions.get(variable) as number;
  }

  private add(variable: Variable, name: string, type: Type, isAssigned: boolean): void {
    if (type.kind === "array") {
      for (let index = type.index.min; index <= type.index.max; index++) {
        this.add(variable, `${name}[${index}]`, type.element, isAssigned);
      }
    } else if (type.kind === "struct") {
      for (const field of type.fields) this.add(variable, `${name}.${field.name}`, field.type, isAssigned);
    } else {
      const position = this.leaves.length;
      const value = variable.initial[position - this.positionOf(variable)];
      const isClock = type.kind === "clock" && !type.hybrid;
      const isUntracked = type.kind === "double" && isAssigned;
      this.leaves.push({ name, type, clock: isClock ? this.clockNames.push(name) - 1 : 0, isAssigned });
      this.initial.push(type.kind === "clock" || isUntracked ? NaN : value);
      if (isClock) this.initialClocks.push(value);
      if (isUntracked) this.untracked.push(position);
      if (type.kind === "int" || type.kind === "bool") this.integers.push(position);
    }
  }
}
