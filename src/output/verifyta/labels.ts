/** UPPAAL prints a label from its syntax tree, so in one spelling, however it was typed. */
import type { Edge } from "../../language/checked.ts";
import { printable } from "../text.ts";

const TOKEN = /\d+\.\d+|[\w$#]+|<<=|>>=|\+\+|--|&&|\|\||<<|>>|\*\*|[<>]\?|[-+*/%&|^<>=!:]=|\S/g;
const SYNONYMS = new Map([
  ["and", "&&"],
  ["or", "||"],
]);
const OPERAND_END = /[\w$#)\]']$/;
const WORD_OPERATOR = /^(imply|xor|not)$/;

function respell(text: string, assignment: string, values: ReadonlyMap<string, number>): string {
  const tokens = text.match(TOKEN) ?? [];
  let result = "";
  let afterOperand = false;
  tokens.forEach((written, at) => {
    const value = tokens[at - 1] === "." ? undefined : values.get(written);
    const token = /^:?=$/.test(written) ? assignment : String(value ?? SYNONYMS.get(written) ?? written);
    const isWord = WORD_OPERATOR.test(token);
    const isOperand = !isWord && OPERAND_END.test(token);
    const isPostfix = afterOperand && /^(\+\+|--)$/.test(token);
    const isInfix = afterOperand && !isOperand && !isPostfix && !/^[([.,]$/.test(token);
    const startsBody = afterOperand && isOperand && !/^[)\]']$/.test(token);
    result += `${isInfix || startsBody ? " " : ""}${token}${isInfix || isWord || token === "," ? " " : ""}`;
    afterOperand = isOperand || isPostfix;
  });
  return printable(result);
}

export function spell(expression: string): string {
  return respell(expression.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, " "), "=", new Map());
}

/** Select variables are replaced by their values, if given. An absent channel is the empty string. */
export function labelsOf(
  { text, select, sync }: Edge,
  assignment: "=" | ":=",
  selected: readonly number[] = [],
): { guard: string; sync: string; update: string } {
  const values = new Map(selected.map((value, at) => [select[at].name, value]));
  const channel = respell(text.sync.replace(/[!?]\s*$/, ""), assignment, values);
  return {
    guard: respell(text.guard, assignment, values) || "1",
    sync: sync ? `${channel}${sync.sends ? "!" : "?"}` : "",
    update: respell(text.update, assignment, values) || "1",
  };
}
