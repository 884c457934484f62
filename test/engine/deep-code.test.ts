// The reductions analyse functions by recursion, and a model may nest calls far more deeply than a stack allows.
import { expect, test } from "vitest";
import { loadModel, sized } from "../small.ts";

const DEPTH = 150;
const BODIES = {
  ifs: (call) => `${"if (v == 0) ".repeat(DEPTH)} return ${call}; return 0;`,
  indices: (call) => `return ${"a[".repeat(DEPTH)}${call}${"]".repeat(DEPTH)};`,
  calls: (call) => `return ${"f0(".repeat(DEPTH)}${call}${")".repeat(DEPTH)};`,
  conditionals: (call) => `return ${"v == 1 ? 0 : ".repeat(DEPTH)}${call};`,
  disjunctions: (call) => `return ${"v == 1 || (v == 0 && (".repeat(DEPTH / 2)}${call}${"))".repeat(DEPTH / 2)};`,
  negations: (call) => `return ${"- ".repeat(DEPTH)}${call};`,
  loops: (call) => `${"for (i : int[0,0]) ".repeat(DEPTH)} return ${call}; return 0;`,
};

function tenFunctions(shape) {
  const functions = Array.from({ length: 10 }, (_, at) => `int f${at + 1}(int v) { ${BODIES[shape](`f${at}(v)`)} }`);
  return `int f0(int v) { return v; } ${functions.join("\n")}`;
}

test.each(sized(["calls"], Object.keys(BODIES)))(
  "every reduction copes with ten functions of nested %s",
  async (shape) => {
    const model = loadModel(`
    int a[2], z; int[0,4] d = 4; ${tenFunctions(shape)}
    process J(const int[0,2] id) {
      clock x; state I, U, W { x <= d + f10(z) }, Late; urgent U; init I;
      trans I -> U { guard f10(z) == 0; assign x = 0, z = f10(z); }, U -> W { }, W -> I { guard x >= 2; },
        W -u-> Late { guard x > 4; assign d = 3; };
    }
    system J;`);
    const eager = { alwaysStubborn: true, firstReview: 0, movesBeforeSymmetry: 0, uncompiledStates: 0 };
    model.tuning = { ...model.tuning, ...eager };
    for (const query of ["A[] !J(0).Late", "J(0).U --> J(0).W", "control: A[] !J(0).Late"])
      expect(await model.verify(query, { threads: 1 }), query).toMatchObject({ verdict: "satisfied" });
  },
);

test("bounds that share a search cope with nested calls beside a stopwatch", async () => {
  const model = loadModel(`
    int z; int[0,4] d; ${tenFunctions("calls")}
    process P() {
      clock x; state I { x <= 1 }, Paused { x' == 0 }, Done; init I;
      trans I -> Paused { guard f10(z) == 0; assign z = f10(z), d = 3; }, Paused -> Done { guard x >= 1; };
    }
    system P;`);
  expect(await model.verify("sup: d", { upcoming: ["sup: z"] })).toMatchObject({ verdict: "maybe-satisfied" });
});
