/** A deterministic strategy as flat tables of integers, for the generated controllers. */
import type { ClockFormula } from "../../network/clock-formula.ts";
import { clockNamesOf, describeMove } from "../names.ts";
import { chunksOf, rowWriter } from "../rows.ts";
import type { Table } from "../table.ts";

export interface Tables {
  /** By the name of the table. */
  readonly names: Readonly<Record<string, readonly string[]>>;
  readonly counts: {
    readonly processes: number;
    readonly variables: number;
    readonly clocks: number;
    readonly states: number;
  };
  /** Each as lines of numbers that end in commas. */
  readonly numbers: Readonly<Record<"STATES" | "READS" | "CODE", Iterable<string>>>;
}

export const TABLE_NOTES = {
  STATES: "Sorted rows: the locations, the variables, where the row's flags start in READS, and its plan in CODE.",
  READS: "For each location and variable, whether its value matters.",
  CODE: "A plan is [urgent, length, (move or -1, zone)...], and a zone [length, (i, j, 2 * constant + 1 unless strict)...].",
} as const;

function sortedRows({ model, layout, variables, states }: Table): Int32Array {
  const cells = [...model.processes.keys(), ...variables].map((address) => layout.cells[address]);
  const { rows, stride, width } = states;
  const byWord = Array.from({ length: width }, (_, word) =>
    cells.filter((cell) => cell.word === word && cell.bits > 0),
  );
  const owners = byWord.map((own) => Array.from({ length: 32 }, (_, bit) => own.findLast(({ shift }) => shift <= bit)));
  return Int32Array.from({ length: states.size }, (_, row) => row).sort((first, second) => {
    for (let word = 0; word < width; word++) {
      const [a, b] = [rows[first * stride + word], rows[second * stride + word]];
      // Earlier cells have lower bits.
      const cell = a === b ? undefined : owners[word][31 - Math.clz32((a ^ b) & -(a ^ b))];
      if (!cell) continue;
      const above = 32 - cell.shift - cell.bits;
      return ((a << above) >>> 0) - ((b << above) >>> 0);
    }
    return 0;
  });
}

export function tablesOf(table: Table): Tables {
  const { model, layout, variables, states } = table;
  const addresses = [...model.processes.keys(), ...variables];
  const lines: string[] = [];
  let length = 0;
  const append = (words: readonly number[]): number => {
    lines.push(`${words.join(",")},\n`);
    length += words.length;
    return length - words.length;
  };
  const zones = new Map<ClockFormula, number[]>();
  const zonesOf = (region: ClockFormula): number[] => {
    if (!zones.has(region))
      zones.set(
        region,
        region.map((zone) => append([zone.length, ...zone])),
      );
    return zones.get(region) as number[];
  };
  const plans = table.plans.map(({ urgent, rules, hopes }) => {
    const pairs = [...rules, ...hopes].flatMap(({ move, region }) => zonesOf(region).flatMap((zone) => [move, zone]));
    return append([Number(urgent), pairs.length, ...pairs]);
  });
  const reads = (mask: Int32Array): number[] =>
    addresses.map((address) => {
      const { word, shift, bits } = layout.cells[address];
      return bits === 0 ? 1 : (mask[word] >> shift) & 1;
    });
  const order = sortedRows(table);
  const textOf = rowWriter(table, variables, (_, value) => `${value ?? 0},`);
  const rowText = (row: number): string =>
    `${textOf(row)}${states.maskIdOf(row) * addresses.length},${plans[states.planOf(row)]},\n`;
  const clocks = clockNamesOf(layout, table.deadline !== undefined);
  return {
    names: {
      PROCESSES: model.processes.map(({ name }) => name),
      VARIABLES: variables.map((address) => layout.cells[address].name),
      CLOCKS: clocks,
      MOVES: table.moves.map((move) => describeMove(model, move)),
    },
    counts: {
      processes: model.processes.length,
      variables: variables.length,
      clocks: clocks.length,
      states: states.size,
    },
    numbers: {
      STATES: chunksOf(states.size, (at) => rowText(order[at])),
      READS: chunksOf(states.masks.length, (at) => `${reads(states.masks[at]).join(",")},\n`),
      CODE: chunksOf(lines.length, (at) => lines[at]),
    },
  };
}
