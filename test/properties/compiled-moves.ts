// Holds the compiled moves to the network's own, in the discrete states that either reaches whatever the clocks are.
import type { LoadedModel } from "../../src/api/model.ts";
import { Budget } from "../../src/base/budget.ts";
import type { CheckedModel } from "../../src/language/checked.ts";
import { Fault } from "../../src/language/faults.ts";
import { CompiledMoves, canBeCompiled, LABEL, TARGET } from "../../src/network/compiled/compiled-moves.ts";
import { type Move, Network } from "../../src/network/semantics/network.ts";
import { SyncVector } from "../../src/network/semantics/synchroniser.ts";
import { StepKey } from "../../src/zone-graph/step-key.ts";
import type { Dice } from "../random/dice.ts";
import { print, type Sketch } from "../random/sketch.ts";

const MOST_STATES = 40;

function describe({ edges, selections, count }: SyncVector, guard, target: Int32Array): string {
  const parts = edges.slice(0, count).map((edge, at) => `${edge.describe(selections[at])} #${edge.index}`);
  return `${parts.join(" + ")} if ${guard.join(" or ")} to ${target}`;
}

/** Throws at a difference. Gives "compiled" if the code listed some moves, and "given up" if it left a state alone. */
export function compareCompiledMoves({ checked }: LoadedModel, sketch: Sketch, dice: Dice): string[] {
  try {
    return compare(checked, dice.chance(70));
  } catch (error) {
    // Some networks are unsupported as a whole.
    if (error instanceof Fault) return [];
    throw new Error(`${error.message}\n${print(sketch)}`, { cause: error });
  }
}

function compare(model: CheckedModel, forgetsDeadVariables: boolean): string[] {
  if (!canBeCompiled(model)) return [];
  const budget = new Budget({ deadline: Infinity, bytes: Infinity });
  const network = new Network(model, { forgetsDeadVariables });
  const key = new StepKey(network, [], budget);
  const moves = CompiledMoves.of(
    network,
    ({ process, edge }) => key.timingOf(process, edge.source, edge.target),
    budget,
  );
  if (!moves) throw new Error("the moves were not compiled");
  const width = network.layout.stateWords;
  const states = new Map([[`${network.initialState}`, network.initialState]]);
  const timings = new Map<number, unknown[]>();
  const outcomes = new Set<string>();
  for (const state of states.values()) {
    const own: { text: string; timing: unknown[] }[] = [];
    network.load(state);
    key.enter();
    network.forEachMove(({ vector, guard, fault }: Move) => {
      const target = network.words.slice(0, width);
      const changes = fault ? [] : guard.map((piece) => key.changeBy(piece));
      own.push({
        text: fault && fault.severity === "error" ? fault.message : describe(vector, guard, target),
        timing: [network.delayCondition.isCommitted, ...changes],
      });
      if (!fault && states.size < MOST_STATES) states.set(`${target}`, target);
    });
    const end = moves.expand(state, 0);
    if (end < 0) outcomes.add("given up");
    if (end < 0) continue;
    const listed = [];
    for (let at = moves.first; at < end; at = moves.after(at)) {
      const target = moves.words.subarray(at + TARGET, at + TARGET + width);
      const text = describe(moves.readVector(at, new SyncVector()), moves.guardOf(at), target);
      listed.push({ text, label: moves.words[at + LABEL] });
      outcomes.add("compiled");
    }
    const [given, wanted] = [listed, own].map((all) => all.map(({ text }) => text).join("\n"));
    if (given !== wanted) throw new Error(`the compiled moves of ${state} are\n${given}\nand not\n${wanted}`);
    listed.forEach(({ text, label }, at) => {
      const earlier = timings.get(label) ?? own[at].timing;
      timings.set(label, earlier);
      if (earlier.some((part, index) => part !== own[at].timing[index])) throw new Error(`a label misleads: ${text}`);
    });
  }
  return [...outcomes];
}
