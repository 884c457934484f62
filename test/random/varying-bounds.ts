// Networks whose clocks are compared with variables, which change in every way that may or may not set the clock.
import type { Dice } from "./dice.ts";

export interface VaryingNetwork {
  readonly text: string;
  /** As a query names them. */
  readonly locations: readonly string[];
  readonly clocks: readonly string[];
}

const LARGEST = 4;

function processOf(dice: Dice, name: string, size: number, ticks: boolean): string {
  const clock = () => (ticks ? "x" : dice.pick(["y", "y", "y", "x"]));
  const variable = () => dice.pick(["own", "d", "d", "d", "d", "e[0]", "e[d % 2]"]);
  const bound = () =>
    dice.choose({
      "a variable": [8, variable],
      "a constant": [3, () => `${dice.below(3)}`],
      "an entry of a table": [1, () => "TABLE[d]"],
      "a call": [1, () => "rest()"],
    });
  const comparison = () => `${clock()} ${dice.pick(["<", "<=", "==", "==", "==", ">=", ">"])} ${bound()}`;
  const write = () => `${variable()} = ${dice.pick([0, 1, 3, LARGEST, LARGEST, "d"])}`;
  const locations = Array.from({ length: size }, (_, at) =>
    ticks ? `L${at} {y <= 1}` : dice.chance(20) ? `L${at} {${clock()} <= ${bound()}}` : `L${at}`,
  );
  const edges = dice.list(ticks ? 1 : size, ticks ? 2 : size + 2, (at) => {
    const source = at < size ? at : dice.below(size);
    // Mostly forwards, so that a process leaves some of its writes behind for good.
    const target = at < size - 1 ? at + 1 : dice.between(dice.chance(70) ? 1 : 0, size - 1);
    const guard = dice.choose({
      "no guard": [ticks ? 15 : 4, () => "true"],
      "a count": [ticks ? 15 : 0, () => `ticks == ${dice.between(1, 3)}`],
      "one comparison": [5, comparison],
      "two comparisons": [2, () => `${comparison()} && ${comparison()}`],
      "a guarded index": [0.5, () => `d < 2 && ${clock()} >= e[d]`],
      "a selected bound": [0.5, () => `${clock()} == s`],
    });
    const updates = dice.choose({
      "no update": [3, () => ["0"]],
      "a reset": [3, () => [`${clock()} = 0`]],
      "a write": [4, () => [write()]],
      "a late, large write": [ticks && at === 0 ? 20 : 0, () => [`d = ${LARGEST}`]],
      "a write with a reset": [3, () => [write(), `${clock()} = 0`]],
      "a write that may reset": [0.5, () => [`set(${dice.below(LARGEST + 1)})`]],
      "a copy": [0.5, () => [dice.pick(["x = y", "y = x"])]],
    });
    const sync = dice.chance(15) ? `sync ${dice.pick(["one", "all"])}${dice.pick(["!", "?"])};` : "";
    const select = guard.endsWith("== s") ? "select s : int[1,2];" : "";
    return `L${source} -> L${target} { ${select} guard ${guard}; ${sync} assign ${updates.join(", ")}, last = ticks; }`;
  });
  // A short period cuts the other clocks into many zones, up to their bounds. Counting the periods shows in the
  // discrete states when each edge was taken.
  const count = dice.chance(65) ? `, ticks = (ticks + 1) % ${dice.between(3, 5)}` : "";
  if (ticks) for (let at = 0; at < size; at++) edges.push(`L${at} -> L${at} { guard y == 1; assign y = 0${count}; }`);
  return `process ${name}() { clock y; small own = ${dice.between(1, 2)};
    state ${locations.join(", ")}; init L0;
    trans ${edges.join(",\n      ")}; }`;
}

export function varyingNetwork(dice: Dice): VaryingNetwork {
  const sizes = [dice.between(3, 4), 2];
  const names = dice.shuffled(["P", "Q"]);
  const text = `typedef int[0,${LARGEST}] small;
  const small TABLE[small] = { 2, 0, 1, 4, 3 };
  small d = ${dice.between(1, 2)}, e[2] = { 1, 2 };
  small ticks, last;
  clock x; chan one; broadcast chan all;
  int rest() { return ${LARGEST} - d; }
  void set(small value) { if (value < d) x = 0; d = value; }
  ${dice.feature("a hook that writes", 5) ? `after_update { e[0] = d == 1 ? ${LARGEST} : 1 }` : ""}
  ${names.map((name, at) => processOf(dice, name, sizes[at], at === 1 && dice.chance(80))).join("\n  ")}
  system P ${dice.feature("priorities", 10) ? "<" : ","} Q;`;
  const locations = names.flatMap((name, at) => Array.from({ length: sizes[at] }, (_, index) => `${name}.L${index}`));
  return { text, locations, clocks: ["x", "P.y", "Q.y"] };
}
