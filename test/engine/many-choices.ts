// Each model here has 2 ** 30 choices in some state, of which its zones allow a few.
import { loadModel } from "../../src/index.ts";

const CLOCKS = "typedef int[0,29] I; clock t, x[I];";
export const ALL = (formula) => `(forall (i : I) (${formula}))`;
/** Every lamp toggles at each second pulse. */
export const lamps = (kind = "", guard = "x[i] == 2") => `${CLOCKS} ${kind} broadcast chan pulse;
  process Timer() { state Run { t <= 1 }${kind && ", Due"}; init Run;
    trans ${kind ? "Run -> Due { guard t == 1; }, Due -> Run {" : "Run -> Run { guard t == 1;"} sync pulse!; assign t = 0; }; }
  process Lamp(const I i) { state Off, On; init Off;
    trans Off -> On { guard ${guard}; sync pulse?; assign x[i] = 0; }, On -> Off { guard ${guard}; sync pulse?; assign x[i] = 0; }; }
  system Timer, Lamp;`;
const oneEdge = (edges, more = "") =>
  `${CLOCKS} process P() { state A { t <= 9 }, B; ${more} init A; trans ${edges}; } system P;`;
export const MODELS = {
  "a broadcast": lamps(),
  "an urgent broadcast": lamps("urgent", "x[i] >= 2"),
  "a guard": oneEdge(`A -> B { guard t > 1 && ${ALL("x[i] < 1 || x[i] > 2")}; }`),
  "overlapping disjuncts": oneEdge(`A -> B { guard t > 1 && ${ALL("x[i] < 4 || x[i] > 2")}; }`),
  "a branch": oneEdge(`A -> F { guard t > 1; }, F -> B { guard ${ALL("x[i] != 5")}; }`, "branchpoint F;"),
  priorities: `${CLOCKS} process P() { state A { t <= 9 }, B; init A; trans A -> B { guard t > 1; }; }
    process High(const I i) { state A, B; init A; trans A -> A { guard x[i] >= 2 && x[i] <= 3; }; } system P < High;`,
};
export const verify = (model, query, options = {}) =>
  loadModel(model).verify(query, { timeLimit: 60, threads: 1, ...options });

export const questions = (name) => {
  const goal = name.includes("broadcast") ? "Lamp(0).On" : "P.B";
  const never = name.includes("broadcast") ? "Lamp(0).On && Lamp(29).Off" : "P.B && t <= 1";
  return [
    [`E<> ${goal}`, "satisfied"],
    [`E<> ${never}`, "not-satisfied"],
    [`E<> deadlock && !${goal}`, "not-satisfied"],
    [`control: A<> ${goal}`, "satisfied"],
    [`control: A[] !(${never})`, "satisfied"],
  ];
};
