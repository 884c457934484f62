/** A strategy in the text of UPPAAL Tiga. */
import type { CheckedModel } from "../../language/checked.ts";
import type { ClockFormula, Conjunction } from "../../network/clock-formula.ts";
import { type Bound, constantOf, isStrict } from "../../zones/bound.ts";
import { edgesOf } from "../names.ts";
import { chunksOf, rowWriter } from "../rows.ts";
import { discreteVariables, type MoveName, type StateRules, type Table, WAIT } from "../table.ts";

function headingOf({ player, reaches }: Table): string {
  if (player === "controller") return reaches ? "Strategy to win:" : "Strategy to avoid losing:";
  return reaches ? "Counter strategy to lose:" : "Counter strategy to prevent from winning:";
}

function formatZone(conjunction: Conjunction, names: readonly string[]): string {
  const bounds = new Map<string, number>();
  for (let at = 0; at < conjunction.length; at += 3)
    bounds.set(`${conjunction[at]} ${conjunction[at + 1]}`, conjunction[at + 2]);
  const parts: string[] = [];
  for (let at = 0; at < conjunction.length; at += 3) {
    const [i, j, bound] = [conjunction[at], conjunction[at + 1], conjunction[at + 2] as Bound];
    const constant = constantOf(bound);
    const opposite = bounds.get(`${j} ${i}`) ?? (j === 0 ? 1 : undefined);
    const isEquality = !isStrict(bound) && opposite === 2 - bound;
    if (isEquality && (i === 0 || (j > 0 && (constant < 0 || (constant === 0 && i > j))))) continue;
    const relation = isEquality ? "==" : isStrict(bound) ? "<" : "<=";
    if (i === 0) parts.push(`${0 - constant}${relation}${names[j]}`);
    else if (j === 0) parts.push(`${names[i]}${relation}${constant}`);
    else
      parts.push(
        constant === 0 ? `${names[i]}${relation}${names[j]}` : `${names[i]}-${names[j]}${relation}${constant}`,
      );
  }
  return parts.length === 0 ? "true" : `(${parts.join(" && ")})`;
}

function formatMove(model: CheckedModel, move: MoveName): string {
  const lines = edgesOf(model, move).map(({ process, edge, select }) => {
    const { name, locations, edges } = model.processes[process];
    const { source, target, text, select: variables } = edges[edge];
    const values = new Map(variables.map((variable, at) => [variable.name, String(select[at])]));
    const update = text.update.replace(/\s*(?<![-+*/%&|^<>=!:]):?=(?!=)\s*/g, " := ");
    const labels = [text.guard || "1", text.sync.replace(/\s+/g, "") || "tau", update || "1"].join(", ");
    const selected = labels.replace(/(?<![\w.])[A-Za-z_]\w*/g, (word) => values.get(word) ?? word);
    return `${name}.${locations[source].name}->${name}.${locations[target].name} { ${selected} }\n`;
  });
  return lines.join("");
}

/** `separator` follows "While you are in": a tab in files, a space in the output of `verifytga -t0`. */
export function* writeTiga(table: Table, separator = "\t"): Iterable<string> {
  const { model, layout, states, plans } = table;
  const { processes } = model;
  const variables = discreteVariables(model, layout);
  const cellText = (address: number, given: number | null): string => {
    const { name, initial } = layout.cells[address];
    const value = given ?? initial;
    if (address >= processes.length) return `${name}=${value} `;
    return `${name}.${processes[address].locations[value].name} ${address === processes.length - 1 ? ") " : ""}`;
  };
  const clocks = ["#time", ...layout.clockNames.slice(1, layout.elapsedClock)];
  yield `Initial state:\n( ${[...processes.keys(), ...variables].map((address) => cellText(address, null)).join("")}\n`;
  yield `(${clocks.map((clock, at) => `${clock}==${clocks[at + 1] ?? 0}`).join(" && ")})\n`;
  yield `Note: The 'strategy' is not guaranteed to be a strategy.\n\n${headingOf(table)}\n\n`;

  const moves = table.moves.map((move) => formatMove(model, move));
  const regions = new Map<ClockFormula, string>();
  const formatRegion = (region: ClockFormula): string => {
    if (!regions.has(region))
      regions.set(region, region.map((zone) => formatZone(zone, layout.clockNames)).join(" || "));
    return regions.get(region) || "false";
  };
  const formatPlan = (plan: StateRules): string =>
    [...(table.permissive ? plan.offers : plan.rules), ...plan.hopes]
      .map(({ move, region }) =>
        move === WAIT
          ? `While you are in${separator}${formatRegion(region)}, wait.\n`
          : `When you are in ${formatRegion(region)}, take transition ${moves[move]}`,
      )
      .join("");
  const texts = plans.map(formatPlan);
  const textOf = rowWriter(table, variables, cellText);
  yield* chunksOf(states.size, (row) => `State: ( ${textOf(row)}\n${texts[states.planOf(row)]}\n`);
}
