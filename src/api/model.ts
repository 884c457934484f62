import type { Document } from "../documents/document.ts";
import { readDocument } from "../documents/read.ts";
import type { Settings } from "../explore/run.ts";
import { checkModel } from "../language/check.ts";
import type { CheckedModel, CheckedQuery } from "../language/checked.ts";
import type { Diagnostic, Source } from "../language/source.ts";
import { Execution } from "./execution.ts";
import { outcomeOfDiagnostics, outcomeOfError, outcomeOfReport } from "./outcome.ts";
import type { Plan, Report, Request } from "./plan.ts";
import { Synthesis } from "./plan-synthesis.ts";
import { withTrace } from "./plan-trace.ts";
import { planVerification } from "./plan-verification.ts";
import { ModelError, toProblem } from "./problems.ts";
import { sourceOf, toQueries } from "./queries.ts";
import { Shelf } from "./shelf.ts";
import type { LoadOptions, Model, Problem, Query, Result, VerifyOptions } from "./types.ts";

type QueryChecker = (formula: Source) => { query?: CheckedQuery; diagnostics: Diagnostic[] };

/** The members beyond `Model` are for the package's own commands. */
export class LoadedModel implements Model {
  readonly document: Document;
  readonly checked: CheckedModel;
  readonly checkQuery: QueryChecker;
  readonly queries: readonly Query[];
  readonly warnings: readonly Problem[];
  /** Lets tests bring about on small models what only long searches do. */
  tuning: Partial<Settings> = {};
  private readonly shelf = new Shelf();
  /** The upcoming queries, checked once: a shared search knows a predicate by its identity. */
  private announced = new Map<string | Query, ReturnType<QueryChecker>>();
  private readonly synthesis = new Synthesis();
  /** What the model uses that no query can be answered with. */
  private readonly obstacles: readonly Diagnostic[];

  constructor(content: string | Uint8Array, { file = "model", constants = {}, oldSyntax }: LoadOptions) {
    const { document, diagnostics: reading } = readDocument(content, file);
    const overrides = new Map(Object.entries(constants).map(([name, value]) => [name, String(value)]));
    const checking = document && checkModel(document, { constants: overrides, oldSyntax });
    const diagnostics = [...reading, ...(checking?.diagnostics ?? [])];
    if (!document || !checking?.model || diagnostics.some(({ severity }) => severity === "error")) {
      throw new ModelError(diagnostics.map(toProblem));
    }
    this.document = document;
    this.checked = checking.model;
    this.checkQuery = (formula) => checking.checkQuery(formula);
    this.queries = toQueries(document.queries);
    this.warnings = diagnostics.map(toProblem);
    this.obstacles = diagnostics.filter(({ severity }) => severity === "unsupported");
  }

  check(query: string | Query): readonly Problem[] {
    return this.checkQuery(sourceOf(query)).diagnostics.map(toProblem);
  }

  async verify(query: string | Query, options: VerifyOptions = {}): Promise<Result> {
    const execution = new Execution(options, this.tuning);
    const formula = sourceOf(query).text.trim();
    const { query: checked, diagnostics } = this.announced.get(query) ?? this.checkQuery(sourceOf(query));
    const upcoming = this.announce(options.upcoming ?? []);
    const attempt = (query: CheckedQuery): Promise<Report> =>
      this.shelf.lend(query, upcoming, options, (sharing) =>
        execution.answer(this.plan({ model: this.checked, query, formula, options, sharing })),
      );
    const outcome =
      checked && this.obstacles.length === 0
        ? await attempt(checked).then(outcomeOfReport, outcomeOfError)
        : outcomeOfDiagnostics([...diagnostics, ...this.obstacles]);
    const notices = execution.notices.size > 0 ? { notices: [...execution.notices] } : {};
    return { formula, ...outcome, ...notices, stats: execution.stats };
  }

  private announce(upcoming: readonly (string | Query)[]): (CheckedQuery | undefined)[] {
    this.announced = new Map(
      upcoming.map((query) => [query, this.announced.get(query) ?? this.checkQuery(sourceOf(query))]),
    );
    return [...this.announced.values()].map(({ query }) => query);
  }

  private plan(request: Request): Plan {
    return this.synthesis.plan(request) ?? withTrace(planVerification(request), request);
  }
}

/** Reads and checks a model in UPPAAL's XML or XTA format. Throws a `ModelError` that lists every error in it. */
export function loadModel(content: string | Uint8Array, options: LoadOptions = {}): Model {
  return new LoadedModel(content, options);
}
