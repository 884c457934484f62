// Random games of like jobs, each with a clock and deadlines that the environment enforces, and one shared resource.
import type { Dice } from "./dice.ts";
import { type Edge, edge, type Location, type Sketch, template } from "./sketch.ts";

export interface JobGame {
  sketch: Sketch;
  jobs: number;
  /** Formulas that treat the jobs alike, but for a few. */
  safe: string;
  goal: string;
}

export function randomJobGame(dice: Dice): JobGame {
  const jobs = dice.pick([2, 2, 3]);
  const largest = dice.pick([2, 3, 5]);
  const names = dice.list(3, 4, (at) => `L${at}`);
  const bound = (operators: string[]) => `x ${dice.pick(operators)} ${dice.between(1, largest)}`;
  const locations = names.map(
    (name, at): Location => ({
      name,
      kind: at > 0 && dice.chance(5) ? ["urgent"] : [],
      invariant: at > 0 && dice.chance(45) ? [`x <= ${dice.between(largest - 1, largest + 1)}`] : [],
    }),
  );
  const isSpaced = dice.feature("jobs that start apart", 60);
  const holder = dice.between(1, names.length - 1);
  const step = (source: number, target: number, environmentPercent: number): Edge => {
    const own = edge(names[source], names[target], {
      owner: dice.chance(environmentPercent) ? ["u"] : [],
      guard: dice.chance(50) ? [bound([">=", ">=", ">", "<=", "<"])] : [],
      updates: source === 0 || dice.chance(60) ? ["x = 0"] : [],
    });
    const add = (guard: string[], update: string) => {
      own.guard.push(...guard);
      own.updates.push(update);
    };
    if (source === 0 && isSpaced) add([`gap >= ${dice.between(1, largest)}`], "gap = 0");
    if (source === holder) add([], "isBusy = false");
    else if (target === holder) add(["!isBusy"], "isBusy = true");
    return own;
  };
  const anywhere = () => dice.below(names.length);
  const edges = [
    ...names.map((_, at) => step(at, (at + 1) % names.length, at === 0 ? 60 : 30)),
    ...dice.list(0, 2, () => step(anywhere(), anywhere(), 25)),
    ...dice.list(1, 2, () =>
      edge(dice.pick(names.slice(1)), "Late", {
        owner: dice.chance(90) ? ["u"] : [],
        guard: [dice.feature("deadline that is no lower bound", 20) ? bound(["==", "<"]) : bound([">=", ">"])],
      }),
    ),
  ];
  const job = template("Job", {
    parameters: ["const id_t id"],
    declarations: [["clock x;"]],
    locations: [...locations, { name: "Late", kind: [], invariant: [] }],
    edges,
  });
  const place = () => dice.pick(names.slice(1));
  const more = dice.choose({
    "deadlines alone": [6, () => ""],
    "deadline in the objective": [2, () => ` && !(Job(i).${place()} && Job(i).${bound([">", ">="])})`],
    "objective that names a job": [1, () => ` && !Job(0).${place()}`],
  });
  const safe = `(forall (i : id_t) !Job(i).Late${more})`;
  const goal = dice.choose({
    "goal for some job": [3, () => `(exists (i : id_t) Job(i).${names[names.length - 1]})`],
    "goal for all jobs": [3, () => `(forall (i : id_t) !Job(i).${dice.pick(names)})`],
    "goal that overlaps what is unsafe": [1, () => `(exists (i : id_t) Job(i).Late && !isBusy)`],
    "goal with a clock": [1, () => `(exists (i : id_t) Job(i).${place()} && Job(i).${bound([">=", "=="])})`],
  });
  const declarations = [[`typedef int[0,${jobs - 1}] id_t;`, "clock gap;", "bool isBusy;"]];
  return { sketch: { declarations, templates: [job] }, jobs, safe, goal };
}
