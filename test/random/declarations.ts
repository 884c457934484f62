// Random types, variables and functions, with their text and their meaning.
import type { Dice } from "./dice.ts";
import { type Access, type Parameter, type Routine, Scope, type Variable } from "./expressions.ts";
import { bare, comma, literal, read, type Term } from "./terms.ts";
import {
  BOOL,
  blank,
  type Cell,
  type Compound,
  converted,
  INT,
  invalid,
  isLeaf,
  type Memory,
  ranged,
  type Store,
  type Type,
  WIDE,
} from "./values.ts";

/** A store stands for a `return`. */
type Completion = Store | "break" | "continue" | undefined;

export interface Statement {
  readonly lines: string[];
  run(memory: Memory): Completion;
}

export interface Declaration extends Statement {
  readonly variable: Variable;
}

/** A scope without names, and the definitions of its types. They are few, so that values of one shape often meet. */
export function emptyScope(dice: Dice, risk: number, isFrugal: boolean): { scope: Scope; lines: string[] } {
  const lines = [`typedef int[${WIDE.min + 1n} - 1, ${WIDE.max}] ${WIDE.name};`];
  const small = dice.pick([ranged(0, 1), ranged(0, 2), ranged(0, 3)]);
  const odd = dice.pick([ranged(1, 3), ranged(2, 5), ranged(-2, 1), ranged(-3, -1)]);
  const leaves = isFrugal ? [BOOL, small, small, odd, INT] : [BOOL, small, odd, INT, INT, WIDE];
  const arrayOf = (element: Type, length: number): Compound => {
    const name = dice.name("array");
    lines.push(`typedef ${element.name} ${name}[${length}];`);
    return { name, shape: `${isLeaf(element) ? "" : element.shape}[${length}]`, parts: Array(length).fill(element) };
  };
  const structOf = (...parts: Type[]): Compound => {
    const [name, fields] = [dice.name("struct"), ["p", "q"]];
    lines.push(`typedef struct { ${parts.map((part, at) => `${part.name} ${fields[at]};`).join(" ")} } ${name};`);
    return { name, shape: `{${parts.map((part) => (isLeaf(part) ? "" : part.shape))}}`, parts, fields };
  };
  const length = dice.pick([2, 2, 3]);
  const make = dice.choose<(leaf: Type) => Compound>({
    arrays: [3, () => (leaf) => arrayOf(leaf, length)],
    structs: [3, () => (leaf) => structOf(leaf, dice.pick([leaf, INT]))],
    "arrays in structs": [1, () => (leaf) => structOf(dice.pick(leaves), arrayOf(leaf, 2))],
    "structs in arrays": [0.7, () => (leaf) => arrayOf(structOf(leaf, dice.pick(leaves)), 2)],
    matrices: [0.5, () => (leaf) => arrayOf(arrayOf(leaf, 2), 2)],
  });
  const compounds = [make(dice.pick([INT, INT, small])), make(dice.pick([BOOL, BOOL, small, odd]))];
  return { scope: new Scope(dice, { leaves, compounds, risk, isFrugal }), lines };
}

function someType({ dice, style }: Scope, compoundPercent: number): Type {
  return dice.pick<Type>(dice.chance(compoundPercent) ? style.compounds : style.leaves);
}

/** A list in braces, or a single value. */
function initialiser(dice: Dice, type: Type, leaf: (type: Type) => Term): Term {
  if (isLeaf(type)) return leaf(type);
  const parts = type.parts.map((part) => initialiser(dice, part, leaf));
  const texts = parts.map(({ text }) => text);
  const evaluate = (memory: Memory) => parts.map((part, at) => converted(part.evaluate(memory), type.parts[at]));
  return { text: `{ ${texts.join(", ")} }`, type, evaluate };
}

function declaration(prefix: string, variable: Variable, initial: Term | undefined): Declaration {
  const { name, type } = variable;
  return {
    variable,
    lines: [`${prefix}${type.name} ${name}${initial ? ` = ${initial.text}` : ""};`],
    run: (memory) => void memory.set(name, initial ? converted(initial.evaluate(memory), type) : blank(type)),
  };
}

