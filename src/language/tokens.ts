/** The lexer, and the cursor that the parsers move over its tokens. */
import { LIMITS } from "./limits.ts";
import { abandon, attempt, type Reporter } from "./reporter.ts";
import type { Source, Span } from "./source.ts";

/** Keywords are words: most are reserved only in some places or in some versions of the language. */
export interface Token extends Span {
  readonly kind: "word" | "number" | "string" | "symbol" | "invalid" | "end";
  readonly text: string;
}

const BLANK = /\s+|\\[ \t]*\n|\/\/[^\n]*/y;
const WORD = /[\p{L}_][\p{L}\p{M}\d_$#]*/uy;
const ASCII_WORD = /[A-Za-z_][\w$#]*/y;
const NUMBER = /\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const STRING = /"[^"\n]*"/y;
const SYMBOL = /<<=|>>=|\+\+|--|->|\*\*|&&|\|\||<<|>>|[<>]\?|=[<>]|[-+*/%&|^<>=!:]=|[-+*/%&|^<>=!?:;,.'#()[\]{}]/y;

function endOfMatch(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

function scan(text: string, at: number, inQuery: boolean): [Token["kind"], number] {
  let end = endOfMatch(ASCII_WORD, text, at);
  if (text.charCodeAt(end || at) > 127) end = endOfMatch(WORD, text, at);
  if (end) return ["word", end];
  if (text.startsWith("/*", at)) return ["invalid", text.length];
  if (inQuery && text.startsWith("-->", at)) return ["symbol", at + 3];
  end = endOfMatch(SYMBOL, text, at);
  if (end) return ["symbol", end];
  end = endOfMatch(NUMBER, text, at);
  if (end) return ["number", end];
  end = endOfMatch(STRING, text, at);
  return end ? ["string", end] : ["invalid", at + ((text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1)];
}

/** The first position from `start` on that is neither blank nor in a closed comment. */
function skipBlanks(text: string, start: number): number {
  for (let at = start; ; ) {
    const end = text.startsWith("/*", at) ? text.indexOf("*/", at + 2) + 2 : endOfMatch(BLANK, text, at);
    if (end < at + 1 || (end === 1 && text[0] === "/")) return at;
    at = end;
  }
}

export function isBlank(text: string): boolean {
  return skipBlanks(text, 0) === text.length;
}

function tokenize(source: Source, inQuery: boolean): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  let last = 0;
  for (let start = skipBlanks(text, 0); start < text.length; start = skipBlanks(text, last)) {
    const [kind, end] = scan(text, start, inQuery);
    tokens.push({ kind, text: text.slice(start, end), source, start, end });
    last = end;
  }
  tokens.push({ kind: "end", text: "", source, start: last, end: last });
  return tokens;
}

function describeInvalid({ text }: Token): string {
  if (text.startsWith("/*")) return "this comment is never closed";
  if (text === '"') return "this string is never closed";
  const code = (text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  return `unexpected character '${text}' (U+${code})`;
}

export class Tokens {
  position = 0;
  readonly reporter: Reporter;
  readonly inQuery: boolean;
  /** Set on meeting a construct that only UPPAAL 3 has. */
  sawOldSyntax = false;
  private readonly tokens: readonly Token[];
  /** Set when the rest of the text has been skipped, so that what is still open is no further error. */
  gaveUp = false;
  private depth = 0;

  constructor(source: Source, reporter: Reporter, inQuery = false) {
    this.tokens = tokenize(source, inQuery);
    this.reporter = reporter;
    this.inQuery = inQuery;
  }

  get atEnd(): boolean {
    return this.position === this.tokens.length - 1;
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.position + ahead, this.tokens.length - 1))];
  }

  next(): Token {
    return this.atEnd ? this.peek() : this.tokens[this.position++];
  }

  /** Whether the coming tokens are exactly these. */
  at(...texts: string[]): boolean {
    for (let ahead = 0; ahead < texts.length; ahead++) if (this.peek(ahead).text !== texts[ahead]) return false;
    return true;
  }

  accept(...texts: string[]): boolean {
    const found = this.at(...texts);
    if (found) this.position += texts.length;
    return found;
  }

  expect(text: string): Token {
    return this.peek().text === text ? this.next() : this.expected(`'${text}'`);
  }

  expectEnd(): void {
    if (!this.atEnd) this.expected("the end of the text");
  }

  expected(what: string): never {
    this.reportExpected(what);
    abandon();
  }

  reportExpected(what: string): void {
    if (this.gaveUp) return;
    const token = this.peek();
    if (token.kind === "invalid") {
      this.reporter.report(token, describeInvalid(token));
    } else {
      const found = token.kind === "end" ? "the text ends" : `found '${token.text.slice(0, 40)}'`;
      this.reporter.report(token, `expected ${what}, but ${found}`);
    }
  }

  /** Whether a line break comes before the next token. */
  atLineStart(): boolean {
    const { source, start } = this.peek();
    return source.text.slice(this.peek(-1).end, start).includes("\n");
  }

  /** From the start of `first` to the end of the last token taken. */
  since(first: Span): Span {
    return { source: first.source, start: first.start, end: Math.max(first.start, this.peek(-1).end) };
  }

  separated<T>(item: () => T, separator = ","): T[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  /** Every recursion of a parser goes through here. */
  nested<T>(parse: () => T): T {
    if (this.depth >= LIMITS.nesting) {
      const token = this.peek();
      this.position = this.tokens.length - 1;
      this.gaveUp = true;
      this.reporter.fail(token, `nesting is deeper than the limit of ${LIMITS.nesting}`);
    }
    this.depth++;
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  /** Skips a bracketed group, and returns what is inside. */
  skipGroup(open: string, close: string): Span {
    const opening = this.expect(open);
    for (let depth = 1; depth > 0; ) {
      if (this.atEnd) this.reporter.fail(opening, `this '${open}' is never closed`);
      const { text } = this.next();
      depth += text === open ? 1 : text === close ? -1 : 0;
    }
    return { source: opening.source, start: opening.end, end: this.peek(-1).start };
  }

  /** Parses a declaration or statement; after a syntax error, moves to where the next one should start. */
  recovering<T>(parse: () => T): T | undefined {
    const start = this.position;
    const result = attempt(parse);
    if (result !== undefined || this.gaveUp) return result;
    const stopped = this.position;
    let braces = 0;
    let inLoopHead = this.tokens[start].text === "for";
    for (this.position = start; !this.atEnd; ) {
      if (this.at("}") && braces === 0 && this.position > start && this.position >= stopped) break;
      const { text } = this.next();
      if (text === "{") braces++;
      else if (text === "}" && braces > 0) braces--;
      if (text === "{" || (this.position > stopped && this.atLineStart())) inLoopHead = false;
      if (braces > 0 || this.position <= stopped || inLoopHead || this.at("else")) continue;
      if (text === ";" || (text === "}" && !this.at(";") && !this.at(","))) break;
    }
    return undefined;
  }

  /** The whole text on one line, without comments. */
  oneLine(): string {
    const spaced = this.tokens.map(
      ({ text, start }, index) => (index > 0 && this.tokens[index - 1].end < start ? " " : "") + text,
    );
    return spaced.join("");
  }
}
