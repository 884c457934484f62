import fc from "fast-check";
import { expect, it } from "vitest";
import { TabledStrategy } from "../../src/engine/strategy.ts";
import { loadModel, loadStrategy, validateStrategy } from "../../src/index.ts";
import { Network } from "../../src/network/semantics/network.ts";
import { discreteVariables } from "../../src/strategies/table.ts";
import { decide } from "../oracle/decide.ts";
import { games } from "../oracle/random-queries.ts";
import { testOnRandomNetworks, verdictOf } from "../properties/independent.ts";
import { SMALL_POOL } from "../small.ts";

/** Every handicap is tried before the real game. */
const HANDICAPS_FIRST = { soloEffort: -Infinity, threads: 1 };
const LATCHES = Array.from({ length: 9 }, (_, at) => `h${at}`);

const reload = (model, strategy) => loadStrategy(model, [...strategy.write("json")].join(""));

testOnRandomNetworks("a passive controller wins only the games that are won", {
  networks: 3,
  queries: (shape) => games(shape, "control", ["A[]", "W"]),
  common: ["satisfied", "not-satisfied"],
  async check({ system, query, model, verify }) {
    const expected = verdictOf(decide(system, query));
    Object.assign(model.tuning, HANDICAPS_FIRST);
    const { verdict, strategy } = await verify({ strategy: "deterministic" });
    expect([verdict, (await validateStrategy(model, reload(model, strategy))).verdict]).toEqual([expected, "valid"]);
    return expected;
  },
});

/** Three locations round a circuit, whose two outputs steer a counter and some of the edges. */
function circuitGames() {
  const literal = (names) => fc.tuple(fc.constantFrom("", "!"), fc.constantFrom(...names)).map((two) => two.join(""));
  const gate = (names) =>
    fc.tuple(literal(names), fc.constantFrom(" && ", " || ", " != "), literal(names)).map((parts) => parts.join(""));
  const gates = fc.tuple(...LATCHES.map((name) => gate([...LATCHES, "a", "b"]).map((value) => `${name} = ${value};`)));
  const edge = fc.record({
    from: fc.constantFrom("A", "B", "C"),
    to: fc.constantFrom("A", "B", "C"),
    arrow: fc.constantFrom("->", "->", "-u->"),
    guard: fc.constantFrom("true", "true", "x >= 1", "x < 2", "p", "!q", "n > 0"),
    update: fc.constantFrom("step()", "step(), x = 0", "a = !a, step()", "b = !b", "step(), step()", "n = 0", "x = 0"),
  });
  const effect = fc.constantFrom("if (n < 3) n++;", "if (n > 0) n--;", "x = 0;", "");
  const parts = fc.tuple(gates, gate(LATCHES), gate(LATCHES), effect, effect, fc.array(edge, { minLength: 7 }));
  return parts.map(([gates, p, q, ifP, ifQ, edges]) => {
    const texts = edges.map((e) => `${e.from} ${e.arrow} ${e.to} { guard ${e.guard}; assign ${e.update}; }`);
    return `bool a, b, p, q, ${LATCHES}; int[0,3] n; clock x;
      void step() { ${gates.join(" ")} p = ${p}; q = ${q}; if (p) { ${ifP} } else if (n < 3 && q) n++; if (q) { ${ifQ} } }
      process P() { state A { x <= 2 }, B { x <= 3 }, C; urgent C; init A; trans ${texts}; } system P;`;
  });
}

it("localised games keep each verdict, and their strategies win the real game", async () => {
  const winners = [];
  const formulas = [
    "control: A[] n < 2",
    "control: A<> n == 2",
    "control: A<> P.C",
    "control: A<> P.B && x > 0",
    "control: A[] !(P.B && p)",
  ];
  const property = fc.asyncProperty(fc.noBias(circuitGames()), async (text) => {
    const [plain, model] = [loadModel(text), loadModel(text)];
    plain.tuning = SMALL_POOL;
    model.tuning = { ...SMALL_POOL, ...HANDICAPS_FIRST };
    for (const formula of formulas) {
      const { verdict, strategy } = await model.verify(formula, { strategy: "deterministic" });
      expect(verdict, formula).toBe((await plain.verify(formula, { reductions: { handicaps: false } })).verdict);
      expect((await model.verify(formula)).verdict, formula).toBe(verdict);
      const { table } = reload(model, strategy);
      // A table that names every variable is validated without localisation.
      for (const variables of [table.variables, discreteVariables(table.model, table.layout)]) {
        const validation = await validateStrategy(model, new TabledStrategy({ ...table, variables }));
        expect(validation.verdict, `${formula}: ${validation.reason}`).toBe("valid");
      }
      if (!strategy.variables.some((name) => LATCHES.includes(name))) winners.push(table.player);
    }
  });
  await fc.assert(property, { numRuns: 7 * Number(process.env.PROPERTY_RUNS ?? 1), seed: 1 });
  for (const player of ["controller", "environment"])
    expect(winners.filter((one) => one === player).length).toBeGreaterThan(2);
});

