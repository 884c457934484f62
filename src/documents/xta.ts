/** The XTA format, old and new. Only the processes are taken apart: declarations and labels stay text. */

import { isBlank, type Token, Tokens } from "../language/parse/tokens.ts";
import { abandon, type Reporter } from "../language/reporter.ts";
import type { Source } from "../language/source.ts";
import { suggestion } from "../language/suggest.ts";
import type { Document, DocumentEdge, DocumentLocation, DocumentQuery, DocumentTemplate, Label } from "./document.ts";
import type { TextFile } from "./text-file.ts";

/** Each keyword, and the field that its label goes to. */
const EDGE_LABELS = [
  ["select", "select"],
  ["guard", "guard"],
  ["sync", "sync"],
  ["assign", "update"],
  ["probability", "weight"],
] as const;

type EdgeLabels = Partial<Record<(typeof EDGE_LABELS)[number][1], Label>>;

export function readXta(file: TextFile, reporter: Reporter): Document {
  const tokens = new Tokens(file.whole, reporter);
  const templates: DocumentTemplate[] = [];
  const queries: DocumentQuery[] = [];
  let declarations: Source | undefined;
  let isLost = false;
  let start = 0;
  let end = file.whole.text.length;
  while (!tokens.atEnd) {
    const token = tokens.peek();
    if (token.text === "process" && tokens.peek(1).kind === "word") {
      const before = file.cut({ start, end: token.start }, "global declarations");
      const reader = new ProcessReader(file, tokens);
      const template = tokens.recovering(() => reader.read());
      // Unbalanced braces leave it unclear where the declarations go on.
      isLost ||= !template && (tokens.atEnd || tokens.peek(-1).text !== "}");
      templates.push({ ...(template ?? reader.stub()), preamble: declarations && before });
      declarations ??= before;
      start = tokens.peek(-1).end;
    } else if (tokens.at("query", "{")) {
      end = Math.min(end, tokens.next().start);
      const formula = file.cut(tokens.skipGroup("{", "}"), "query");
      queries.push({ formula, empty: isBlank(formula.text), comment: "", options: [] });
    } else if (queries.length > 0) {
      tokens.expected("'query'");
    } else {
      tokens.next();
    }
  }
  if (isLost) abandon();
  return {
    file: file.whole.file,
    format: "xta",
    declarations:
      declarations ?? reporter.fail(file.span(0), "this is not an UPPAAL model: it is not XML, and defines no process"),
    templates,
    charts: [],
    system: file.cut({ start, end }, "system declarations"),
    options: [],
    queries,
  };
}

class ProcessReader {
  private readonly file: TextFile;
  private readonly tokens: Tokens;
  private readonly context: string;
  private readonly title: Source;
  private readonly locations: DocumentLocation[] = [];
  private readonly indices = new Map<string, number>();
  private lastSource: Token | undefined;

  constructor(file: TextFile, tokens: Tokens) {
    this.file = file;
    this.tokens = tokens;
    this.context = `template ${tokens.peek(1).text}`;
    this.title = file.cut(tokens.peek(1), this.context);
  }

  /** Stands for a process that cannot be read. */
  stub(): DocumentTemplate {
    const nothing = { ...this.title, text: "" };
    return { name: this.title, parameters: nothing, declarations: nothing, locations: [], edges: [], broken: true };
  }

