// Expressions that carry both their text and their meaning.
import {
  BOOL,
  type Cell,
  type Compound,
  cellsOf,
  converted,
  invalid,
  type Leaf,
  type Memory,
  numeral,
  OPERATORS,
  overwrite,
  type Store,
  type Type,
  WIDE,
} from "./values.ts";

export interface Term {
  readonly text: string;
  /** For an integer, one that holds its value. */
  readonly type: Type;
  /** The place of an l-value, and otherwise a store with the value. */
  evaluate(memory: Memory): Store;
}

export function read(term: Term, memory: Memory): bigint {
  return (term.evaluate(memory) as Cell).value;
}

export function computed(text: string, compute: (memory: Memory) => bigint | boolean, type: Leaf = WIDE): Term {
  return { text, type, evaluate: (memory) => ({ value: BigInt(compute(memory)) }) };
}

export function literal(given: number | bigint): Term {
  const value = BigInt(given);
  return computed(numeral(value), () => value, { name: "literal", min: value, max: value });
}

export function variable(name: string, type: Type): Term {
  return { text: name, type, evaluate: (memory) => memory.get(name) as Store };
}

export function operation(left: Term, operator: string, right: Term, type: Leaf = WIDE): Term {
  const apply = OPERATORS[operator];
  return computed(`(${left.text} ${operator} ${right.text})`, (m) => apply(read(left, m), read(right, m)), type);
}

export function connective(left: Term, operator: string, right: Term): Term {
  const text = `(${left.text} ${operator} ${right.text})`;
  const isConjunction = operator === "&&" || operator === "and";
  const goesOnIf = isConjunction || operator === "imply";
  return computed(text, (m) => ((read(left, m) !== 0n) === goesOnIf ? read(right, m) !== 0n : !isConjunction), BOOL);
}

export function equality(left: Term, isEqual: boolean, right: Term): Term {
  const spell = (term: Term, memory: Memory) => `${cellsOf(term.evaluate(memory)).map(({ value }) => value)}`;
  const text = `(${left.text} ${isEqual ? "==" : "!="} ${right.text})`;
  return computed(text, (memory) => (spell(left, memory) === spell(right, memory)) === isEqual, BOOL);
}

export function conditional(test: Term, whenTrue: Term, whenFalse: Term, type: Type): Term {
  return {
    text: `(${test.text} ? ${whenTrue.text} : ${whenFalse.text})`,
    type,
    evaluate: (memory) => (read(test, memory) ? whenTrue : whenFalse).evaluate(memory),
  };
}

export function element(array: Term, index: Term): Term {
  return {
    text: `${array.text}[${index.text}]`,
    type: (array.type as Compound).parts[0],
    evaluate: (memory) => (array.evaluate(memory) as Store[])[Number(read(index, memory))] ?? invalid(),
  };
}

export function field(struct: Term, at: number): Term {
  const { parts, fields = [] } = struct.type as Compound;
  return {
    text: `${struct.text}.${fields[at]}`,
    type: parts[at],
    evaluate: (m) => (struct.evaluate(m) as Store[])[at],
  };
}

/** `target = value`, or `target operator= value`. It stands for its target. */
export function assignment(target: Term, operator: string, value: Term): Term {
  const { type } = target;
  const evaluate = (memory: Memory): Store => {
    const place = target.evaluate(memory);
    const old = (place as Cell).value;
    overwrite(
      place,
      operator ? { value: OPERATORS[operator](old, read(value, memory)) } : value.evaluate(memory),
      type,
    );
    return place;
  };
  return { text: `(${target.text} ${operator}= ${value.text})`, type, evaluate };
}

export function increment(target: Term, sign: "+" | "-", isPostfix: boolean): Term {
  const { type } = target;
  const evaluate = (memory: Memory): Store => {
    const place = target.evaluate(memory) as Cell;
    const old = converted(place, type);
    overwrite(place, { value: OPERATORS[sign](place.value, 1n) }, type);
    return isPostfix ? old : place;
  };
  return { text: isPostfix ? `(${target.text}${sign}${sign})` : `(${sign}${sign}${target.text})`, type, evaluate };
}

export function comma(first: Term, last: Term): Term {
  return computed(`(${first.text}, ${last.text})`, (memory) => {
    first.evaluate(memory);
    return read(last, memory);
  });
}

export function quantified(operator: "forall" | "exists" | "sum", name: string, range: Leaf, body: Term): Term {
  const compute = (memory: Memory): bigint | boolean => {
    let sum = 0n;
    for (let value = range.min; value <= range.max; value++) {
      memory.set(name, { value });
      const found = read(body, memory);
      if (operator === "sum") sum = OPERATORS["+"](sum, found);
      else if ((found !== 0n) === (operator === "exists")) return operator === "exists";
    }
    return operator === "sum" ? sum : operator === "forall";
  };
  return computed(`(${operator} (${name} : ${range.name}) ${body.text})`, compute, operator === "sum" ? WIDE : BOOL);
}

/** The text of a whole statement or update, which needs no brackets round it. */
export function bare({ text }: Term): string {
  let depth = 0;
  const end = [...text].findIndex((character) => {
    depth += character === "(" ? 1 : character === ")" ? -1 : 0;
    return depth === 0;
  });
  return end > 0 && end === text.length - 1 ? text.slice(1, -1) : text;
}
