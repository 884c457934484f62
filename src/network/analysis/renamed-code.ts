import type { Pace } from "../../base/pace.ts";
import type {
  CheckedModel,
  Edge,
  Expression,
  ModelFunction,
  ScalarSet,
  Statement,
  Type,
  Variable,
} from "../../language/checked.ts";
import { measure, someLeaf } from "../../language/types.ts";
import { operandsOf, partsOf } from "../../language/walk.ts";
import type { Fallibility } from "./fallibility.ts";
import { coordinatesOf, isOf, moved, type Permutation } from "./permutation.ts";

/** Numbers the distinct pieces of code. */
export type Keys = Map<string, number>;

type Key = number;
type Detail = string | number | boolean | undefined;
type Binary = Expression & { kind: "binary" };

/** The unrolled quantifiers. */
const COMMUTATIVE = new Set(["&&", "||", "+"]);

/** Whether a loop's body only gives array elements constant values, one element each time round. */
function isOrderless(loop: Statement & { kind: "range" }, body: Statement = loop.body): boolean {
  if (body.kind === "block") return body.statements.every((inner) => isOrderless(loop, inner));
  if (body.kind !== "expression" || body.expression.kind !== "assign") return false;
  const { target, value } = body.expression;
  if (target.kind !== "index" || target.array.kind !== "variable" || value.kind !== "literal") return false;
  return target.index.kind === "variable" && target.index.variable === loop.variable;
}

function isIndexedBy(type: Type, set: ScalarSet): boolean {
  if (type.kind === "array") return isOf(type.index, set) || isIndexedBy(type.element, set);
  return type.kind === "struct" && type.fields.some((field) => isIndexedBy(field.type, set));
}

/**
 * The code of a model after a permutation of one scalar set has renamed its literals, tables, processes and variables.
 * Two pieces get the same key only if they mean the same.
 */
export class RenamedCode {
  /** Set once some code depends on the order of the members, which renaming does not show. */
  seesOrder = false;
  /** By process: the one that it is renamed to. */
  readonly partners: readonly number[];
  private readonly model: CheckedModel;
  private readonly set: ScalarSet;
  private readonly permutation: Permutation;
  private readonly keys: Keys;
  private readonly fallibility: Fallibility;
  private readonly pace: Pace;
  /** By process, and then the globals. */
  private readonly declared: Variable[][];
  private readonly positions = new Map<Variable, number>();
  private readonly known = new Map<Type | Variable | ModelFunction, Key>();
  /** A local is known by the number of those that are bound before it. */
  private locals = 0;

  constructor(
    model: CheckedModel,
    set: ScalarSet,
    permutation: Permutation,
    keys: Keys,
    fallibility: Fallibility,
    pace: Pace,
  ) {
    this.model = model;
    this.set = set;
    this.permutation = permutation;
    this.keys = keys;
    this.fallibility = fallibility;
    this.pace = pace;
    this.partners = model.processes.map((process, at) => moved(at, coordinatesOf(process, set), permutation));
    this.declared = Array.from({ length: model.processes.length + 1 }, () => []);
    for (const variable of model.variables) {
      pace();
      this.positions.set(variable, this.declared[variable.process ?? model.processes.length].push(variable) - 1);
    }
  }

  /** For a variable of the state, once its process is known to have the key of its partner. */
  partnerOf(variable: Variable): Variable {
    if (variable.process === undefined) return variable;
    return this.declared[this.partners[variable.process]][this.positions.get(variable) as number];
  }

  /** Without the initial location and values. */
  ofProcess(process: number): Key {
    const { locations, edges, priority } = this.model.processes[process];
    return this.key(
      priority,
      this.list(this.declared[process].map(({ type }) => this.ofType(type))),
      this.list(locations.map(({ kind, invariant }) => this.key(kind, invariant && this.of(invariant)))),
      this.list(edges.map((edge) => this.ofEdge(edge))),
    );
  }

  /** All that belongs to no process. */
  ofCommonCode(observed: readonly Expression[]): Key {
    const { beforeUpdate, afterUpdate, channelPriorities } = this.model;
    return this.key(
      ...[observed, beforeUpdate, afterUpdate].map((expressions) => this.ofAll(expressions)),
      this.list(channelPriorities.map(({ channel, level }) => this.key(this.of(channel), level))),
    );
  }

