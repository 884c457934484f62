// Holds partial orders and slicing to the region graph of the reference semantics, on networks where they have a chance.
import { vi } from "vitest";
import { UNLIMITED } from "../../src/base/pace.ts";
import { Fault } from "../../src/language/faults.ts";
import { sliceOf } from "../../src/network/analysis/slice.ts";
import { StubbornSets } from "../../src/zone-graph/stubborn-sets.ts";
import { type Expectation, expectationOf } from "../oracle/expectation.ts";
import { TooManyRegions } from "../oracle/graph.ts";
import { type Concurrent, concurrentNetwork } from "../random/concurrent.ts";
import type { Dice } from "../random/dice.ts";
import { type Explored, explored } from "../random/lively.ts";
import { listsIn, reduce } from "../random/reduce.ts";
import { print } from "../random/sketch.ts";
import { ask, describeWay, someWay, type Way } from "./ways.ts";

const MOST_REGIONS = 600;

interface Question extends Way {
  formula: string;
}

/** A `bounds` query lists all the values that a few atoms take together, so it notices any that is lost or invented. */
export function questionsAbout(dice: Dice, { atom, untimedAtom, subject }: Concurrent): Question[] {
  const literal = (): string => (dice.chance(30) ? `!(${atom()})` : atom());
  const goal = (): string => dice.list(1, 3, literal).join(" && ");
  const number = (): string => dice.list(1, 4, (at) => `${2 << at} * (${untimedAtom()})`).join(" + ");
  const liveness = dice.pick([`E[] ${literal()}`, `A<> ${goal()}`, `${literal()} --> ${literal()}`]);
  const formulas = [
    `E<> ${goal()}`,
    dice.pick([`A[] !(${goal()})`, "A[] not deadlock", `E<> ${dice.pick(["", "!"])}deadlock && ${literal()}`]),
    `bounds: ${number()}`,
    dice.choose({
      deadlocks: [2, () => `bounds{${dice.pick(["", "", "!"])}deadlock}: ${number()}`],
      extremum: [1, () => `${dice.pick(["sup", "inf"])}{${literal()}}: ${subject()}`],
    }),
    liveness,
  ];
  return formulas.map((formula, at) => {
    const { options, tuning } = dice.chance(30) ? someWay(dice) : ({ options: {} } as Way);
    const upcoming = dice.chance(15) ? formulas.slice(at + 1) : undefined;
    // A slice leaves partial orders less to do.
    const reductions = { ...options.reductions, slicing: dice.chance(70) };
    return {
      formula,
      options: { ...options, reductions, upcoming, ignoreZeno: formula === liveness && dice.chance(40) },
      tuning: { ...tuning, alwaysStubborn: true },
    };
  });
}

function expected({ model, system }: Explored, { formula, options }: Question): Expectation {
  const { query, diagnostics } = model.prepare(formula);
  if (!query) throw new Error(`${formula}: ${diagnostics[0].message}`);
  system.explore([], { mostRegions: MOST_REGIONS });
  return expectationOf(system, query.property, options.ignoreZeno ?? false);
}

async function complaintAbout(network: Explored, question: Question): Promise<string | undefined> {
  const { verdicts, values } = expected(network, question);
  const { verdict, reason = "", ...result } = await ask(network.model, question.formula, question);
  if (/internal error/.test(reason)) return reason;
  if (!verdicts.includes(verdict)) return `the verdict is ${verdict}, not ${verdicts[0]}`;
  const given = (result.values ?? []).map(({ value, strict }) => `${value === "inf" ? Infinity : value} ${strict}`);
  const wanted = values?.map(({ value, strict }) => `${value} ${strict}`) ?? given;
  return verdict !== "satisfied" || `${given}` === `${wanted}` ? undefined : `the values are ${given}, not ${wanted}`;
}

/** What slicing drops for a question. */
function slicingOf({ model }: Explored, { formula }: Question): string[] {
  const property = model.prepare(formula).query?.property;
  if (property?.kind !== "E<>") return [];
  const slice = sliceOf(model.checked, [property.predicate], "values", UNLIMITED);
  if (slice.model === model.checked) return [];
  return [slice.processes < model.checked.processes.length ? "processes dropped" : "updates dropped"];
}

export async function concurrentTrial(dice: Dice): Promise<string[]> {
  const drawn = concurrentNetwork(dice);
  const { sketch } = drawn;
  const choices = vi.spyOn(StubbornSets.prototype, "leadersIn");
  const answers = new Set<string>();
  try {
    const network = explored(sketch);
    for (const question of questionsAbout(dice, drawn)) {
      choices.mockClear();
      const complaint = await complaintAbout(network, question);
      if (complaint) {
        await reduce(listsIn(sketch), async () => (await complaintAbout(explored(sketch), question)) === complaint);
        throw new Error([complaint, describeWay(question), print(sketch)].join("\n"));
      }
      const group = /^(E\[\]|A<>)|-->/.test(question.formula) ? "runs" : "states";
      if (choices.mock.results.some(({ value }) => value)) answers.add(`${group} reduced`);
      for (const answer of ["checked", ...slicingOf(network, question)]) answers.add(answer);
    }
  } catch (error) {
    // The fault is that of an initial state.
    if (!(error instanceof TooManyRegions || error instanceof Fault)) throw error;
  } finally {
    choices.mockRestore();
  }
  return [...answers];
}