/** A variable or a constant outside any function. */
export function declareVariable(scope: Scope, type = someType(scope, 35)): Declaration {
  const { dice } = scope;
  const prefix = dice.choose({ variable: [7, () => ""], meta: [3, () => "meta "], constant: [1, () => "const "] });
  const isWritable = prefix !== "const ";
  const leaf = (part: Type): Term => {
    const { min, max } = part as typeof INT;
    const wanted = (scope.constant().evaluate(new Map()) as Cell).value;
    return literal(wanted >= min && wanted <= max ? wanted : dice.pick(max > 100n ? [0n, 1n] : [min, max]));
  };
  const initial = !isWritable || dice.feature("initialised variable", 60) ? initialiser(dice, type, leaf) : undefined;
  return declaration(prefix, { name: dice.name("v"), type, isWritable, isState: isWritable }, initial);
}

function declareLocal(scope: Scope, type = someType(scope, 20)): Declaration {
  const { dice } = scope;
  // Nothing says whether a list is stored leaf by leaf, so its values have no effects.
  const listed = () => initialiser(dice, type, (leaf) => scope.limitedTo("reads").value(leaf, 0) as Term);
  const initial = dice.choose<Term | undefined>({
    "local without initialiser": [2, () => undefined],
    "local with a value": [2, () => scope.value(type, 1)],
    "local with a list": [!isLeaf(type) && 4, listed],
  });
  return declaration("", { name: dice.name("l"), type, isWritable: true }, initial);
}

function sequence(statements: Statement[]): Statement {
  return {
    lines: statements.flatMap(({ lines }) => lines),
    run(memory) {
      for (const statement of statements) {
        const completion = statement.run(memory);
        if (completion) return completion;
      }
      return undefined;
    },
  };
}

function braced(head: string, { lines }: Statement, tail = ""): string[] {
  return [`${head} {`, ...lines.map((line) => `  ${line}`), `}${tail}`];
}

/** The statements of one function. */
class Body {
  private readonly returns: Type | undefined;

  constructor(returns: Type | undefined) {
    this.returns = returns;
  }

  whole(outer: Scope): Statement {
    const { returns } = this;
    const locals = outer.dice.list(1, 2, (at) => declareLocal(outer, at === 0 ? returns : undefined));
    const scope = outer.with(locals.map(({ variable }) => variable));
    const statements = scope.dice.list(returns ? 0 : 1, 3, () => this.statement(scope, 2, false));
    return sequence([...locals, ...statements, ...(returns ? [this.exit(scope)] : [])]);
  }

  private block(outer: Scope, depth: number, isInLoop: boolean): Statement {
    const locals = outer.dice.feature("local in a block", 20) ? [declareLocal(outer)] : [];
    const scope = outer.with(locals.map(({ variable }) => variable));
    return sequence([...locals, ...scope.dice.list(1, 2, () => this.statement(scope, depth - 1, isInLoop))]);
  }

  private statement(scope: Scope, depth: number, isInLoop: boolean): Statement {
    const { dice } = scope;
    const jump = (word: "break" | "continue"): Statement => ({ lines: [`${word};`], run: () => word });
    const inner = () => this.block(scope, depth, isInLoop);
    return dice.choose<Statement>({
      "expression statement": [5, () => statementOf(scope.effect(dice.between(1, 2)))],
      "statement on one variable": [2, () => statementOf(scope.narrowed().effect(dice.between(1, 2)))],
      if: [depth > 0 && 1, () => this.branch(scope, inner())],
      "if with else": [depth > 0 && 1, () => this.branch(scope, inner(), inner())],
      loop: [depth > 0 && 2, () => this.loop(scope, depth)],
      "early return": [1, () => this.branch(scope, this.exit(scope))],
      "break or continue": [isInLoop && 1.5, () => this.branch(scope, jump(dice.pick(["break", "continue"] as const)))],
      assert: [scope.style.risk / 50, () => assertion(scope.limitedTo("reads").condition(0))],
    });
  }

