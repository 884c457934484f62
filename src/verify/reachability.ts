import type { Run, Task } from "../explore/run.ts";
import { networkFor } from "../explore/zone-graph.ts";
import type { CheckedModel, Expression } from "../language/checked.ts";
import { mentions } from "../network/walk.ts";
import { COARSE, EXACT } from "./abstractions.ts";
import type { Answer } from "./answer.ts";
import { Exploration, needsPaths, type Sharing } from "./exploration.ts";

/** Decides `E<> predicate`, or `A[] predicate` by looking for a state that violates it. */
export function* checkReachability(
  model: CheckedModel,
  kind: "E<>" | "A[]",
  predicate: Expression,
  run: Run,
  sharing?: Sharing,
): Task<Answer> {
  const condition = { predicate, holds: kind === "E<>" };
  const isCoarse = run.settings.lowerUpperBounds && !run.restriction;
  let exploration = sharing?.earlier?.run === run ? sharing.earlier : undefined;
  if (!exploration) {
    const polarity = condition.holds ? "holds" : "fails";
    const observations = [predicate, ...(sharing?.others ?? [])].map((predicate) => ({ predicate, polarity }) as const);
    const usesSymmetry = run.settings.symmetry && !run.restriction && !needsPaths(model, run);
    exploration = new Exploration(networkFor(model, observations, run, usesSymmetry), isCoarse ? COARSE : EXACT, run);
    sharing?.keep(exploration);
  }
  let answer = yield* exploration.find(condition);
  const { network } = exploration;
  if (answer.holds && isCoarse && (network.bounds.hasDifferences || mentions(predicate, "deadlock"))) {
    sharing?.keep(undefined);
    run.restart();
    exploration = new Exploration(network, EXACT, run);
    answer = yield* exploration.find(condition);
  }
  return { ...answer, holds: answer.holds === condition.holds };
}
