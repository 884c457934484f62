import type { Pace } from "../base/pace.ts";
import { junction, not } from "../language/check/build.ts";
import type { Condition } from "../language/condition.ts";
import { conjunctsOfCondition } from "../language/condition.ts";
import { hasBranchPoints, hasPriorities, mentions } from "../language/walk.ts";
import { Lowering } from "../network/codegen/lowering.ts";
import { BeyondDevice } from "../network/codegen/print-wgsl.ts";
import type { Network } from "../network/semantics/network.ts";
import { ModelTables, TABLES_SOURCE } from "../network/wgsl/model-tables.ts";
import { hasStopwatches } from "../verify/answer.ts";
import { largestConstant } from "../verify/subject.ts";
import { SWARM_SHADERS } from "../zones/gpu/shaders.generated.ts";
import { TICKS } from "./clocks.ts";
import { LARGEST_CONSTANT, LAYOUT_SOURCE, PASSED_WORDS, SEARCH, type SETTINGS } from "./device-layout.ts";
import { costsByLocation } from "./distance.ts";
import { Gaps } from "./gap.ts";
import { DISTRIBUTIONS } from "./policy.ts";

type Setting = Exclude<keyof typeof SETTINGS, "size">;

/** A network and a condition, as shaders/swarm/ needs them. */
export interface SwarmTables {
  readonly model: ModelTables<"runGoal" | "runGap">;
  readonly source: string;
  /** Those that depend on nothing else. */
  readonly settings: Record<Exclude<Setting, "capacity" | "fuel" | "recorded" | "reportsFaults" | "seed">, number>;
  readonly wordsOfSearch: number;
}

/** Throws `BeyondDevice` if the device cannot run them. */
export function swarmTablesOf(network: Network, condition: Condition, pace: Pace): SwarmTables {
  const { layout, initialClocks } = network;
  const { processes } = network.model;
  const { predicate, holds } = condition;
  if (hasPriorities(network.model)) throw new BeyondDevice("the model has priorities");
  if (hasBranchPoints(network.model)) throw new BeyondDevice("the model has branch points");
  if (mentions(predicate, "deadlock")) throw new BeyondDevice("the query speaks of deadlock");
  const model = new ModelTables(network, pace, ["runGoal", "runGap"]);
  const { image, program } = model;
  const lowering = new Lowering(layout, undefined, pace);
  const conjuncts = conjunctsOfCondition(condition);
  const tabled = conjuncts.filter((each) => each.predicate.kind === "inLocation");
  const others = conjuncts
    .filter((each) => each.predicate.kind !== "inLocation")
    .map((each) => (each.holds ? each.predicate : not(each.predicate, predicate.span)));
  const costs = tabled.map((atom) => costsByLocation(atom, network.model));
  const beyond = largestConstant(network) + 1;
  const ticks = Math.min(TICKS, 2 ** Math.floor(Math.log2(LARGEST_CONSTANT / beyond)));
  const clocks = layout.clockAddresses.length + 1;
  let wordsOfSearch = SEARCH.size;
  const section = (words: number): number => {
    wordsOfSearch += words;
    return wordsOfSearch - words;
  };
  const settings = {
    ticks,
    ceiling: beyond * ticks,
    clocks,
    hasStopwatches: Number(hasStopwatches(network.model)),
    goal: program.add("runGoal", lowering.formula(predicate, holds, [])),
    gap: program.add("runGap", lowering.value(new Gaps().of(junction("&&", others, predicate.span), true))),
    locationCosts: image.list(costs.flatMap(({ process, moves }) => [process, image.add(moves)])),
    initialClocks: image.add([...initialClocks]),
    distributions: image.add(DISTRIBUTIONS.flat()),
    passed: section(PASSED_WORDS),
    state: section(layout.stateWords),
    vector: section(processes.length + 1),
    values: section(clocks),
    rates: section(clocks),
    sources: section(clocks),
    offsets: section(clocks),
  };
  const source = [LAYOUT_SOURCE, TABLES_SOURCE, model.source, ...Object.values(SWARM_SHADERS)].join("\n");
  return { model, source, settings, wordsOfSearch };
}