  private key(...details: Detail[]): Key {
    return this.list(details);
  }

  private list(details: readonly Detail[]): Key {
    this.pace(details.length);
    const text = details.join();
    const key = this.keys.get(text) ?? this.keys.size;
    this.keys.set(text, key);
    return key;
  }

  private remembered(owner: Type | Variable | ModelFunction, compute: () => Key): Key {
    const key = this.known.get(owner) ?? compute();
    this.known.set(owner, key);
    return key;
  }

  private ofType(type: Type): Key {
    return this.remembered(type, () => {
      switch (type.kind) {
        case "int":
          return this.key("int", type.min, type.max, isOf(type, this.set));
        case "array":
          return this.key("array", this.ofType(type.index), this.ofType(type.element));
        case "struct":
          return this.key("struct", this.list(type.fields.map((field) => this.ofType(field.type))));
        default:
          return this.key(JSON.stringify(type));
      }
    });
  }

  private bind(variable: Variable): Key {
    const key = this.key(variable.storage, this.locals++, this.ofType(variable.type));
    this.known.set(variable, key);
    return key;
  }

  private scoped(compute: () => Key, first = this.locals): Key {
    const outer = this.locals;
    this.locals = first;
    const key = compute();
    this.locals = outer;
    return key;
  }

  private ofVariable(variable: Variable): Key {
    return this.remembered(variable, () => {
      const { storage, process, type, initial } = variable;
      if (storage === "constant") return this.key(storage, this.ofType(type), this.list(this.renamed(type, initial)));
      if (!this.positions.has(variable)) this.seesOrder = true;
      return this.key(storage, process === undefined ? -1 : this.partners[process], this.positions.get(variable));
    });
  }

  private ofNumber(value: number, type: Type): Detail {
    if (isOf(type, this.set)) return this.permutation[value];
    return type.kind === "double" && Object.is(value, -0) ? "-0" : value;
  }

  private renamed(whole: Type, leaves: readonly number[]): Detail[] {
    const result: Detail[] = leaves.slice();
    const move = (type: Type, from: number, to: number): void => {
      this.pace();
      if (type.kind === "array") {
        const { size } = measure(type.element);
        for (let at = 0; at <= type.index.max - type.index.min; at++)
          move(type.element, from + at * size, to + (isOf(type.index, this.set) ? this.permutation[at] : at) * size);
      } else if (type.kind === "struct") {
        let offset = 0;
        for (const field of type.fields) {
          move(field.type, from + offset, to + offset);
          offset += measure(field.type).size;
        }
      } else {
        result[to] = this.ofNumber(leaves[from], type);
      }
    };
    move(whole, 0, 0);
    return result;
  }

  private ofEdge({ source, target, controllable, select, guard, sync, updates }: Edge): Key {
    return this.scoped(() =>
      this.key(
        source,
        target,
        controllable,
        this.list(select.map((variable) => this.bind(variable))),
        guard && this.of(guard),
        sync?.sends,
        sync && this.of(sync.channel),
        this.ofAll(updates),
      ),
    );
  }

  private ofAll(expressions: readonly Expression[]): Key {
    return this.list(expressions.map((expression) => this.of(expression)));
  }

