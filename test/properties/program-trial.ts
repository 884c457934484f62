// Holds the front end, the generated code and the reference semantics to the generator's own evaluator.
import { LoadedModel } from "../../src/api/model.ts";
import { ModelError } from "../../src/engine/problems.ts";
import { ReferenceSystem } from "../oracle/reference-regions.ts";
import type { Dice } from "../random/dice.ts";
import { type Outcome, outcomeOf, randomProgram } from "../random/programs.ts";
import { reduce } from "../random/reduce.ts";
import { print } from "../random/sketch.ts";
import type { Complaint } from "./campaign.ts";
import { compareCompiledMoves } from "./compiled-moves.ts";
import { ask } from "./ways.ts";

/** A query that reads fewer variables lets the engine forget more. */
async function complaintAbout(
  { sketch, end, isInvalid, facts }: Outcome,
  read: Set<string>,
): Promise<Complaint | undefined> {
  let model: LoadedModel;
  try {
    model = new LoadedModel(print(sketch), { file: "random.xta" });
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    return { kind: `the model is refused: ${error.problems[0].message}`, detail: error.message };
  }
  const all = `E<> ${[end, ...facts].join(" && ")}`;
  const { property } = model.prepare(all).query ?? {};
  if (property?.kind !== "E<>") throw new Error(`the query is refused: ${all}\n${print(sketch)}`);
  const graph = new ReferenceSystem(model.checked).explore([property.predicate]);
  if (!graph.regions.some(graph.valuesOf(property.predicate)) || graph.faults.length > 0 !== isInvalid) {
    return { kind: "the reference semantics differs", detail: `${graph.faults[0]?.message ?? "no fault"}\n${all}` };
  }
  const some = `A[] ${end} imply ${["true", ...facts.filter((fact) => read.has(fact.split(" ")[0]))].join(" && ")}`;
  for (const [formula, verdicts] of [
    [all, isInvalid ? ["satisfied", "error"] : ["satisfied"]],
    [some, [isInvalid ? "error" : "satisfied"]],
  ] as [string, string[]][]) {
    const { verdict, reason = "" } = await ask(model, formula, { options: {} });
    if (verdicts.includes(verdict) && !reason.includes("internal error")) continue;
    return { kind: `the verdict is ${verdict}, not ${verdicts[0]}`, detail: `${reason}\n${formula}` };
  }
  return undefined;
}

export async function programTrial(dice: Dice): Promise<string[]> {
  const program = randomProgram(dice);
  const outcome = outcomeOf(program);
  const percent = dice.pick([0, 15, 40]);
  const read = new Set(outcome.facts.filter(() => dice.chance(percent)).map((fact) => fact.split(" ")[0]));
  const first = await complaintAbout(outcome, read);
  if (!first) {
    const model = new LoadedModel(print(outcome.sketch), { file: "random.xta" });
    return [outcome.isInvalid ? "invalid" : "valid", ...compareCompiledMoves(model, outcome.sketch, dice)];
  }
  let complaint = first;
  const { declarations, steps, ...hooks } = program;
  // The inside of a declaration or a term must stay as it is, since its meaning would not follow its text.
  const lists = [
    declarations,
    steps,
    ...Object.values(hooks),
    ...steps.flatMap(({ probes, updates }) => [probes, updates]),
  ];
  await reduce(lists, async () => {
    const again = await complaintAbout(outcomeOf(program), read);
    if (again?.kind === first.kind) complaint = again;
    return complaint === again;
  });
  throw new Error(`${complaint.kind}: ${complaint.detail}\n${print(outcomeOf(program).sketch)}`);
}
