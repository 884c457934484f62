// Random programs without choices: one process runs a list of updates, so the generator knows every value.
import { declareFunction, declareVariable, emptyScope, statementOf } from "./declarations.ts";
import type { Dice } from "./dice.ts";
import type { Scope, Variable } from "./expressions.ts";
import { edge, type Sketch, template } from "./sketch.ts";
import { assignment, bare, read, type Term, variable } from "./terms.ts";
import { blank, cellsOf, Invalid, isLeaf, leafNames, type Memory, numeral, type Type, WIDE } from "./values.ts";

interface Step {
  /** Its guard compares each with the right value. */
  probes: Term[];
  updates: Term[];
}

/** Whatever is taken out of its lists, `outcomeOf` still gives its meaning. */
export interface Program {
  declarations: { lines: string[]; variable?: Variable; run?: (memory: Memory) => unknown }[];
  construct: Term[];
  begin: Term[];
  /** Only the last block of each kind counts. */
  before: Term[];
  after: Term[];
  steps: Step[];
  /** The initial value of a clock, if it has one. */
  start: number[];
}

export interface Outcome {
  sketch: Sketch;
  /** The location where the run ends. If `isInvalid`, the edge out of it is an invalid evaluation. */
  end: string;
  isInvalid: boolean;
  /** What holds at the end: one equation for each leaf of a variable, and one for the clock. */
  facts: string[];
}

function isValid(run: () => unknown): boolean {
  try {
    run();
    return true;
  } catch (thrown) {
    if (thrown instanceof Invalid) return false;
    throw thrown;
  }
}

function initialMemory({ declarations, construct, begin }: Program): Memory {
  const memory: Memory = new Map();
  for (const { run } of declarations) run?.(memory);
  for (const term of [...construct, ...begin]) term.evaluate(memory);
  return memory;
}

function update({ before, after }: Program, updates: Term[], memory: Memory): void {
  for (const term of [...before.slice(-1), ...updates, ...after.slice(-1)]) term.evaluate(memory);
}

export function outcomeOf(program: Program): Outcome {
  const { declarations, construct, begin, before, after, steps, start } = program;
  const memory = initialMemory(program);
  const factsNow = () =>
    declarations.flatMap(({ variable }) => {
      if (!variable) return [];
      const cells = cellsOf(memory.get(variable.name) ?? []);
      return leafNames(variable.name, variable.type).map((name, at) => `${name} == ${numeral(cells[at].value)}`);
    });
  let [facts, reached] = [factsNow(), 0];
  const edges = steps.map(({ probes, updates }, at) => {
    const guard = probes.map(({ text }) => `${text} == 0`);
    const run = () => {
      for (const [position, probe] of probes.entries())
        guard[position] = `${probe.text} == ${numeral(read(probe, memory))}`;
      update(program, updates, memory);
    };
    if (reached === at && isValid(run)) [facts, reached] = [factsNow(), at + 1];
    return edge(`L${at}`, `L${at + 1}`, { guard, updates: updates.map(bare) });
  });
  const hook = (name: string, terms: Term[]) =>
    terms.length > 0 ? [`void ${name}() {`, ...terms.flatMap((term) => statementOf(term).lines), "}"] : [];
  const texts = [
    [`clock x${start.map((value) => ` = ${value}`)};`],
    ...declarations.map(({ lines }) => lines),
    hook("__ON_BEGIN__", begin),
    hook("__ON_CONSTRUCT__", construct),
    before.map((term) => `before_update { ${bare(term)} }`),
    after.map((term) => `after_update { ${bare(term)} }`),
  ];
  const locations = [...edges, 0].map((_, at) => ({ name: `L${at}`, kind: ["urgent" as const], invariant: [] }));
  return {
    sketch: { declarations: texts, templates: [template("P", { locations, edges })] },
    end: `P.L${reached}`,
    isInvalid: reached < steps.length,
    facts: [...facts, `x == ${start[0] ?? 0}`],
  };
}

/** The same shape, with room for any integer. */
function widened(type: Type): Type {
  return isLeaf(type) ? WIDE : { ...type, parts: type.parts.map(widened) };
}

