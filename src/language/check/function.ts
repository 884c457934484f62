/** Functions and their statements. */

import type { Expression, Statement, Type, Variable } from "../checked.ts";
import { LIMITS } from "../limits.ts";
import type {
  ExpressionSyntax,
  FunctionSyntax,
  Name,
  Signature,
  StatementSyntax,
  VariableDeclarator,
} from "../parse/syntax.ts";
import { abandon, attempt, mapAll } from "../reporter.ts";
import { describeType, isData } from "../types.ts";
import { depthOf } from "../walk.ts";
import { isFixed } from "./build.ts";
import { type Context, countCells, countNodes, declare, fail, innerContext } from "./context.ts";
import { bind, checkExpression, checkUpdates, typeChecker } from "./expression.ts";
import { asIntegral, asValueOf } from "./operator.ts";
import type { Effects } from "./scope.ts";
import { noteSpecialFunction } from "./start-hooks.ts";
import { checkInitialiser, constantValues, declareType, define } from "./variable.ts";

/** Where a statement stands. */
interface Frame {
  readonly name: Name;
  readonly returns: Type;
  readonly inLoop: boolean;
}

const NOTHING: Statement = { kind: "block", statements: [] };

export function declareExternal(context: Context, { name, returns, parameters }: Signature): void {
  noteSpecialFunction(context, name, parameters.length, true);
  declare(context, name, () => {
    mapAll(parameters, (parameter) => typeChecker.declarator(context, parameter));
    return { kind: "external", returns: typeChecker.type(context, returns).type, arity: parameters.length };
  });
}

export function declareFunction(outer: Context, syntax: FunctionSyntax): void {
  const { name } = syntax;
  noteSpecialFunction(outer, name, syntax.parameters.length, false);
  declare(outer, name, () => {
    outer.scope.own.set(name.text, { kind: "unfinished" });
    const effects: Effects = { writesState: false, writtenReferences: new Set(), callDepth: 1, locals: 0 };
    const context = { ...innerContext(outer), effects };
    const parameters: Variable[] = [];
    const constParameters = new Set<Variable>();
    for (const parameter of syntax.parameters) {
      declare(context, parameter.name, () => {
        const { type, prefixes } = typeChecker.declarator(context, parameter);
        const variable = localVariable(context, parameter.name, type, parameter.reference ? "reference" : "local");
        const writable = !prefixes.includes("const");
        parameters.push(variable);
        if (!writable) constParameters.add(variable);
        return { kind: "variable", variable, writable };
      });
    }
    const returns = typeChecker.type(outer, syntax.returns).type;
    if (!isData(returns)) fail(outer, syntax.returns.span, `a function cannot return ${describeType(returns)}`);
    const body = checkStatement(context, { name, returns, inLoop: false }, syntax.body);
    if (returns.kind !== "void" && !mayReturn(syntax.body))
      outer.reporter.report(name, `'${name.text}' never returns a value`);
    if (parameters.length < syntax.parameters.length) abandon();
    if (body && depthOf(body) > LIMITS.nestingWithCalls) {
      fail(
        outer,
        name,
        `with the functions that it calls, this nests deeper than the limit of ${LIMITS.nestingWithCalls}`,
      );
    }
    // Running a body that lost a faulty statement would only give further errors.
    const reason = `'${name.text}' cannot be run until the errors before this one are fixed`;
    const stub: Statement = {
      kind: "expression",
      expression: { kind: "unsupported", reason, type: returns, span: name },
    };
    const callee = { name: name.text, parameters, returns, body: body ?? stub, span: name };
    return { kind: "function", callee, effects, constParameters };
  });
}

function localVariable(context: Context, name: Name, type: Type, storage: "local" | "reference"): Variable {
  if (context.effects && ++context.effects.locals === LIMITS.locals + 1) {
    context.reporter.report(name, `a function can have at most ${LIMITS.locals} parameters and variables`);
  }
  if (storage === "local") {
    if (!isData(type)) fail(context, name, "a function can have a clock or a channel only as a reference parameter");
    countCells(context, name, type);
  }
  return { name: name.text, type, storage, initial: [], span: name };
}