  read(): DocumentTemplate {
    const { file, tokens, context } = this;
    tokens.expect("process");
    const name = tokens.next();
    const parameters = tokens.at("(") ? tokens.skipGroup("(", ")") : file.span(name.end);
    const start = tokens.expect("{").end;
    if (tokens.accept("}")) {
      return { ...this.stub(), parameters: file.cut(parameters, `${context}, parameters`), broken: false };
    }
    while (!(tokens.at("state") && tokens.peek(1).kind === "word")) {
      if (tokens.atEnd || tokens.at("}")) tokens.expected("'state'");
      if (tokens.at("{")) tokens.skipGroup("{", "}");
      else tokens.next();
    }
    const declarations = file.cut({ start, end: tokens.peek().start }, `${context}, declarations`);
    this.list("state", () => this.location("normal"));
    this.list("branchpoint", () => this.location("branch"));
    while (tokens.at("commit") || tokens.at("urgent")) {
      this.list("commit", () => this.mark("committed"));
      this.list("urgent", () => this.mark("urgent"));
    }
    tokens.expect("init");
    const initial = this.resolve(this.name());
    tokens.expect(";");
    const edges = this.list("trans", () => this.edge());
    tokens.expect("}");
    return {
      name: this.title,
      parameters: file.cut(parameters, `${context}, parameters`),
      declarations,
      locations: this.locations,
      initial,
      edges,
    };
  }

  private list<T>(keyword: string, item: () => T): T[] {
    if (!this.tokens.accept(keyword)) return [];
    const items = this.tokens.separated(item);
    if (!this.tokens.accept(";")) this.tokens.expected("',' or ';'");
    return items;
  }

  private name(): Token {
    return this.tokens.peek().kind === "word" ? this.tokens.next() : this.tokens.expected("a location's name");
  }

  /** An unknown name is reported, and reading goes on as if it were the first location. */
  private resolve(name: Token): number {
    const index = this.indices.get(name.text);
    if (index === undefined && !this.tokens.reporter.hasError(name)) {
      this.tokens.reporter.report(
        name,
        `${this.context} has no location '${name.text}'${suggestion(name.text, this.indices.keys())}`,
      );
    }
    return index ?? 0;
  }

  /** The text up to the next `;` or `}`. */
  private label(context: string): Label {
    const { tokens } = this;
    const { start } = tokens.peek();
    while (!tokens.atEnd && !tokens.at(";") && !tokens.at("}")) tokens.next();
    return { source: this.file.cut({ start, end: tokens.peek().start }, context) };
  }

  private location(kind: "normal" | "branch"): void {
    const { tokens } = this;
    const name = this.name();
    const context = `${this.context}, location ${name.text}`;
    const braced = kind === "normal" && tokens.accept("{");
    const invariant = braced ? this.label(`${context}, invariant`) : undefined;
    const exponentialRate = braced && tokens.accept(";") ? this.label(`${context}, exponentialRate`) : undefined;
    if (braced) tokens.expect("}");
    this.indices.set(name.text, this.locations.length);
    this.locations.push({
      id: name.text,
      name: { source: this.file.cut(name, context) },
      kind,
      invariant,
      exponentialRate,
    });
  }

  private mark(kind: "urgent" | "committed"): void {
    const name = this.name();
    const index = this.resolve(name);
    if (this.locations[index].kind === "branch") this.tokens.reporter.report(name, `a branch point cannot be ${kind}`);
    else if (this.locations[index].kind !== "committed") this.locations[index] = { ...this.locations[index], kind };
  }

  private edge(): DocumentEdge {
    const { tokens } = this;
    // An edge without a source starts where the one before it does.
    const from = this.lastSource && tokens.peek().kind !== "word" ? this.lastSource : this.name();
    this.lastSource = from;
    const controllable = !tokens.accept("-", "u", "->");
    if (controllable) tokens.expect("->");
    const to = this.name();
    const labels: EdgeLabels = {};
    tokens.expect("{");
    const expectation = "select, guard, sync, assign or probability, in this order, or '}'";
    for (let last = -1; !tokens.accept("}"); tokens.expect(";")) {
      const position = EDGE_LABELS.findIndex(([keyword]) => tokens.at(keyword));
      if (position < 0) tokens.expected(expectation);
      if (position <= last) tokens.reportExpected(expectation);
      last = position;
      tokens.next();
      const [, field] = EDGE_LABELS[position];
      labels[field] = this.label(`${this.context}, edge ${from.text} -> ${to.text}, ${field}`);
    }
    return { source: this.resolve(from), target: this.resolve(to), controllable, nails: [], ...labels };
  }
}
