// Seeded mutations of each kind of input: a model or a diagnostic every time, and never a crash.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { loadModel, loadQueries, ModelError } from "../../src/index.ts";

const RUNS = 150 * Number(process.env.PROPERTY_RUNS ?? 1);
const PIECES = ["", ...`()[]{};&<>'-.x,?!":=\\\n\0é`, "/*", "*/", "//", "9999999999", "->", "-u->", "forall", "state"];

const OLD_SYNTAX = `const N 2; clock x, y; int[0,3] n := 1; chan go;
process P(const id; chan c) { state A { x <= N }, B; commit B; init A;
  trans A -> B { guard x >= 1, n < 3; sync c!; assign x := 0, n := n + id; }, -> A { }, B -> A { }; }
process Q { state A; init A; trans A -> A { sync go?; }; }
First := P(1, go); system First, Q;`;

const QUERIES = `/* Safety */ A[] forall (i : id_t) P(i).Critical imply lock == i // EXPECT: T
E<> P(1).Wait && \\
  P(1).x > 2
P(1).Request --> P(1).Wait
sup{P(1).Wait}: P(1).x, lock
strategy S = control: A[ not deadlock W P(2).Critical ]
control_t*(10, 0): A<> P(1).Critical
saveStrategy("s.json", S)
Pr[<=10](<> P(1).Idle)
`;

const textOf = (path) => readFileSync(path, "utf8");

/** Counts the mutations for which `problemsOf` finds an error, each of which must have a place. */
function refusalsAmong(texts, problemsOf) {
  const edits = fc.array(fc.tuple(fc.nat(1e6), fc.nat(6), fc.constantFrom(...PIECES)), { minLength: 1, maxLength: 3 });
  let refused = 0;
  const property = fc.property(fc.constantFrom(...texts), fc.noBias(edits), (original, changes) => {
    const text = changes.reduce(
      (now, [at, cut, piece]) => now.slice(0, at % now.length) + piece + now.slice((at % now.length) + cut),
      original,
    );
    let problems = [];
    try {
      problems = problemsOf(text);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      problems = error.problems;
    }
    for (const { line, column } of problems) expect(Math.min(line, column)).toBeGreaterThan(0);
    if (problems.some(({ severity }) => severity === "error")) refused++;
  });
  fc.assert(property, { seed: Number(process.env.PROPERTY_SEED ?? 1), numRuns: RUNS });
  return refused;
}

it.each([
  ["XML", ["train-gate", "juggler", "vikings"].map((name) => textOf(`uppaal-models/${name}.xml`)), {}],
  ["XTA", [textOf("bench/rounds.xta"), textOf("bench/sensors.xta")], {}],
  ["the old syntax", [OLD_SYNTAX], { oldSyntax: true }],
])("reads or refuses any mutation of %s", (_, texts, options) => {
  for (const text of texts) expect(loadModel(text, options).warnings).toEqual([]);
  const refused = refusalsAmong(texts, (text) => {
    const model = loadModel(text, options);
    return [...model.warnings, ...model.queries.flatMap((query) => model.check(query))];
  });
  expect(refused).toBeGreaterThan(RUNS / 3);
});

it("reads or refuses any mutation of a query file", () => {
  const model = loadModel(textOf("bench/rounds.xta"));
  const problemsOf = (text) => loadQueries(text).flatMap((query) => model.check(query));
  expect(problemsOf(QUERIES).filter(({ severity }) => severity === "error")).toEqual([]);
  expect(refusalsAmong([QUERIES], problemsOf)).toBeGreaterThan(RUNS / 3);
});