  private branch(scope: Scope, whenTrue: Statement, whenFalse?: Statement): Statement {
    const condition = scope.condition(scope.dice.below(2));
    const test = scope.dice.feature("comma in a condition", 10) ? comma(scope.effect(0), condition) : condition;
    return {
      lines: [...braced(`if (${bare(test)})`, whenTrue), ...(whenFalse ? braced("else", whenFalse) : [])],
      run: (memory) => (read(test, memory) ? whenTrue : whenFalse)?.run(memory),
    };
  }

  /** Every loop counts up to a small limit, in a variable that its body cannot change. */
  private loop(scope: Scope, depth: number): Statement {
    const { dice } = scope;
    const [name, last] = [dice.name("k"), dice.between(1, 2)];
    const body = this.block(scope.with([{ name, type: ranged(0, last), isWritable: false }]), depth, true);
    const counted = (first: number, lines: string[]) =>
      braced("", { ...body, lines: [`int ${name} = ${first};`, ...lines] });
    const stepping = { ...body, lines: [`${name}++;`, ...braced("", body)] };
    const lines = dice.choose({
      "ranged for": [2, () => braced(`for (${name} : int[0,${last}])`, body)],
      for: [1, () => counted(7, braced(`for (${name} = 0; ${name} <= ${last}; ${name}++)`, body))],
      while: [1, () => counted(-1, braced(`while (++${name} <= ${last})`, body))],
      do: [1, () => counted(-1, braced("do", stepping, ` while (${name} < ${last});`))],
    });
    const run = (memory: Memory): Completion => {
      for (let value = 0n; value <= last; value++) {
        memory.set(name, { value });
        const completion = body.run(memory);
        if (completion === "break") break;
        if (completion && completion !== "continue") return completion;
      }
      return undefined;
    };
    return { lines, run };
  }

  private exit(scope: Scope): Statement {
    const { returns } = this;
    if (!returns) return { lines: ["return;"], run: () => [] };
    // The first local has this type, so there is a value.
    const value = scope.value(returns, scope.dice.between(0, 2)) as Term;
    return { lines: [`return ${value.text};`], run: (memory) => converted(value.evaluate(memory), returns) };
  }
}

export function statementOf(term: Term): Statement {
  return { lines: [`${bare(term)};`], run: (memory) => void term.evaluate(memory) };
}

function assertion(test: Term): Statement {
  return { lines: [`assert(${test.text});`], run: (memory) => (read(test, memory) ? undefined : invalid()) };
}

export function declareFunction(scope: Scope, result?: Type): Routine {
  const { dice } = scope;
  const access = dice.choose<Access>({
    "function of its arguments": [3, () => "none"],
    "function that reads": [2, () => "reads"],
    "function that writes": [2, () => "writes"],
  });
  const parameters = dice.list(0, 2, (): Parameter => {
    const [isReference, isWritable] = dice.choose({
      "value parameter": [4, () => [false, true]],
      "reference parameter": [2, () => [true, true]],
      "constant reference": [1, () => [true, false]],
    });
    return { name: dice.name("a"), type: someType(scope, 20), isReference, isWritable };
  });
  const returns = result ?? (access === "writes" && dice.chance(40) ? undefined : someType(scope, 20));
  const body = new Body(returns).whole(scope.limitedTo(access).with(parameters));
  const name = dice.name("f");
  const heads = parameters.map(
    ({ name, type, isReference, isWritable }) =>
      `${isWritable ? "" : "const "}${type.name} ${isReference ? "&" : ""}${name}`,
  );
  const lines = braced(`${returns?.name ?? "void"} ${name}(${heads.join(", ")})`, body);
  return { name, parameters, returns, access, lines, run: (memory) => (body.run(memory) as Store) ?? [] };
}