function mayReturn(syntax: StatementSyntax): boolean {
  switch (syntax.kind) {
    case "block":
      return syntax.statements.some(mayReturn);
    case "if":
      return mayReturn(syntax.whenTrue) || (syntax.whenFalse !== undefined && mayReturn(syntax.whenFalse));
    case "loop":
    case "range":
      return mayReturn(syntax.body);
    default:
      return syntax.kind === "return" || syntax.kind === "broken";
  }
}

/** Undefined for a statement with a fault. */
function checkStatement(context: Context, frame: Frame, syntax: StatementSyntax): Statement | undefined {
  return attempt(() => statementOf(context, frame, syntax));
}

function sequence(statements: readonly (Statement | undefined)[]): Statement {
  const complete = statements.map((statement) => statement ?? abandon());
  return complete.length === 1
    ? complete[0]
    : { kind: "block", statements: complete.filter((each) => each !== NOTHING) };
}

function checkTest(context: Context, syntax: ExpressionSyntax): Expression | undefined {
  return attempt(() => asIntegral(context, checkExpression(context, syntax)));
}

function statementOf(context: Context, frame: Frame, syntax: StatementSyntax): Statement {
  countNodes(context, frame.name, 1);
  switch (syntax.kind) {
    case "block": {
      const inner = innerContext(context);
      const statements = syntax.statements.map((statement) => checkStatement(inner, frame, statement));
      return {
        kind: "block",
        statements: statements.map((each) => each ?? abandon()).filter((each) => each !== NOTHING),
      };
    }
    case "broken":
      context.scope.markBroken(syntax.names);
      return abandon();
    case "typedef":
      for (const declarator of syntax.declarators) declareType(context, declarator);
      return NOTHING;
    case "variables":
      return sequence(syntax.declarators.map((declarator) => declareLocal(context, declarator)));
    case "expressions":
      return sequence(
        checkUpdates(context, syntax.expressions).map((expression) => ({ kind: "expression", expression })),
      );
    case "if": {
      const test = checkTest(context, syntax.test);
      const whenTrue = checkStatement(innerContext(context), frame, syntax.whenTrue);
      const whenFalse = syntax.whenFalse && statementOf(innerContext(context), frame, syntax.whenFalse);
      return test && whenTrue ? { kind: "if", test, whenTrue, whenFalse } : abandon();
    }
    case "loop": {
      const test = checkTest(context, syntax.test);
      const step = attempt(() => checkUpdates(context, syntax.step));
      const body = statementOf(innerContext(context), { ...frame, inLoop: true }, syntax.body);
      return test && step ? { kind: "loop", test, testFirst: syntax.testFirst, step, body } : abandon();
    }
    case "range": {
      const inner = innerContext(context);
      const variable = bind(inner, syntax.binding.name, typeChecker.range(context, syntax.binding.type));
      return { kind: "range", variable, body: statementOf(inner, { ...frame, inLoop: true }, syntax.body) };
    }
    case "return": {
      if (syntax.value)
        return { kind: "return", value: asValueOf(context, frame.returns, checkExpression(context, syntax.value)) };
      if (frame.returns.kind !== "void")
        fail(context, syntax.span, `this function must return ${describeType(frame.returns)}`);
      return { kind: "return" };
    }
    case "assert":
      return { kind: "assert", test: checkTest(context, syntax.test) ?? abandon() };
    default:
      return frame.inLoop ? { kind: syntax.kind } : fail(context, syntax.span, `'${syntax.kind}' is outside a loop`);
  }
}

function declareLocal(context: Context, declarator: VariableDeclarator): Statement | undefined {
  const { name, initialiser } = declarator;
  let statement: Statement | undefined;
  declare(context, name, () => {
    const { type, prefixes } = typeChecker.declarator(context, declarator);
    const writable = !prefixes.includes("const");
    if (!writable && !initialiser) fail(context, name, `the constant '${name.text}' needs a value`);
    const variable = localVariable(context, name, type, "local");
    const fillings = initialiser ? attempt(() => checkInitialiser(context, type, initialiser)) : [];
    if (!writable && (fillings ?? abandon()).every(({ value }) => isFixed(value, "constant"))) {
      const meaning = define(context, name, type, "constant", constantValues(context, fillings ?? []), []);
      statement = NOTHING;
      return meaning;
    }
    statement = fillings && { kind: "declare", variable, values: fillings.map(({ value }) => value) };
    return { kind: "variable", variable, writable };
  });
  return statement;
}
