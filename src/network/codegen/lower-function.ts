import type { Expression, ModelFunction, Statement, Variable } from "../../language/checked.ts";
import { isOnlyContinuous } from "../../language/continuous.ts";
import { isAggregate, leafCount } from "../../language/leaves.ts";
import { declaredRange } from "../analysis/ranges.ts";
import type { Callee } from "./builder.ts";
import type { Step } from "./form.ts";
import { ExpressionLowering, type Program } from "./lower-expression.ts";
import { constant, int, not, valueTypeOf } from "./values.ts";

/** Lowers a function of the model. The caller converts and checks scalar arguments, and copies a compound result. */
export class FunctionLowering extends ExpressionLowering {
  private readonly owner: ModelFunction;

  constructor(program: Program, owner: ModelFunction) {
    super(program);
    this.owner = owner;
  }

  finish(): Callee {
    const { code, memory } = this;
    const { parameters, body, returns, name, span } = this.owner;
    const inlets = parameters.map((parameter) => {
      const inlet = memory.inletOf(parameter);
      if (parameter.storage === "reference" || !isAggregate(parameter.type)) memory.bind(parameter, inlet);
      else memory.copy(memory.placeOf(parameter), inlet, parameter.type, parameter.span);
      return inlet;
    });
    this.statement(body);
    if (returns.kind === "void") return code.finish(inlets, undefined);
    code.fault({ kind: "error", message: `function ${name} ends without returning a value` }, span);
    return code.finish(inlets, valueTypeOf(returns));
  }

  private block(statement: Statement | undefined): Step[] {
    this.code.open();
    if (statement) this.statement(statement);
    return this.code.close();
  }

  private statement(statement: Statement): void {
    if (isOnlyContinuous(statement)) return;
    const { code, memory } = this;
    const { work } = code;
    // No temporary lives from one statement into another.
    code.height = 0;
    switch (statement.kind) {
      case "block":
        for (const inner of statement.statements) this.statement(inner);
        break;
      case "expression":
        this.run(statement.expression);
        break;
      case "declare":
        this.declare(statement.variable, statement.values);
        break;
      case "if":
        code.when(this.lower(statement.test, "truth"), this.block(statement.whenTrue), this.block(statement.whenFalse));
        break;
      case "loop": {
        code.open();
        code.when(not(this.lower(statement.test, "truth")), [{ kind: "break" }]);
        const exit = code.close();
        const body = this.block(statement.body);
        code.open();
        for (const expression of statement.step) this.run(expression);
        const step = code.close();
        const [before, after] = statement.testFirst ? [exit, []] : [[], exit];
        code.add({ kind: "loop", body: [...before, code.poll(work), ...body], continuing: [...step, ...after] });
        break;
      }
      case "range": {
        const counter = memory.inletOf(statement.variable);
        code.open();
        memory.bind(statement.variable, counter);
        this.statement(statement.body);
        code.closeRange(counter, declaredRange(statement.variable.type), work);
        break;
      }
      case "return": {
        const { returns, span } = this.owner;
        const value = statement.value && memory.checked(this.converted(statement.value, returns), returns, span);
        code.add({ kind: "return", value: returns.kind === "void" ? undefined : value });
        break;
      }
      case "assert": {
        const { test } = statement;
        code.fault({ kind: "error", message: "an assertion fails" }, test.span, not(this.lower(test, "truth")));
        break;
      }
      default:
        code.add({ kind: statement.kind });
    }
  }

  private declare(variable: Variable, values: readonly Expression[]): void {
    const { code, memory } = this;
    const { layout } = this.program;
    const { type, span } = variable;
    if (!isAggregate(type)) {
      const { min, max } = declaredRange(type);
      const unset = constant(valueTypeOf(type), min > 0 || max < 0 ? min : 0);
      memory.bind(variable, values.length > 0 ? memory.checked(this.converted(values[0], type), type, span) : unset);
      return;
    }
    if (values.length === 0) code.perform("zero", [memory.placeOf(variable), int(leafCount(type))], span);
    let address = layout.addressOf(variable) as number;
    for (const value of values) {
      const target = isAggregate(value.type) ? value.type : layout.cells[address].type;
      this.store(constant("address", address), target, value, value.span);
      code.height = 0;
      address += leafCount(target);
    }
  }
}