  private of(expression: Expression): Key {
    const node = (...details: Detail[]): Key =>
      this.key(expression.kind, this.ofType(expression.type), ...details, this.ofAll(operandsOf(expression)));
    switch (expression.kind) {
      case "literal":
        return this.key(
          "literal",
          expression.type.kind,
          isOf(expression.type, this.set),
          this.ofNumber(expression.value, expression.type),
        );
      case "variable":
        return this.ofVariable(expression.variable);
      case "field":
        return node(expression.field);
      case "unary":
        return node(expression.operator);
      case "binary": {
        const { operator, left, right, type } = expression;
        if (COMMUTATIVE.has(operator) && type.kind !== "double") return this.ofCommutative(expression);
        const isEquality = operator === "==" || operator === "!=";
        const scalars = [left, right].filter((side) => isOf(side.type, this.set)).length;
        if (scalars > 0 && !(isEquality && scalars === 2)) this.seesOrder = true;
        return node(operator);
      }
      case "conditional":
        return this.ofProcessChoice(expression) ?? node();
      case "assign":
        return node(expression.operator, expression.yieldsOldValue);
      case "call":
        return node(this.ofFunction(expression.callee));
      case "builtin":
        return node(expression.name);
      case "quantifier": {
        const { operator, variable, body } = expression;
        // The order decides whether an invalid evaluation or a side effect is reached, and how doubles are rounded.
        if (isOf(variable.type, this.set) && !this.fallibility.isHarmless(body)) this.seesOrder = true;
        return this.scoped(() => node(operator, this.bind(variable)));
      }
      case "clockConstraint":
        return node(expression.operator);
      case "inLocation":
        return node(this.partners[expression.process], expression.location);
      case "index":
      case "comma":
      case "reset":
      case "rate":
      case "deadlock":
      case "unsupported":
        return node();
    }
  }

  /** Operands may change places with their neighbours, unless one of the two can fail or has a side effect. */
  private ofCommutative(expression: Binary): Key {
    const groups: Key[][] = [[]];
    const add = (operand: Expression): void => {
      if (operand.kind === "binary" && operand.operator === expression.operator && operand.type.kind !== "double") {
        add(operand.left);
        add(operand.right);
      } else if (this.fallibility.isHarmless(operand)) {
        groups[groups.length - 1].push(this.of(operand));
      } else {
        groups.push([this.of(operand)], []);
      }
    };
    add(expression);
    const sorted = groups.map((keys) => this.list(keys.sort((first, second) => first - second)));
    return this.key(expression.operator, this.list(sorted));
  }

  /** A query finds `P(member)` by a binary search on a scalar, which is a table with one entry for each member. */
  private ofProcessChoice({ test, whenTrue, whenFalse }: Expression & { kind: "conditional" }): Key | undefined {
    if (test.kind !== "binary" || test.operator !== "<=" || !isOf(test.left.type, this.set)) return undefined;
    const member = test.left;
    const entries: Key[] = [];
    const split = (test: Expression, lower: Expression, upper: Expression, first: number, last: number): boolean => {
      if (test.kind !== "binary" || test.operator !== "<=" || test.left !== member) return false;
      const middle = test.right.kind === "literal" ? test.right.value : NaN;
      return middle >= first && middle < last && fill(lower, first, middle) && fill(upper, middle + 1, last);
    };
    const fill = (arm: Expression, first: number, last: number): boolean => {
      if (first < last) return arm.kind === "conditional" && split(arm.test, arm.whenTrue, arm.whenFalse, first, last);
      entries[this.permutation[first]] = this.of(arm);
      return true;
    };
    const isTable = this.fallibility.isHarmless(member) && split(test, whenTrue, whenFalse, 0, this.set.size - 1);
    return isTable ? this.key("choice", this.of(member), this.list(entries)) : undefined;
  }

  private ofFunction(callee: ModelFunction): Key {
    const { parameters, returns, body } = callee;
    const compute = (): Key =>
      this.key(this.ofType(returns), this.list(parameters.map((each) => this.bind(each))), this.ofStatement(body));
    return this.remembered(callee, () => this.scoped(compute, 0));
  }

  private ofStatement(statement: Statement): Key {
    const { set } = this;
    if (statement.kind === "range" && isOf(statement.variable.type, set) && !isOrderless(statement))
      this.seesOrder = true;
    if (statement.kind === "declare") {
      const { variable, values } = statement;
      // A scalar without a value is the first member, and a list gives its values to the members in their order.
      if (values.length === 0 && someLeaf(variable.type, (leaf) => isOf(leaf, set))) this.seesOrder = true;
      if (values.length > 1 && isIndexedBy(variable.type, set)) this.seesOrder = true;
    }
    const detail =
      "variable" in statement ? this.bind(statement.variable) : "testFirst" in statement && statement.testFirst;
    const [expressions, statements] = partsOf(statement);
    return this.key(
      statement.kind,
      detail,
      this.ofAll(expressions),
      this.list(statements.map((inner) => this.ofStatement(inner))),
    );
  }
}
