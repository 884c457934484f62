import { ModelError } from "../../src/index.ts";
import { loadModel } from "../small.ts";

/** A process with one edge, from A to B. */
export function oneEdge(declarations: string, labels = "", own = "") {
  return `${declarations}\nprocess P() { ${own} state A, B; init A; trans A -> B { ${labels} }; }\nsystem P;`;
}

export function problemsOf(content) {
  try {
    return loadModel(content, { file: "m.xml" }).warnings;
  } catch (error) {
    if (error instanceof ModelError) return error.problems;
    throw error;
  }
}

export async function verdictOf(content, query, options?) {
  return (await loadModel(content, options).verify(query)).verdict;
}
