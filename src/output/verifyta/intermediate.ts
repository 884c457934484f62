/** The `.if` format: the names that a reader of `.xtr` files needs. It holds no byte code. */
import type { CheckedModel, Location, Type } from "../../language/checked.ts";
import { forEachLeaf } from "../../language/leaves.ts";
import { textOf } from "../../language/source.ts";
import type { Dialect } from "./dialect.ts";
import { labelsOf, spell } from "./labels.ts";
import { lines } from "./report.ts";

const LOCATION_FLAGS: Readonly<Record<Location["kind"], string>> = {
  normal: "",
  urgent: "urgent",
  committed: "committed",
  branch: "committed",
};

export function invariantOf({ invariant }: Location): string {
  return invariant ? spell(textOf(invariant.span)) : "";
}

function rangeOf(type: Type): string | undefined {
  return type.kind === "int" ? `${type.min}:${type.max}` : type.kind === "bool" ? "0:1" : undefined;
}

/** Clocks and integers are numbered in the order in which a trace lists them. */
function dataCells({ variables }: CheckedModel, { systemClocks }: Dialect): string[] {
  const cells = systemClocks.map((name, number) => `clock:${number}:${name}`);
  let [clocks, integers] = [cells.length, 0];
  for (const variable of variables) {
    let leaf = 0;
    forEachLeaf(variable.type, variable.name, (type, name) => {
      const [range, initial] = [rangeOf(type), variable.initial[leaf++]];
      if (type.kind === "clock" && !type.hybrid) cells.push(`clock:${clocks++}:${name}`);
      if (range)
        cells.push(`${variable.storage === "meta" ? "meta" : "var"}:${range}:${initial}:${integers++}:${name}`);
    });
  }
  return cells;
}

export function formatIntermediate(model: CheckedModel, dialect: Dialect): string {
  const cells = dataCells(model, dialect);
  const addresses = new Map<string, number>();
  const addressOf = (text: string): number => addresses.get(text) ?? addresses.set(text, addresses.size).size - 1;
  const [processes, locations, edges]: string[][] = [[], [], []];
  model.processes.forEach((process, index) => {
    const first = cells.length;
    processes.push(`${index}:${first + process.initial}:${process.name}`);
    for (const location of process.locations) {
      locations.push(`${cells.length}:${index}:${addressOf(invariantOf(location) || "1")}`);
      cells.push(`location:${LOCATION_FLAGS[location.kind]}:${location.name}`);
    }
    for (const edge of process.edges) {
      const { guard, sync, update } = labelsOf(edge, "=");
      const labels = [guard, sync || "0", update].map(addressOf);
      edges.push([index, first + edge.source, first + edge.target, ...labels].join(":"));
    }
  });
  const sections: [string, string, string[]][] = [
    ["layout", "index:kind:attributes", cells.map((cell, index) => `${index}:${cell}`)],
    ["instructions", "address: opcode", []],
    ["processes", "index:initial:name", processes],
    ["locations", "index:process:invariant", locations],
    ["edges", "process:source:target:guard:sync:update", edges],
    ["expressions", "address:reads:writes:text", [...addresses].map(([text, address]) => `${address}:::${text}`)],
  ];
  return sections.map(([name, columns, records]) => lines([name, `#${columns}`, ...records])).join("\n");
}
