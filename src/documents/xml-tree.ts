/** XML as a tree of elements that know their place in the file. */
import { XMLParser, XMLValidator } from "fast-xml-parser";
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

/** A node as fast-xml-parser gives it when it keeps the order: its one key besides ":@" is the tag. */
type ParsedNode = Record<string | symbol, unknown>;

const PARSER_OPTIONS = {
  preserveOrder: true,
  captureMetaData: true,
  ignoreAttributes: false,
  attributeNamePrefix: "",
  cdataPropName: "#cdata",
  commentPropName: "#comment",
  processEntities: false,
  parseTagValue: false,
  trimValues: false,
  ignoreDeclaration: true,
  ignorePiTags: true,
  jPath: false,
};

/** The root element. Abandons a file that is not well-formed. */
export function parseXml(file: TextFile, reporter: Reporter): XmlElement {
  const text = withoutProlog(file.whole.text);
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) {
    const { line, col, msg } = verdict.err;
    const cutShort = /^Invalid '\[|^Unclosed tag/.test(msg);
    const at = cutShort ? text.trimEnd().length : file.offsetOf(line, col ?? 1);
    const cause = cutShort ? "it ends before its elements are closed" : msg.slice(0, 200);
    reporter.fail(file.span(at), `the file is not well-formed XML: ${cause}`);
  }
  let nodes: ParsedNode[];
  try {
    nodes = new XMLParser(PARSER_OPTIONS).parse(text);
  } catch (error) {
    return reporter.fail(file.span(0), `the file cannot be read as XML: ${(error as Error).message.slice(0, 200)}`);
  }
  const [root] = toElement("", nodes, {}, file.span(0), file, reporter).children;
  if (reporter.failed) abandon();
  return root ?? reporter.fail(file.span(0), "the file has no XML element");
}

/** Blanks out all before the root element, so that the parser never sees a DTD and offsets stay true. */
function withoutProlog(text: string): string {
  const piece = /<!--[\s\S]*?(?:-->|$)|<\?[\s\S]*?(?:\?>|$)|<!|"[^"]*"|'[^']*'|<|>/g;
  let open = 0;
  for (let match = piece.exec(text); match; match = piece.exec(text)) {
    if (match[0] === "<!") open++;
    else if (match[0] === ">") open = Math.max(0, open - 1);
    else if (match[0] === "<" && open === 0)
      return text.slice(0, match.index).replace(/[^\n]/g, " ") + text.slice(match.index);
  }
  return text;
}

function toElement(
  tag: string,
  nodes: readonly ParsedNode[],
  rawAttributes: Record<string, string>,
  startTag: Span,
  file: TextFile,
  reporter: Reporter,
): XmlElement {
  const whole = file.whole.text;
  const expand = (raw: string): string =>
    expandReferences(raw, (reference) => {
      if (reporter.failed) return;
      const at = Math.max(0, whole.indexOf(reference, startTag.start));
      const message = `'${reference}' is neither a character nor one of XML's own entities, and no others are expanded`;
      reporter.report(file.span(at, at + reference.length), message);
    });
  const children: XmlElement[] = [];
  let text = "";
  for (const node of nodes) {
    const key = Object.keys(node).find((each) => each !== ":@") ?? "#comment";
    const content = node[key] as ParsedNode[];
    if (key === "#text") {
      text += expand(String(content));
    } else if (key === "#cdata") {
      text += content[0]?.["#text"] ?? "";
    } else if (key !== "#comment") {
      const start =
        (node[XMLParser.getMetaDataSymbol() as symbol] as { startIndex?: number } | undefined)?.startIndex ?? 0;
      const attributes = (node[":@"] ?? {}) as Record<string, string>;
      children.push(
        toElement(key, content, attributes, file.span(start, whole.indexOf(">", start) + 1), file, reporter),
      );
    }
  }
  for (const name in rawAttributes) rawAttributes[name] = expand(rawAttributes[name]);
  return { tag, attributes: rawAttributes, children, text, startTag };
}
