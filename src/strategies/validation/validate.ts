/** Proves a strategy in closed loop. With the strategy fixed there is no game left, only questions about plays. */
import type { Run, Task } from "../../explore/run.ts";
import type { Objective } from "../../language/checked.ts";
import { Fault } from "../../language/faults.ts";
import { comparison } from "../../network/clock-formula.ts";
import { type Localisation, localisationsOf } from "../../network/localisation.ts";
import { EMPTY, type Federation, type Stored } from "../../zones/zones.ts";
import type { Table } from "../table.ts";
import { type Ascent, Backward, type Marking } from "./backward.ts";
import { Loop } from "./loop.ts";
import { Play, type PlayStep } from "./play.ts";
import type { Scene } from "./scene.ts";

export interface Finding {
  readonly reason: string;
  readonly play: readonly PlayStep[];
}

export interface Findings {
  readonly flaw?: Finding;
  readonly warning?: Finding;
}

/** The valuations from which a strategy can be beaten, and how a play from one of them goes on. */
interface Defeat {
  readonly sets: Marking;
  /** Gives the reason. */
  conclude(play: Play): string;
}

const STALLING = "from here the strategy wins only by stopping time or by infinitely many moves in finite time";
const IF_HIDDEN = ", supposing that the variables it does not name can lead there";

/** `inputs` are markings that `compute` reads; nodes that agree on them and on their scene share the work. */
function mark(
  loop: Loop,
  inputs: readonly Marking[],
  compute: (scene: Scene, ...sets: Stored[]) => Federation,
): Marking {
  const known = new Map<string, Stored>();
  return loop.nodes.map(({ id, scene, sceneId }) => {
    const sets = inputs.map((marking) => marking[id]);
    const key = `${sceneId} ${sets}`;
    if (!known.has(key)) known.set(key, loop.sets.keep(compute(scene, ...sets)));
    loop.sets.zones.discard();
    return known.get(key) as Stored;
  });
}

/** The plays that come to a flaw of the rules, or to where `further` beats the strategy. */
function* defeatUnder(backward: Backward, further?: Defeat): Task<Defeat> {
  const { loop, mode } = backward;
  const seeds = mark(loop, further ? [further.sets] : [], (scene, beaten = EMPTY) =>
    loop.sets.or(beaten, ...scene.conducts[mode].flaws.map(({ set }) => set)),
  );
  const ascent = yield* backward.reach(seeds);
  return {
    sets: ascent.sets,
    conclude: (play) => {
      play.descend(backward, ascent, seeds);
      const flaw = play.node.scene.conducts[mode].flaws.find(({ set }) => play.holds(set));
      return flaw?.reason ?? further?.conclude(play) ?? "from here the strategy can be beaten";
    },
  };
}

/** The plays that make infinitely many moves and never bring the player what it needs. */
function* stagnation(loop: Loop, isBuchi: boolean): Task<Defeat> {
  const backward = new Backward(loop, "rules", isBuchi);
  const sets = yield* backward.endless();
  const missed = loop.table.player === "controller" ? "the goal" : "an unsafe state";
  return {
    sets,
    conclude: (play) => {
      play.lap(backward, sets);
      return `the play can go on for ever without reaching ${missed}`;
    },
  };
}

/** The plays that visit a Büchi goal again and again. */
function* recurrence(loop: Loop): Task<Defeat> {
  const backward = new Backward(loop, "rules");
  for (let sets = yield* backward.endless(); ; ) {
    const last = sets;
    const onward = loop.nodes.map((node) => backward.step(node, last, EMPTY));
    const seeds = mark(loop, [onward], (scene, set) => loop.sets.and(scene.visits, set));
    const ascent = yield* backward.reach(seeds);
    sets = ascent.sets;
    if (!sets.every((set, id) => loop.sets.includes(set, last[id]))) continue;
    return {
      sets,
      conclude: (play) => {
        play.descend(backward, ascent, seeds);
        return "the play can come back to the goal again and again";
      },
    };
  }
}

