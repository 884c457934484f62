import type { Expression, ModelFunction, Statement, Type, Variable } from "../../language/checked.ts";
import { isOnlyContinuous } from "../../language/continuous.ts";
import { isAggregate, leafCount } from "../../language/leaves.ts";
import { mentions, partsOf } from "../../language/walk.ts";
import { declaredRange } from "../analysis/ranges.ts";
import { ExpressionEmitter } from "./emit-expression.ts";
import { CHARACTERS_IN_AN_ITERATION, type Linker, metered } from "./emitter.ts";

function makesCall(statement: Statement): boolean {
  const [expressions, statements] = partsOf(statement);
  return expressions.some((expression) => mentions(expression, "call")) || statements.some(makesCall);
}

/** Writes the JavaScript for a function of the model. */
export class FunctionEmitter extends ExpressionEmitter {
  private readonly owner: ModelFunction;

  constructor(linker: Linker, owner: ModelFunction) {
    super(linker);
    this.owner = owner;
  }

  emit(): string {
    const { parameters, body, returns, name, span } = this.owner;
    const entry = parameters.map((parameter, position) => `${this.receive(parameter, `p${position}`)};`).join("");
    const message = this.linker.constant(`function ${name} ends without returning a value`);
    const end = returns.kind === "void" ? "return 0" : `m.fail(${message},${this.site(span)})`;
    const code = `${entry}${this.statement(body)}${end}`;
    // Calls can multiply without any loop. A short function that makes none is paid for by its caller.
    const isCheap = code.length < CHARACTERS_IN_AN_ITERATION && !makesCall(body);
    const names = parameters.map((_, position) => `p${position}`).join();
    return `(${names})=>{${this.declarations()}${isCheap ? code : metered(code)}}`;
  }

  private receive(parameter: Variable, argument: string): string {
    const { type, storage, span } = parameter;
    if (storage === "reference" || !isAggregate(type)) return this.bind(parameter, argument);
    const address = this.linker.layout.addressOf(parameter) as number;
    return this.copy({ address }, { code: argument }, type, span);
  }

  private statement(statement: Statement): string {
    const inUse = this.temporariesInUse;
    return this.releasing(inUse, isOnlyContinuous(statement) ? ";" : this.codeOf(statement));
  }

  private codeOf(statement: Statement): string {
    switch (statement.kind) {
      case "block":
        return `{${statement.statements.map((inner) => this.statement(inner)).join("")}}`;
      case "expression":
        return `${this.value(statement.expression)};`;
      case "declare":
        return `{${this.declare(statement.variable, statement.values)};}`;
      case "if": {
        const otherwise = statement.whenFalse ? `else{${this.statement(statement.whenFalse)}}` : "";
        return `if(${this.test(statement.test)}){${this.statement(statement.whenTrue)}}${otherwise}`;
      }
      case "loop": {
        const test = this.test(statement.test);
        const step = statement.step.map((expression) => this.value(expression)).join();
        const body = `{${metered(this.statement(statement.body), test.length + step.length)}}`;
        return statement.testFirst ? `for(;${test};${step})${body}` : `do${body}while(${test});`;
      }
      case "range": {
        const { min, max } = declaredRange(statement.variable.type);
        const body = metered(`${this.bind(statement.variable, "i")};${this.statement(statement.body)}`);
        return `for(let i=${min};i<=${max};i++){${body}}`;
      }
      case "return": {
        const { returns, span } = this.owner;
        if (!statement.value) return "return 0;";
        if (isAggregate(returns)) return `return ${this.value(statement.value)};`;
        return `return ${this.checked(this.converted(statement.value, returns), returns, span)};`;
      }
      case "assert": {
        const failure = `m.fail(${this.linker.constant("an assertion fails")},${this.site(statement.test.span)})`;
        return `if(!${this.test(statement.test)})${failure};`;
      }
      default:
        return `${statement.kind};`;
    }
  }

  private declare(variable: Variable, values: readonly Expression[]): string {
    const { type, span } = variable;
    if (!isAggregate(type)) {
      if (values.length > 0) return this.bind(variable, this.checked(this.converted(values[0], type), type, span));
      const { min, max } = declaredRange(type);
      return this.bind(variable, `${min > 0 || max < 0 ? min : 0}`);
    }
    const { layout } = this.linker;
    let address = layout.addressOf(variable) as number;
    if (values.length === 0) return `m.zero(${address},${leafCount(type)})`;
    const stores = values.map((value) => {
      const target: Type = isAggregate(value.type) ? value.type : layout.cells[address].type;
      const inUse = this.temporariesInUse;
      const store = this.releasing(inUse, this.storeAt({ address }, target, value, value.span));
      address += leafCount(target);
      return store;
    });
    return stores.join(";");
  }
}
