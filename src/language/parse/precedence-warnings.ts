/**
 * `not`, `and`, `or` and `imply` bind like their symbols. In older versions of UPPAAL they bound more loosely than any
 * symbol, so a text that mixes the two may have been written for another reading.
 */
import type { Reporter } from "../reporter.ts";
import type { Span } from "../source.ts";
import type { Token } from "./tokens.ts";

const WORDS = new Set(["and", "or", "imply"]);

function warn(reporter: Reporter, span: Span, reading: string): void {
  reporter.report(span, `this reads as '${reading}'; add parentheses to say what you mean`, "warning");
}

/** `next` is the operator that follows the operand of `not`. */
export function warnOfLooseNot(reporter: Reporter, negation: Span, { text: next }: Token): void {
  if (!WORDS.has(next) && next !== "xor") warn(reporter, negation, `(not a) ${next === "?" ? "? b : c" : `${next} b`}`);
}

/** The connectives are those of one expression, which may follow an assignment or a `:`, and may be the test of a `?`. */
export function warnOfLooseWords(
  reporter: Reporter,
  connectives: readonly Token[],
  after: Token | undefined,
  isTest: boolean,
): void {
  const word = connectives.find(({ text }) => WORDS.has(text));
  if (!word) return;
  const pair = `a ${word.text} b`;
  if (isTest) warn(reporter, word, `(${pair}) ? c : d`);
  else if (after) warn(reporter, word, after.text === ":" ? `c ? d : (${pair})` : `r ${after.text} (${pair})`);
  let previous = "";
  for (const token of connectives) {
    const { text } = token;
    if (text === "&&") continue;
    if (previous === "and" && text === "||") warn(reporter, token, "(a and b) || c");
    if (previous === "||" && text === "and") warn(reporter, token, "a || (b and c)");
    if (previous === "imply" && (text === "||" || text === "or")) warn(reporter, token, `(a imply b) ${text} c`);
    if (previous !== "imply" || text !== "and") previous = text;
  }
}
