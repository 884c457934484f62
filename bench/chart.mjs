// Measured suites as an SVG bar chart. Each case is scaled to its own slower run, so the bars show ratios.
import { times } from "./table.mjs";

const [WIDTH, MARGIN, BARS_LEFT, BARS_WIDTH, BAR, GAP] = [860, 20, 230, 400, 16, 10];
const COLOURS = ["#1f6feb", "#9aa4b2"];

const escaped = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
const label = (x, y, text, style = "") => `<text x="${x}" y="${y}"${style}>${escaped(text)}</text>`;

export function drawChart(reports, machine) {
  const parts = [];
  let y = MARGIN;
  for (const { title, labels, ratio: kind, mean, rows } of reports) {
    const measured = rows.filter(({ failure }) => !failure);
    if (measured.length === 0) continue;
    parts.push(
      label(MARGIN, y + 14, mean ? `${title}: ${kind} ${times(mean)}` : title, ' font-weight="bold" font-size="14"'),
    );
    y += 28;
    const longest = (some) => Math.max(...some.flatMap(({ samples }) => samples.map(({ seconds }) => seconds)));
    for (const row of measured) {
      const scale = BARS_WIDTH / longest(row.ratio ? [row] : measured);
      parts.push(label(MARGIN, y + 12, row.name));
      if (row.ratio)
        parts.push(label(WIDTH - MARGIN, y + 12, times(row.ratio), ' font-weight="bold" text-anchor="end"'));
      row.samples.forEach(({ seconds }, job) => {
        const length = Math.max(1, Math.round(seconds * scale));
        parts.push(`<rect x="${BARS_LEFT}" y="${y}" width="${length}" height="${BAR - 2}" fill="${COLOURS[job]}"/>`);
        parts.push(label(BARS_LEFT + length + 6, y + 12, `${seconds.toFixed(seconds < 1 ? 3 : 1)} s, ${labels[job]}`));
        y += BAR;
      });
      y += GAP;
    }
    y += GAP;
  }
  parts.push(label(MARGIN, y + 8, `Wall time of whole processes. ${machine}`, ' fill="#57606a"'));
  const height = y + 8 + MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12">`,
    "<title>Zonesmith benchmark</title>",
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...parts,
    "</svg>\n",
  ].join("\n");
}