it("refuses a strategy that relies on variables it does not name, only if they really let it down", async () => {
  const text = (
    output,
  ) => `bool p, ${LATCHES}; void step() { ${LATCHES.map((name) => `${name} = !${name};`).join(" ")} p = ${output}; }
    process P() { state A; init A; trans A -u-> A { assign step(); }; } system P;`;
  const validationWith = async (output) => {
    const model = loadModel(text(output));
    const { table } = (await loadModel(text("h0 != h1")).verify("control: A[] !p", { strategy: "deterministic" }))
      .strategy;
    const { layout } = new Network(model.checked);
    const variables = table.variables.slice(0, 1);
    return (await validateStrategy(model, new TabledStrategy({ ...table, model: model.checked, layout, variables })))
      .verdict;
  };
  expect([await validationWith("h0 != h1"), await validationWith("h0 && h1")]).toEqual(["valid", "invalid"]);
});

const SHIFT = `h0 = !h0, ${LATCHES.slice(1).map((name, at) => `${name} = h${at}`)}`;

it("gives up a localised game in which guesses lead into an endless loop", async () => {
  const model = loadModel(`bool ${LATCHES}, a = true, b, turn; int[0,9] n;
    void pick() { while (!(turn ? b : a)) turn = !turn; }
    process P() { state A; init A; trans A -u-> A { guard n < 9; assign n++, ${SHIFT}, a = h8, b = !h8, pick(); }; } system P;`);
  model.tuning = HANDICAPS_FIRST;
  expect((await model.verify("control: A[] n < 9", { timeLimit: 60 })).verdict).toBe("not-satisfied");
});

it("warns that time stops although an impossible guess would let it pass", async () => {
  const model = loadModel(`bool ${LATCHES}, open; clock x;
    process P() { state Start, A { x <= 0 }, B, Bad; init Start; trans
      Start -u-> Bad { guard x > 1; }, Start -> A { assign x = 0; },
      A -u-> A { assign ${SHIFT}, open = h8 && !h7; }, A -u-> B { guard open; }; } system P;`);
  model.tuning = HANDICAPS_FIRST;
  const { strategy } = await model.verify("control: A[] not P.Bad", { strategy: "deterministic" });
  expect(strategy.variables).toEqual(["open"]);
  expect(await validateStrategy(model, strategy)).toMatchObject({ verdict: "valid", warning: expect.any(String) });
});

it.each([
  ["p && !q", "not-satisfied"],
  ["p && q", "satisfied"],
])("leaves out what lies outside a deep cone of influence, for %s", async (goal, verdict) => {
  const count = LATCHES.map((name) => `next = carry && ${name}; ${name} = ${name} != carry; carry = next;`).join(" ");
  const shift = "p = a4; q = b4; a4 = a3; b4 = b3; a3 = a2; b3 = b2; a2 = a1; b2 = b1; a1 = !a1; b1 = a1;";
  const model = loadModel(`bool ${LATCHES}, carry, next, p, q, a1, a2, a3, a4, b1, b2, b3, b4;
    void step() { carry = true; ${count} ${shift} }
    process P() { state A; urgent A; init A; trans A -u-> A { assign step(); }; } system P;`);
  model.tuning = HANDICAPS_FIRST;
  const result = await model.verify(`control: A<> ${goal}`, { strategy: "deterministic" });
  expect(result.verdict).toBe(verdict);
  expect(result.strategy.variables.filter((name) => LATCHES.includes(name))).toEqual([]);
  expect((await validateStrategy(model, reload(model, result.strategy))).verdict).toBe("valid");
});

it("a game ends although the hull of its zones leads to a billion states", async () => {
  const arrivals = [0, 40, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
  const model = loadModel(`
    clock x, y; int a, b;
    process P() {
      state ${arrivals.map((_, at) => `S${at}`)}, S13, Hub, Beyond, Bad; init S0;
      trans ${arrivals.map((time, at) => `S${at} -u-> Hub { guard x == ${time}; assign y = 0; }, S${at} -u-> S${at + 1} {}`)},
        Hub -u-> Beyond { guard x == 50 && y == 30; },
        Beyond -u-> Beyond { guard a < 30000; assign a++; }, Beyond -u-> Beyond { guard b < 30000; assign b++; };
    }
    system P;`);
  model.tuning = { soloEffort: 1 << 12 };
  const { verdict, stats } = await model.verify("control: A[] !P.Bad", { threads: 1, timeLimit: 20 });
  expect([verdict, stats.explored > 100]).toEqual(["satisfied", true]);
});
