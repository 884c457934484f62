import type { LoadedModel } from "../api/model.ts";
import { TabledStrategy } from "../api/strategy.ts";
import type { Result } from "../api/types.ts";
import { detailsOf, formatStats, VERDICTS } from "../output/text.ts";
import { make } from "./browser-elements.ts";
import { cornersOf, showStrategy } from "./browser-strategy.ts";
import { showTrace } from "./browser-trace.ts";
import { diagramOf } from "./diagram.ts";
import { escaped } from "./markup.ts";
import { STYLE } from "./style.ts";
import { strategyView, traceView } from "./views.ts";

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
const ARROW = `<svg width="0" height="0"><marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 0L10 5L0 10z" fill="#5a6475"/></marker></svg>`;
const SCRIPT = `
const make = ${make};
JSON.parse(document.getElementById("views").textContent).forEach(({ trace, strategy }, at) => {
  const section = document.getElementById("query-" + (at + 1));
  if (trace) (${showTrace})(make, section, trace);
  if (strategy) (${showStrategy})(make, ${cornersOf}, section, strategy);
});`;

function rowOf(result: Result, at: number): string {
  const details = detailsOf(result).map((line) => `<pre>${escaped(line)}</pre>`);
  const cells = [
    result.trace || result.strategy ? `<a href="#query-${at + 1}">${at + 1}</a>` : `${at + 1}`,
    `<code>${escaped(result.formula)}</code>${details.join("")}`,
    `<span class="verdict ${result.verdict}">${VERDICTS[result.verdict].words}</span>`,
    escaped(formatStats(result.stats)),
  ];
  return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
}

/** One page that needs no other file and no network. */
export function reportPage({ document, checked }: LoadedModel, title: string, results: readonly Result[]): string {
  const views = results.map(({ trace, strategy }) => ({
    trace: trace && traceView(trace, checked),
    strategy: strategy instanceof TabledStrategy ? strategyView(strategy.table) : undefined,
  }));
  const sections = results.map(({ formula, trace, strategy }, at) =>
    trace || strategy
      ? `<section id="query-${at + 1}"><h2>${at + 1}. <code>${escaped(formula)}</code></h2></section>`
      : "",
  );
  const figures = document.templates.map(
    (template) => `<figure><figcaption>${escaped(template.name.text)}</figcaption>${diagramOf(template)}</figure>`,
  );
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width"><title>${escaped(title)}</title><style>${STYLE}</style></head>
<body><h1>${escaped(title)}</h1>
<table><tr><th></th><th>Query</th><th>Verdict</th><th>Search</th></tr>${results.map(rowOf).join("\n")}</table>
${sections.join("\n")}
<h2>Automata</h2><div id="automata" class="figures">${figures.join("\n")}</div>${ARROW}
<script id="views" type="application/json">${JSON.stringify(views).replaceAll("<", "\\u003c")}</script>
<script>${SCRIPT}</script></body></html>
`;
}