function declarator(type: Type, name: string): string {
  if (isLeaf(type)) return `${type.name} ${name}`;
  if (!type.fields) return declarator(type.parts[0], `${name}[${type.parts.length}]`);
  return `struct { ${type.fields.map((field, at) => `${declarator(type.parts[at], field)};`).join(" ")} } ${name}`;
}

function declarationsOf(dice: Dice): { scope: Scope; declarations: Program["declarations"] } {
  let { scope, lines } = emptyScope(dice, dice.pick([0, 5, 20]), false);
  const declarations: Program["declarations"] = lines.map((line) => ({ lines: [line] }));
  const types = [...scope.style.compounds, ...dice.list(2, 4, () => undefined)];
  for (let at = 0; at < types.length || !scope.canWrite; at++) {
    const declared = declareVariable(scope, types[at]);
    declarations.push(declared);
    scope = scope.with([declared.variable]);
  }
  const results = [...scope.style.compounds.filter(() => dice.chance(40)), ...dice.list(0, 3, () => undefined)];
  for (const returns of dice.shuffled(results)) {
    const routine = declareFunction(scope, returns);
    declarations.push({ lines: routine.lines });
    scope = scope.with([], [routine]);
  }
  return { scope, declarations };
}

export function randomProgram(dice: Dice): Program {
  const { scope, declarations } = declarationsOf(dice);
  const start = dice.feature("initial value of a clock", 30) ? [dice.pick([1, 3, 50])] : [];
  const program: Program = { declarations, construct: [], begin: [], before: [], after: [], steps: [], start };
  const runs = () =>
    isValid(() => {
      const memory = initialMemory(program);
      for (const { probes, updates } of [...program.steps, { probes: [], updates: [] }]) {
        for (const probe of probes) probe.evaluate(memory);
        update(program, updates, memory);
      }
    });
  const addIfValid = <T>(list: T[], item: T): void => {
    if (list.push(item) && !runs()) list.pop();
  };
  /** A variable of its own has just the range that the analysis gives this one expression. */
  const recorded = (term: Term): Term => {
    const name = dice.name("r");
    const type = widened(term.type);
    const run = (memory: Memory) => memory.set(name, blank(type));
    declarations.push({ lines: [`${declarator(type, name)};`], variable: { name, type, isWritable: true }, run });
    return assignment(variable(name, type), "", term);
  };
  // Where little is written, the ranges of variables stay narrow.
  const writes = dice.feature("program that writes much", 55);
  const reader = writes ? scope : scope.limitedTo("reads");
  const someUpdate = (): Term => {
    const callable = reader.callable((returns) => returns !== undefined && isLeaf(returns));
    return dice.choose({
      effect: [writes ? 4 : 0.5, () => scope.effect(dice.between(0, 2))],
      "recorded value": [3, () => recorded(reader.integer(dice.between(1, 3)))],
      "recorded part of a value": [1.5, () => recorded(reader.partOfValue(1))],
      "recorded call": [callable.length > 0 && 2, () => recorded(reader.call(dice.pick(callable), 1))],
    });
  };
  for (const hook of ["construct", "begin", "before", "after"] as const) {
    if (dice.feature(`${hook} hook`, 12))
      for (const term of dice.list(1, 2, () => scope.effect(1))) addIfValid(program[hook], term);
  }
  const pure = scope.limitedTo("reads");
  const someStep = (): Step => ({
    probes: dice.list(0, 1, () => (dice.chance(30) ? scope.limitedTo("none") : pure).integer(2)),
    updates: dice.list(1, 2, someUpdate),
  });
  for (let count = dice.between(1, 8); count > 0; count--) addIfValid(program.steps, someStep());
  // Steps on one variable alone. After them it is either copied, or dead.
  const lonelyStep = (alone: Scope): Step => ({ probes: [], updates: [alone.effect(0)] });
  for (const alone of dice.list(1, 4, () => scope.narrowed())) {
    for (const step of dice.list(1, 3, () => lonelyStep(alone))) addIfValid(program.steps, step);
    const [{ name, type }] = alone.variables;
    if (dice.feature("recorded copy", isLeaf(type) ? 25 : 75)) {
      addIfValid(program.steps, { probes: [], updates: [recorded(variable(name, type))] });
    }
  }
  // The last step may be invalid.
  program.steps.push(dice.chance(50) ? lonelyStep(scope.narrowed()) : someStep());
  return program;
}
