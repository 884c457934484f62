import { readFileSync } from "node:fs";
import { afterEach, describe, expect, it, vi } from "vitest";
import { sourceOf } from "../../src/api/queries.ts";
import { checkInvariant } from "../../src/certify/invariant.ts";
import { Compiler } from "../../src/network/codegen/compiler.ts";
import { Federation } from "../../src/reference/federation.ts";
import { atom, boundOf } from "../../src/reference/formula.ts";
import { Semantics } from "../../src/reference/semantics.ts";
import { loadModel, sized } from "../small.ts";

const KETTLE = `
clock x;
int[0,3] boiled;
int spare;
process Kettle() {
  state Cold, Heating { x <= 4 }, Hot, Dry;
  init Cold;
  trans Cold -> Heating { guard boiled < 2; assign x = 0, spare = 1; },
        Heating -> Hot { guard x >= 3 && spare == 1; assign boiled++; },
        Heating -u-> Dry { guard boiled == 3; },
        Hot -> Cold { };
}
system Kettle;`;

const certify = (text, query, options = {}) => loadModel(text).verify(query, { certify: true, ...options });

describe("certifies", () => {
  it.each([
    ["E<> Kettle.Hot", "satisfied"],
    ["E<> Kettle.Dry", "not-satisfied"],
    ["A[] Kettle.Heating imply x <= 4", "satisfied"],
    ["A[] not deadlock", "not-satisfied"],
    ["A[] deadlock imply boiled == 2", "satisfied"],
    ["A<> Kettle.Hot", "not-satisfied"],
    ["control: A<> boiled == 2", "satisfied"],
    ["control: A<> boiled == 3", "not-satisfied"],
    ["control: A[] not Kettle.Dry", "satisfied"],
    ["control: A[ x < 2 W Kettle.Hot ]", "not-satisfied"],
  ])("%s", async (query, verdict) => {
    const plain = await loadModel(KETTLE).verify(query);
    const result = await certify(KETTLE, query);
    expect(result).toMatchObject({ verdict, certified: true, stats: { stored: plain.stats.stored } });
    expect([plain.certified, result.trace, result.strategy, result.notices]).toEqual(Array(4).fill(undefined));
  });

  it("an answer that came from a symmetry reduction", async () => {
    const model = loadModel(readFileSync("uppaal-models/fischer-symmetric.xml"), { constants: { N: 4 } });
    expect(await model.verify(model.queries[0], { certify: true })).toMatchObject({ certified: true });
  });
});

describe("says why it cannot certify", () => {
  it.each([
    ["sup: boiled", "satisfied", /no check for this kind/],
    ["Kettle.Heating --> Kettle.Hot", "satisfied", /only if a run shows it/],
    ["E<> nonsense", "error", /not definite/],
  ])("%s", async (query, verdict, why) => {
    expect(await certify(KETTLE, query)).toMatchObject({
      verdict,
      certified: false,
      notices: [expect.stringMatching(why)],
    });
  });

  it("where a clock may become negative", async () => {
    const model = "clock x; process P() { state A { x' == -1 }, B; init A; } system P;";
    expect(await certify(model, "E<> P.B")).toMatchObject({
      verdict: "not-satisfied",
      certified: false,
      notices: [expect.stringMatching(/negative rate/)],
    });
  });

  it("past a limit, and keeps the verdict", async () => {
    const model = loadModel(readFileSync("uppaal-models/fischer-symmetric.xml"), { constants: { N: 14 } });
    expect(await model.verify(model.queries[0], { certify: true, memoryLimit: sized(6, 16) * 2 ** 20 })).toMatchObject({
      verdict: "satisfied",
      certified: false,
      notices: [expect.stringMatching(/memory limit/)],
    });
  });
});

describe("a fault in the compiler is an error, and no verdict", () => {
  afterEach(() => vi.restoreAllMocks());

  it.each([
    ["E<> boiled == 2", /answered not-satisfied, but the set lacks a successor/],
    ["E<> Kettle.Hot && boiled == 0", /answered satisfied, but .*witness/],
    ["control: A<> boiled == 2", /answered not-satisfied, but the environment's strategy can be beaten/],
  ])("%s", async (query, reason) => {
    const { effect } = Compiler.prototype;
    vi.spyOn(Compiler.prototype, "effect").mockImplementation(function (updates, select) {
      return effect.call(
        this,
        updates.filter(({ operator }) => operator !== "+"),
        select,
      );
    });
    expect(await certify(KETTLE, query)).toMatchObject({
      verdict: "error",
      certified: false,
      reason: expect.stringMatching(reason),
    });
  });
});

describe("an invariant", () => {
  const model = loadModel(`
    clock x; int[0,1] n;
    process P() { state A { x <= 2 }, B { x <= 5 }, C; init A; trans A -> B { guard x >= 1; assign n = 1; }, B -> C { guard n == 0; }; }
    system P;`);
  const within = (low, high) =>
    Federation.UNIVERSE.where(atom(0, 1, boundOf(-low, false))).where(atom(1, 0, boundOf(high, false)));
  const check = (members, query = "E<> P.C") => {
    const invariant = {
      size: members.length,
      at: (index) => ({ discrete: [members[index][0], NaN, members[index][1]], valuations: members[index][2] }),
      indexOf: ([location]) => members.findIndex(([own]) => own === location),
    };
    const { predicate } = model.checkQuery(sourceOf(query)).query.property;
    return [...checkInvariant(new Semantics(model.checked), invariant, { predicate, holds: true })].length;
  };
  const [a, b] = [
    [0, 0, within(0, 2)],
    [1, 1, within(1, 5)],
  ];

  it("may be larger than what is reachable, and leave unread variables open", () => {
    expect(
      check([
        [0, NaN, Federation.UNIVERSE],
        [1, 1, within(0, 9)],
      ]),
    ).toBe(2);
  });

  it.each([
    ["holds the initial state", [b], /initial state/],
    ["is closed under delay at the start", [[0, 0, within(0, 1)], b], /initial state/],
    ["is closed under moves", [a], /lacks a successor of P.A/],
    ["is closed under delay after a move", [a, [1, 1, within(1, 4)]], /lacks a successor/],
    ["has the right values, whatever its look-up says", [a, [1, 0, within(1, 5)]], /lacks a successor/],
    ["leaves no variable open that is read", [a, [1, NaN, within(1, 5)]], /depends on a value/],
  ])("%s", (_, members, message) => {
    expect(() => check(members)).toThrow(message);
  });

  it.each(["E<> x > 4", "E<> deadlock", "E<> 1 / n == 2"])("avoids the goal of %s", (query) => {
    expect(() => check([a, b], query)).toThrow(/meets the goal|invalid evaluation/);
  });
});
