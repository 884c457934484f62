/**
 * XML as a tree of elements that know their place in the file. It is read in one pass by regular expressions, which
 * are machine code from the start: a library's loops, which V8 has yet to compile, took a tenth of a short run.
 */
import { LIMITS } from "../language/limits.ts";
import { abandon, type Reporter } from "../language/reporter.ts";
import type { Span } from "../language/source.ts";
import { expandReferences } from "./decode.ts";
import type { TextFile } from "./text-file.ts";

export interface XmlElement {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly XmlElement[];
  /** With CDATA sections joined in and references expanded. */
  readonly text: string;
  readonly startTag: Span;
}

interface OpenElement extends XmlElement {
  readonly children: XmlElement[];
  text: string;
}

const TAG_NAME = /[A-Za-z_:\xc0-\uffff][\w:.\xb7-\uffff-]*/y;
const ATTRIBUTE = /[ \t\n]+([A-Za-z_:\xc0-\uffff][\w:.\xb7-\uffff-]*)[ \t\n]*=[ \t\n]*(?:"([^"]*)"|'([^']*)')/y;
const TAG_END = /[ \t\n]*\/?>/y;
const BARE_AMPERSAND = /&(?!#?[\w.-]+;)/;

/** The root element. Abandons a file that is not well-formed. */
export function parseXml(file: TextFile, reporter: Reporter): XmlElement {
  const root = new XmlParser(file, reporter).root();
  return reporter.failed ? abandon() : root;
}

/** Skips all before the root element, so a DTD is never read. */
function startOfRoot(text: string): number {
  const piece = /<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<!|"[^"]*"|'[^']*'|<|>/g;
  let open = 0;
  for (let match = piece.exec(text); match; match = piece.exec(text)) {
    if (match[0] === "<!") open++;
    else if (match[0] === ">") open = Math.max(0, open - 1);
    else if (match[0] === "<" && open === 0) return match.index;
  }
  return text.length;
}

class XmlParser {
  private readonly text: string;
  private readonly open: OpenElement[] = [];
  private at: number;

  constructor(
    private readonly file: TextFile,
    private readonly reporter: Reporter,
  ) {
    this.text = file.whole.text;
    this.at = startOfRoot(this.text);
  }

  root(): XmlElement {
    const { text, open } = this;
    if (this.at === text.length) this.reporter.fail(this.file.span(0), "the file has no XML element");
    const root = this.startTag();
    while (open.length > 0) {
      const parent = open[open.length - 1];
      if (text[this.at] !== "<") parent.text += this.characters();
      const mark = text[this.at + 1];
      if (mark === "/") this.endTag(parent);
      else if (mark !== "!" && mark !== "?") parent.children.push(this.startTag());
      else if (text.startsWith("<![CDATA[", this.at)) parent.text += this.between("<![CDATA[", "]]>");
      else if (!this.skipsRemark()) this.fail("'<!' starts neither a comment nor a CDATA section");
    }
    do this.match(/\s*/y);
    while (this.skipsRemark());
    if (this.at < text.length) this.fail(`there is more after the end of <${root.tag}>`);
    return root;
  }

  private startTag(): XmlElement {
    const start = this.at++;
    const tag = this.match(TAG_NAME)?.[0] ?? this.failInTag("no name follows '<'; in text, write it as '&lt;'", start);
    const attributes: Record<string, string> = {};
    let suspectQuote: number | undefined;
    for (let match = this.match(ATTRIBUTE); match; match = this.match(ATTRIBUTE)) {
      const name = match[1];
      const value = match[2] ?? match[3];
      if (Object.hasOwn(attributes, name)) this.fail(`the attribute '${name.slice(0, 80)}' is repeated`, match.index);
      if (value.includes("<")) suspectQuote ??= this.at - 2 - value.length;
      attributes[name] = this.expand(value, this.at - 1 - value.length);
    }
    const isEnded = this.match(TAG_END) !== null;
    if (!isEnded && suspectQuote !== undefined) this.fail("this quote is not closed", suspectQuote);
    if (!isEnded) this.failInTag(`<${tag.slice(0, 80)}> needs '>' here, or an attribute as name="value"`);
    const element = { tag, attributes, children: [], text: "", startTag: this.file.span(start, this.at) };
    if (this.text[this.at - 2] !== "/" && this.open.push(element) > LIMITS.nesting)
      this.reporter.fail(element.startTag, `elements are nested deeper than the limit of ${LIMITS.nesting}`);
    return element;
  }

  private endTag({ tag, startTag }: XmlElement): void {
    const start = this.at;
    this.at += 2;
    if (this.match(TAG_NAME)?.[0] !== tag || !this.match(TAG_END) || this.text[this.at - 2] === "/")
      this.failInTag(`expected </${tag.slice(0, 80)}>, for line ${this.file.lineAt(startTag.start)}`, start);
    this.open.pop();
  }

  private characters(): string {
    const start = this.at;
    this.at = this.text.indexOf("<", start);
    if (this.at < 0) this.failAtEnd();
    const raw = this.text.slice(start, this.at);
    const bare = raw.search(BARE_AMPERSAND);
    if (bare >= 0) this.fail("'&' starts no reference; write it as '&amp;'", start + bare);
    return this.expand(raw, start);
  }

  private expand(raw: string, start: number): string {
    return expandReferences(raw, (reference, at) => {
      if (this.reporter.failed) return;
      const message = `'${reference}' is neither a character nor one of XML's own entities, and no others are expanded`;
      this.reporter.report(this.file.span(start + at, start + at + reference.length), message);
    });
  }

  /** A comment or a processing instruction. */
  private skipsRemark(): boolean {
    if (this.text.startsWith("<!--", this.at)) this.between("<!--", "-->");
    else if (this.text.startsWith("<?", this.at)) this.between("<?", "?>");
    else return false;
    return true;
  }

  private between(opening: string, closing: string): string {
    const start = this.at + opening.length;
    const end = this.text.indexOf(closing, start);
    if (end < 0) this.fail(`this '${opening}' has no '${closing}'`);
    this.at = end + closing.length;
    return this.text.slice(start, end);
  }

  private match(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.at;
    const match = sticky.exec(this.text);
    if (match) this.at = sticky.lastIndex;
    return match;
  }

  private failInTag(cause: string, at = this.at): never {
    return this.text.includes(">", at) ? this.fail(cause, at) : this.failAtEnd();
  }

  private failAtEnd(): never {
    return this.fail("it ends before its elements are closed", this.text.trimEnd().length);
  }

  private fail(cause: string, at = this.at): never {
    return this.reporter.fail(this.file.span(at), `the file is not well-formed XML: ${cause}`);
  }
}