function startsIn(loop: Loop, { sets }: Pick<Ascent, "sets">): boolean {
  return loop.sets.includes(sets[0], loop.sets.zones.origin(loop.nodes[0].scene.facts.clocks.length));
}

/** Looks for a play after which the strategy cannot let one time unit pass, whatever the environment does meanwhile. */
function* findStalling(
  table: Table,
  objective: Objective,
  run: Run,
  localisation?: Localisation,
): Task<Finding | undefined> {
  const { spareClock } = table.layout;
  const loop = new Loop(table, objective, [spareClock], run, localisation);
  const { sets } = loop;
  yield* loop.build();
  const later = mark(loop, [], (scene) => sets.or(scene.over, scene.where(comparison(spareClock, 0, ">=", 1))));
  const passing = yield* new Backward(loop, "pace").reach(later);
  const stalled = mark(loop, [passing.sets], ({ facts, conducts }, set) => {
    const dimension = facts.clocks.length;
    const sources = Int32Array.from(facts.clocks, (clock, slot) => (clock === spareClock ? 0 : slot));
    const restart = { dimension, sources, offsets: new Int32Array(dimension) };
    return sets.minus(conducts.rules.cover, set === EMPTY ? EMPTY : sets.zones.preimage(set, restart, dimension));
  });
  const backward = new Backward(loop, "rules");
  const ascent = yield* backward.reach(stalled);
  if (!startsIn(loop, ascent)) return undefined;
  const play = new Play(loop);
  play.descend(backward, ascent, stalled);
  return { reason: localisation ? STALLING + IF_HIDDEN : STALLING, play: play.finish() };
}

/** The localisations that hide nothing the strategy reads. */
function localisationsFor({ model, layout, variables }: Table, { safe, goal }: Objective): Localisation[] {
  const named = new Set(variables);
  return localisationsOf(model, [safe, goal]).filter(({ hidden }) => {
    const addresses = [...hidden].map((variable) => layout.addressOf(variable) as number);
    return (
      !addresses.some((address) => named.has(address)) && addresses.some((address) => layout.cells[address].bits > 0)
    );
  });
}

/** A strategy that wins whatever the variables that it does not name may do wins in the model. A flaw must be real. */
export function* validate(table: Table, objective: Objective, isCooperative: boolean, run: Run): Task<Findings> {
  for (const localisation of isCooperative ? [] : localisationsFor(table, objective)) {
    try {
      const findings = yield* examine(table, objective, false, run, localisation);
      if (!findings.flaw) return findings;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    }
    run.restart();
  }
  return yield* examine(table, objective, isCooperative, run);
}

function* examine(
  table: Table,
  objective: Objective,
  isCooperative: boolean,
  run: Run,
  localisation?: Localisation,
): Task<Findings> {
  const { kind } = objective;
  const isController = table.player === "controller";
  const loop = new Loop(table, objective, [], run, localisation);
  yield* loop.build();
  const mustProgress = kind !== (isController ? "weakUntil" : "until");
  const endless = !mustProgress
    ? undefined
    : yield* kind === "buchi" && !isController ? recurrence(loop) : stagnation(loop, kind === "buchi");
  let defeat = yield* defeatUnder(new Backward(loop, "rules"), endless);
  // Whatever the controller picks among the offers, the deterministic rules must still win from there.
  if (table.permissive) defeat = yield* defeatUnder(new Backward(loop, "offers"), defeat);
  const play = new Play(loop);
  if (isCooperative) {
    const won = mark(loop, [defeat.sets], (scene, beaten) => loop.sets.minus(scene.inside, beaten));
    if (startsIn(loop, yield* new Backward(loop, "hopes").reach(won))) return {};
    return { flaw: { reason: "the hoped-for moves lead to no state from which the rules win", play: play.finish() } };
  }
  if (startsIn(loop, defeat)) return { flaw: { reason: defeat.conclude(play), play: play.finish() } };
  if (!isController || kind === "until") return {};
  run.restart();
  return { warning: yield* findStalling(table, objective, run, localisation) };
}
