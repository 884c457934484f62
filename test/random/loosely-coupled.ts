// Networks of processes that mostly go their own ways, and now and then meet in each way that the language has.
import type { Dice } from "./dice.ts";
import { type Edge, edge, type Location, type Sketch, type Template, template } from "./sketch.ts";

/** No constant is larger. */
export const CEILING = 2;

/** `time` is never reset. */
const DECLARATIONS = [
  "const int K = 1;",
  "int[0,1] a, b, pair[2];",
  "clock shared, time;",
  "chan meet, pick[2];",
  "urgent chan hurry;",
  "broadcast chan call;",
  "urgent broadcast chan alarm;",
  "void flip(int[0,1] &bit) { bit = 1 - bit; }",
  "bool isSet() { return b == 1; }",
];

type Tie = (on: Edge, target: Location) => unknown;

/** The ways in which edges depend on other processes through one kind of thing. */
function tiesOf(dice: Dice): Tie[] {
  const constant = () => `${dice.between(1, CEILING)} * K`;
  const compare = (clock: string) => `${clock} ${dice.pick(["<", "<=", ">=", ">"])} ${constant()}`;
  const guard = (text: () => string) => (on: Edge) => on.guard.push(text());
  const update = (text: string) => (on: Edge) => on.updates.push(text);
  const invariant = (text: string) => (_: Edge, target: Location) => target.invariant.push(text);
  const sync = (text: string) => (on: Edge) => Object.assign(on, { sync: [text] });
  const ofA = [update("a = 1 - a"), guard(() => `a == ${dice.below(2)}`)];
  return dice.choose<Tie[]>({
    "shared variable": [2, () => ofA],
    "variable in functions": [1, () => [update("flip(b)"), guard(() => "isSet()")]],
    "variable in an update": [1, () => [update("a = 1"), update("pair[a] = 1")]],
    "variable in an invariant": [1, () => [update("a = 1 - a"), invariant("x <= (a + 1) * K")]],
    "shared clock": [2, () => [update("shared = 0"), guard(() => compare("shared"))]],
    "shared clock in an invariant": [1, () => [update("shared = 0"), invariant(`shared <= ${constant()}`)]],
    "copied clock": [1, () => [update("shared = x"), update("x = shared")]],
    "clock that is never reset": [1, () => [guard(() => compare("time")), invariant(`time <= ${constant()}`)]],
    handshake: [2, () => [sync("meet!"), sync("meet?")]],
    "channel by a variable": [1, () => [sync("pick[a]!"), sync("pick[1]?"), update("a = 1")]],
    broadcast: [2, () => [sync("call!"), sync("call?")]],
    "broadcast with a variable": [
      1,
      () => [sync("call!"), (on) => Object.assign(on, { sync: ["call?"], guard: ["a == 1"] }), update("a = 1 - a")],
    ],
    "urgent handshake": [1, () => [sync("hurry!"), sync("hurry?")]],
    "urgent broadcast": [
      1,
      () => [(on) => Object.assign(on, { sync: ["alarm!"], guard: ["a == 1"] }), update("a = 1 - a")],
    ],
    "invalid update": [0.3, () => [update("a = 1 - a"), update("pair[2 * a] = 1")]],
  });
}

function randomProcess(dice: Dice, name: string, hasClock: boolean): Template {
  const constant = () => `${dice.between(1, CEILING)} * K`;
  const locations = dice.list(3, 4, (at): Location => {
    const kind = dice.choose<Location["kind"]>({
      "normal location": [10, () => []],
      "urgent location": [1, () => ["urgent"]],
      "committed location": [1, () => ["commit"]],
    });
    return { name: `L${at}`, kind, invariant: hasClock && dice.chance(30) ? [`x <= ${constant()}`] : [] };
  });
  const step = (source: number, target: number): Edge => {
    const mayWait = hasClock && locations[source].kind.length === 0;
    const guard =
      mayWait && dice.chance(60) ? [`x ${dice.pick(["<", "<=", "==", ">=", ">=", "!="])} ${constant()}`] : [];
    return edge(`L${source}`, `L${target}`, { guard, updates: hasClock && dice.chance(50) ? ["x = 0"] : [] });
  };
  const edges = locations.slice(1).map((_, at) => step(at, at + 1));
  if (dice.feature("cycle", 30)) edges.push(step(locations.length - 1, dice.below(2)));
  const instances = [{ name: name.toLowerCase(), operands: "" }];
  return template(name, { declarations: [["clock x;"]], locations, edges, instances });
}

export function looselyCoupledNetwork(dice: Dice): Sketch {
  const hasTwins = dice.feature("interchangeable processes", 25);
  const templates = (hasTwins ? ["P", "Q"] : ["P", "Q", "R"]).map((name, at) =>
    randomProcess(dice, name, at < 2 || dice.chance(50)),
  );
  if (hasTwins) templates[0].instances.push({ name: "twin", operands: "" });
  for (const ties of dice.list(1, 2, () => tiesOf(dice))) {
    const first = dice.below(templates.length);
    [...ties, ...dice.list(0, 1, () => dice.pick(ties))].forEach((tie, at) => {
      const { edges, locations } = templates[(first + at) % templates.length];
      const on = dice.pick(edges);
      tie(on, locations[Number(on.target.slice(1))]);
    });
  }
  // An edge on an urgent channel must not have a clock guard.
  for (const on of templates.flatMap(({ edges }) => edges))
    if (/hurry|alarm/.test(on.sync.join())) on.guard = on.guard.filter((conjunct) => !conjunct.includes("K"));
  return { declarations: DECLARATIONS.map((line) => [line]), templates };
}
