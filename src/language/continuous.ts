import type { Expression, ModelFunction, Statement, Type } from "./checked.ts";
import { operandsOf, partsOf, rootsOf } from "./walk.ts";

function isContinuousType(type: Type): boolean {
  if (type.kind === "array") return isContinuousType(type.element);
  if (type.kind === "struct") return type.fields.every((field) => isContinuousType(field.type));
  return type.kind === "double" || (type.kind === "clock" && type.hybrid);
}

/** What code may change: nothing, only doubles and hybrid clocks of the state, or something that matters. */
type Reach = number;
const NOTHING: Reach = 0;
const CONTINUOUS: Reach = 1;
const DISCRETE: Reach = 2;

const ofFunctions = new WeakMap<ModelFunction, Reach>();

function reachOfWrite(target: Expression, ownsLocals: boolean): Reach {
  const storages = rootsOf(target).map(({ storage }) => storage);
  if (storages.every((storage) => storage === "local")) return ownsLocals ? NOTHING : DISCRETE;
  const isState = storages.every((storage) => storage === "state" || storage === "meta");
  return isState && isContinuousType(target.type) ? CONTINUOUS : DISCRETE;
}

/** `ownsLocals` says that the whole function is under consideration, so that its locals die with it. */
function reachOfExpression(expression: Expression, ownsLocals: boolean): Reach {
  let reach = NOTHING;
  if (expression.kind === "assign") reach = reachOfWrite(expression.target, ownsLocals);
  if (expression.kind === "reset") reach = reachOfWrite(expression.clock, ownsLocals);
  if (expression.kind === "unsupported") reach = DISCRETE;
  if (expression.kind === "call") {
    reach = ofFunctions.get(expression.callee) ?? reachOfStatement(expression.callee.body, true);
    ofFunctions.set(expression.callee, reach);
  }
  return Math.max(reach, ...operandsOf(expression).map((operand) => reachOfExpression(operand, ownsLocals)));
}

function reachOfStatement(statement: Statement, ownsLocals: boolean): Reach {
  if (!ownsLocals && ["return", "break", "continue", "declare"].includes(statement.kind)) return DISCRETE;
  const [expressions, statements] = partsOf(statement);
  let reach = NOTHING;
  for (const expression of expressions) reach = Math.max(reach, reachOfExpression(expression, ownsLocals));
  for (const inner of statements) reach = Math.max(reach, reachOfStatement(inner, ownsLocals));
  return reach;
}

/** Whether code serves statistical checking alone: it changes doubles or hybrid clocks, and nothing else. */
export function isOnlyContinuous(statement: Statement): boolean {
  return reachOfStatement(statement, false) === CONTINUOUS;
}
